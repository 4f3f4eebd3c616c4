"""A schedule by operation, with its times. Unlike genes, two of them can be cut and joined."""

from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Flags, Floats, Ints, Table, table
from paretoshop.model.precedence import longest_paths_forward
from paretoshop.model.shop import Shop
from paretoshop.model.tables import DISRUPTION, OVERRUN, TOTAL_EARLINESS
from paretoshop.schedule.decoder import decode, genes_by
from paretoshop.schedule.graph import Genes, Graph


class Placement:
    option: int
    start: int
    end: int
    picks: int
    changeover_start: int  # this and the next three: of the changeover before it, if that holds resources
    changeover_end: int
    changeover_work: int
    setters: int
    is_idle: bool  # whether it adds nothing to its machine's load: it takes no time, or it has joined a batch
    is_disrupted: bool
    is_overrun: bool


Placements = Table[Placement]
CHANGEOVER_COLUMNS = {
    "changeover_start": "start",
    "changeover_end": "end",
    "changeover_work": "work",
    "setters": "picked",
}


class Timetable(NamedTuple):
    placements: Placements
    values: Floats


def timetable_in(graph: Graph) -> Timetable:
    size = len(graph.order)
    nodes, timings, placements = graph.nodes[:size], graph.timings[:size], table(Placement, size)
    placements["option"] = nodes["option"]
    placements["start"] = timings["start"]
    placements["end"] = nodes["end"]
    placements["picks"] = timings["picked"]
    if len(graph.changeovers):
        has_one = graph.changeovers["work"] > 0
        for name, column in CHANGEOVER_COLUMNS.items():
            placements[name] = graph.changeovers[column] * has_one
    placements["is_idle"] = nodes["duration"] == 0
    placements["is_disrupted"] = timings["disrupted"]
    placements["is_overrun"] = timings["overrun"] > 0
    return Timetable(placements, graph.values.copy())


def baseline_placements(shop: Shop) -> Placements:
    """An operation that the baseline lacks has a negative option. No placement has an end."""
    rows, placements = shop.tables.operations[:-1], table(Placement, shop.size)
    placements["option"] = rows["baseline_option"]
    placements["start"] = rows["baseline_start"]
    placements["picks"] = rows["given_picks"]
    placements["changeover_start"] = rows["baseline_changeover"]
    placements["setters"] = rows["baseline_setters"]
    return placements


def turns_of(shop: Shop, placements: Placements) -> Ints:
    """Keys that put the operations in order of time, and keep every arc."""
    return longest_paths_forward(shop.arcs, 0, order_in_time(shop, placements))


def order_in_time(shop: Shop, placements: Placements) -> Ints:
    """Keys. Of work that starts together, what is produced at once comes first, and each batch follows its leader."""
    tables, keys = shop.tables, np.asarray(placements["start"])
    if tables.has_ovens or len(tables.flows):
        options = tables.options[np.where(placements["option"] >= 0, placements["option"], shop.first_options)]
        takes = np.bincount(tables.flows["operation"], tables.flows["taken"], shop.size) > 0
        has_no_setter = placements["setters"] == 0
        in_batch = (has_no_setter, placements["is_idle"], -options["duration"], options["machine"])
        order = np.lexsort((*in_batch, takes & (options["duration"] == 0), options["duration"] > 0, keys))
        keys = np.argsort(order)
    return keys


def batches_in(shop: Shop, placements: Placements) -> Ints:
    """A number for each operation, which it shares with the others of its batch and with no other."""
    batches = np.arange(shop.size)
    if shop.tables.has_ovens:
        options = shop.tables.options[placements["option"]]
        baked = np.flatnonzero(options["is_oven"])
        baked = baked[np.lexsort((placements["start"][baked], options["machine"][baked]))]
        is_first = np.ones(len(baked), np.bool_)
        is_first[1:] = (np.diff(placements["start"][baked]) != 0) | (np.diff(options["machine"][baked]) != 0)
        batches[baked] = baked[is_first][np.cumsum(is_first) - 1]
    return batches


def with_mates(shop: Shop, placements: Placements, is_marked: Flags) -> Flags:
    """With the rest of each batch."""
    batches = batches_in(shop, placements)
    return np.asarray(np.bincount(batches, is_marked, shop.size)[batches] > 0)


def hold_to(genes: Genes, placements: Placements, is_timed: Flags | bool = True) -> None:
    """Lets the genes of the timed operations wait for their starts, with the people that they have there."""
    own = placements[genes["operation"]]
    counts = is_timed if isinstance(is_timed, bool) else is_timed[genes["operation"]]
    genes["not_before"] = np.maximum(0, own["start"]) * counts
    for name in ("picks", "changeover_start", "setters"):
        genes[name] = own[name] * counts


def wish_changeovers(graph: Graph, placements: Placements) -> None:
    """Setters do their work as in the placements, wherever that still fits."""
    if len(graph.changeovers):
        graph.changeovers["wished_start"] = placements["changeover_start"]
        graph.changeovers["wished_picks"] = placements["setters"]


def timed_genes(shop: Shop, placements: Placements) -> Genes:
    """Genes in which every operation waits for the start that it has in the placements."""
    genes = genes_by(turns_of(shop, placements), placements["option"])
    hold_to(genes, placements)
    genes["squeezed"] = True
    return genes


def decode_placements(shop: Shop, graph: Graph, placements: Placements) -> Genes:
    """Fills the graph with these placements, each as early as their order allows, and returns the genes of that.

    Among pins and longest waits an earlier start can do harm. Where it does, and where earliness counts, every
    operation waits for its own time.
    """
    tables, timed = shop.tables, timed_genes(shop, placements)
    if tables.wanted[TOTAL_EARLINESS]:
        decode(tables, graph, timed, 0.0)
        return timed
    genes = timed.copy()
    genes["not_before"], genes["squeezed"] = 0, False
    if tables.has_ovens:
        batches = batches_in(shop, placements)[genes["operation"]]
        firsts = np.flatnonzero(np.diff(batches, prepend=-1))
        genes["mates"][firsts] = np.diff(firsts, append=shop.size) - 1
    if tables.wanted[DISRUPTION]:
        planned = np.maximum(0, tables.operations["baseline_start"][:-1])
        genes["not_before"] = np.where(placements["is_disrupted"], 0, planned)[genes["operation"]]
    decode(tables, graph, genes, 0.0)
    if (graph.nodes["end"][: shop.size] > placements["end"]).any() or graph.values[OVERRUN] > 0:
        genes = timed
        decode(tables, graph, genes, 0.0)
    return genes
