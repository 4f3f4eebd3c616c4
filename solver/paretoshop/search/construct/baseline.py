"""The sender's baseline, repaired for what has changed since."""

import numpy as np

from paretoshop.analysis.bounds import earliest_times
from paretoshop.jit.arrays import Flags, signed
from paretoshop.jit.decorators import kernel
from paretoshop.model.model import Model
from paretoshop.model.precedence import has_marked_fork
from paretoshop.model.tables import NO_BASELINE, OVERRUN, Tables
from paretoshop.schedule.decoder import UNASSIGNED, append_gene, clear, genes_by, try_append
from paretoshop.schedule.graph import Genes, Graph, new_graph
from paretoshop.search.workspace import Workspace


def repair_baseline(space: Workspace) -> Genes | None:
    """Offers the baseline as it is, and with no waiting. Returns the first."""
    if (space.tables.operations["baseline_option"] == NO_BASELINE).all():
        return None
    planned = baseline_genes(space.model)
    versions = []
    for waits in (True, False):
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


def steady_starts(model: Model, until: int) -> list[tuple[int, int, int]]:
    """The operations that the baseline starts before `until` and that can stay, each with its machine and start.

    One stays if it slips by no more than the tolerance, keeps no pin waiting, and all its predecessors stay.
    Times are ticks.
    """
    operations, graph = model.tables.operations[:-1], new_graph(model.tables)
    is_later = (operations["baseline_start"] * model.grid >= until) | (
        operations["baseline_start"] > model.latest_starts
    )
    displaced = np.append(~operations["pinned"] & is_later, False)
    mark_displaced(model.tables, graph, baseline_genes(model), ~operations["pinned"], displaced)
    steady = np.flatnonzero(~displaced[:-1] & ~operations["pinned"])
    machines, starts = model.tables.options["machine"][graph.nodes["option"][steady]], graph.timings["start"][steady]
    return list(zip(steady.tolist(), machines.tolist(), (starts * model.grid).tolist(), strict=True))


def baseline_genes(model: Model) -> Genes:
    """Each operation waits for its planned start. One that has none comes as early as it could."""
    operations = model.tables.operations[:-1]
    usable = operations["baseline_option"] >= 0
    starts = np.where(operations["pinned"], operations["pin_start"], operations["baseline_start"])
    known = operations["pinned"] | (operations["baseline_option"] != NO_BASELINE)
    keys = model.in_precedence_order(np.where(known, starts, earliest_times(model)[0]).astype(float))
    genes = genes_by(keys, np.where(usable, operations["baseline_option"], UNASSIGNED))
    genes["not_before"] = np.where(usable, np.maximum(0, starts), 0)[genes["operation"]]
    return genes


def _displaced_last(space: Workspace, genes: Genes) -> list[Genes]:
    """What is new or has no room pushes later work back. This version, if it differs, puts that last instead."""
    displaced = np.zeros(space.model.size + 1, np.bool_)
    mark_displaced(space.tables, space.graph, genes, np.isinf(space.model.latest_starts), displaced)
    waits, version = displaced[genes["operation"]], genes.copy()
    version["option"][waits], version["not_before"][waits] = UNASSIGNED, 0
    return [version[np.argsort(waits, kind="stable")]] if waits.any() else []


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
                or try_append(tables, graph, operation, gene.option, gene.not_before).start
                > row.baseline_start + tables.tolerance
            )
        if not displaced[operation]:
            append_gene(tables, graph, gene, position, 1.0)
