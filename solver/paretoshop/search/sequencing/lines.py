"""Cuts a *line* out of a schedule: groups of operations that are to be put in another order, each as one item."""

from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Floats, Indices, Ints
from paretoshop.model.precedence import longest_paths_forward
from paretoshop.model.shop import Shop
from paretoshop.schedule.decoder import genes_by
from paretoshop.schedule.graph import Genes, Graph


class Line(NamedTuple):
    """Items are numbered in the order that they have in the schedule."""

    operations: Ints  # rising
    items: Ints  # for each of those
    options: Ints
    offsets: Ints  # from the start of its item to its own
    leaders: Ints  # for each item, its first operation
    ranks: Floats  # of all the schedule's operations, by start


def queue_sizes(shop: Shop, graph: Graph) -> tuple[Ints, Floats]:
    """For each machine, the operations in its queue, and the time that they take with their setups."""
    nodes, count = graph.nodes[: shop.size], len(shop.tables.machines)
    nodes = nodes[shop.tables.options["queues"][nodes["option"]]]
    machines = shop.tables.options["machine"][nodes["option"]]
    times = np.bincount(machines, nodes["duration"] + nodes["machine_gap"], count)
    return np.bincount(machines, minlength=count), times.astype(float)


def queue_of(shop: Shop, graph: Graph, machine: int) -> Line:
    """Each operation in the machine's queue is an item."""
    options = shop.tables.options[graph.nodes["option"][: shop.size]]
    operations = np.flatnonzero(options["queues"] & (options["machine"] == machine))
    return _line(graph, operations, operations, np.zeros(len(operations), np.int64))


def blocks_of(shop: Shop, graph: Graph) -> Line:
    """Each block is an item, in which nothing waits longer than it must."""
    arcs = shop.arcs[shop.leaders[shop.arcs["source"]] == shop.leaders[shop.arcs["target"]]]
    options = shop.tables.options[graph.nodes["option"][arcs["source"]]]
    lengths = arcs["lag"] + np.where(arcs["overlaps"], options["transfer"], options["duration"])
    offsets = longest_paths_forward(arcs, lengths, np.zeros(shop.size, np.int64))
    return _line(graph, np.arange(shop.size), shop.leaders, offsets)


def _line(graph: Graph, operations: Ints, leaders: Ints, offsets: Ints) -> Line:
    size = len(graph.order)
    ranks = np.empty(size)
    ranks[np.lexsort((graph.nodes["position"][:size], graph.timings["start"][:size]))] = np.arange(size)
    _, firsts, items = np.unique(ranks[leaders], return_index=True, return_inverse=True)
    options = graph.nodes["option"][operations].astype(np.int64)
    return Line(operations, items, options, offsets, operations[firsts], ranks)


def reordered(shop: Shop, line: Line, genes: Genes, order: Indices) -> Genes:
    """The schedule's genes with the items in this order. The rest of a job moves as far as its nearest item."""
    shifts = np.empty(len(order))
    shifts[order] = line.ranks[line.leaders] - line.ranks[line.leaders[order]]
    everything, jobs = np.arange(shop.size), shop.tables.operations["job"][:-1]
    later = np.minimum(np.searchsorted(line.operations, everything), len(line.operations) - 1)
    nearest = np.where(jobs[line.operations[later]] == jobs, later, np.maximum(0, later - 1))
    moves = np.where(jobs[line.operations[nearest]] == jobs, shifts[line.items[nearest]], 0)
    by_operation = np.argsort(genes["operation"])
    moved: Genes = genes[by_operation[genes_by(shop.in_blocks(line.ranks + moves))["operation"]]]
    moved["not_before"][moves[moved["operation"]] != 0] = 0
    return moved
