"""The sender's baseline, repaired for what has changed since."""

import numpy as np

from paretoshop.analysis.alone import earliest_times
from paretoshop.jit.arrays import Flags, signed
from paretoshop.jit.decorators import kernel
from paretoshop.model.precedence import has_marked_fork, longest_paths_forward
from paretoshop.model.shop import Shop
from paretoshop.model.tables import NO_BASELINE, OVERRUN, Tables
from paretoshop.schedule.appending import try_append
from paretoshop.schedule.decoder import UNASSIGNED, append_gene, clear, genes_by
from paretoshop.schedule.graph import Genes, Graph
from paretoshop.schedule.stock import lacks_material
from paretoshop.schedule.timetable import Timetable, baseline_placements, hold_to, turns_of
from paretoshop.search.workspace import Workspace


def has_baseline(shop: Shop) -> bool:
    return bool((shop.tables.operations["baseline_option"] != NO_BASELINE).any())


def planned_timetable(shop: Shop, other: Timetable) -> Timetable:
    """The baseline as it was given, though it may not hold now. What it lacks comes from the other schedule."""
    planned, placements = baseline_placements(shop), other.placements.copy()
    is_planned = (planned["option"] >= 0) & ~shop.is_pinned
    placements[is_planned] = planned[is_planned]
    return Timetable(placements, other.values)


def repair_baseline(space: Workspace, may_advance: bool = True) -> Genes | None:
    """Offers the baseline as it is and, if work may advance, with no waiting. Returns the first."""
    if not has_baseline(space.shop):
        return None
    planned = baseline_genes(space.shop)
    versions = []
    for waits in (True, False) if may_advance else (True,):
        for squeezed in (True, False) if len(space.tables.pins) and space.tables.has_setups else (False,):
            genes = planned.copy()
            genes["not_before"], genes["squeezed"] = planned["not_before"] * waits, squeezed
            versions.append(genes)
    # Of two equal schedules the first stays, and that should be the one in which nothing slips.
    for genes in [*_displaced_last(space, versions[0]), *versions]:
        space.evaluate(genes, space.graph, workload_penalty=1.0)
        if genes is versions[0] and space.graph.values[OVERRUN] == 0:
            space.selector.baseline = space.graph.values.copy()
    return versions[0]


def baseline_genes(shop: Shop) -> Genes:
    """Each operation waits for its planned start. One that has none comes as early as it could."""
    operations = shop.tables.operations[:-1]
    usable = operations["baseline_option"] >= 0
    starts = np.where(operations["pinned"], operations["pin_start"], operations["baseline_start"])
    known = operations["pinned"] | (operations["baseline_option"] != NO_BASELINE)
    planned = baseline_placements(shop)
    planned["start"] = np.where(known, starts, earliest_times(shop)[0])
    genes = genes_by(turns_of(shop, planned), np.where(usable, planned["option"], UNASSIGNED))
    hold_to(genes, planned, usable)
    return genes


def may_wait(shop: Shop) -> Flags:
    return np.asarray(~shop.has_deadline & ~shop.tables.operations["pinned"][:-1])


def with_whole_blocks(shop: Shop, displaced: Flags) -> Flags:
    """With all that longest waits tie to a displaced operation, and all that follows."""
    first = np.zeros(shop.size, np.int64)
    first[shop.leaders[displaced]] = 1
    return (
        longest_paths_forward(shop.arcs_between_blocks, 0, first)[shop.leaders] > 0
        if shop.tables.most_pushes
        else displaced
    )


def _displaced_last(space: Workspace, genes: Genes) -> list[Genes]:
    """What is new or has no room pushes later work back. This version, if it differs, puts that last instead."""
    displaced = np.zeros(space.shop.size + 1, np.bool_)
    mark_displaced(space.tables, space.graph, genes, may_wait(space.shop), displaced)
    displaced[:-1] = with_whole_blocks(space.shop, displaced[:-1])
    waits, version = displaced[genes["operation"]], genes.copy()
    version["option"][waits], version["not_before"][waits], version["picks"][waits] = UNASSIGNED, 0, 0
    if not waits.any():
        return []
    places = np.argsort(genes["operation"])
    last = space.shop.in_blocks(places.astype(float)) + len(genes)
    keys = space.shop.in_precedence_order(np.where(displaced[:-1], last, places))
    return [version[places[np.argsort(keys, kind="stable")]]]


@kernel
def mark_displaced(tables: Tables, graph: Graph, genes: Genes, may_wait: Flags, displaced: Flags) -> None:
    """Marks the operations that cannot keep their baseline slot once those marked before them make way."""
    clear(tables, graph)
    for position in range(len(genes)):
        gene = genes[position]
        operation, row = signed(gene.operation), tables.operations[gene.operation]
        if may_wait[operation]:
            displaced[operation] |= (
                row.baseline_option < 0
                or displaced[row.job_prev]
                or has_marked_fork(tables, operation, displaced, True)
                or lacks_material(tables, graph, operation, gene.option)
                or try_append(tables, graph, operation, gene.option, gene.not_before).start
                > row.baseline_start + tables.tolerance
            )
        if not displaced[operation]:
            append_gene(tables, graph, gene, position, 1.0)
