"""A schedule by operation, with its times. Unlike genes, two of them can be cut and joined."""

from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Floats, Table, table
from paretoshop.model.precedence import longest_paths_forward
from paretoshop.model.shop import Shop
from paretoshop.model.tables import DISRUPTION, OVERRUN
from paretoshop.schedule.decoder import decode, genes_by
from paretoshop.schedule.graph import Genes, Graph


class Placement:
    option: int
    start: int
    end: int
    picks: int
    is_disrupted: bool
    is_overrun: bool


Placements = Table[Placement]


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
    placements["is_disrupted"] = timings["disrupted"]
    placements["is_overrun"] = timings["overrun"] > 0
    return Timetable(placements, graph.values.copy())


def timed_genes(shop: Shop, placements: Placements) -> Genes:
    """Genes in which every operation waits for the start that it has in the placements."""
    genes = genes_by(longest_paths_forward(shop.arcs, 0, placements["start"]), placements["option"])
    own = placements[genes["operation"]]
    genes["picks"], genes["not_before"], genes["squeezed"] = own["picks"], own["start"], True
    return genes


def decode_placements(shop: Shop, graph: Graph, placements: Placements) -> Genes:
    """Fills the graph with these placements, each as early as their order allows, and returns the genes of that.

    Among pins and longest waits an earlier start can do harm. Where it does, every operation waits for its own time.
    """
    tables, timed = shop.tables, timed_genes(shop, placements)
    genes = timed.copy()
    genes["not_before"], genes["squeezed"] = 0, False
    if tables.wanted[DISRUPTION]:
        planned = np.maximum(0, tables.operations["baseline_start"][:-1])
        genes["not_before"] = np.where(placements["is_disrupted"], 0, planned)[genes["operation"]]
    decode(tables, graph, genes, 0.0)
    if (graph.nodes["end"][: shop.size] > placements["end"]).any() or graph.values[OVERRUN] > 0:
        genes = timed
        decode(tables, graph, genes, 0.0)
    return genes
