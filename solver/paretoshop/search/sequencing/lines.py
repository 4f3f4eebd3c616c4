"""Cuts a *line* out of a schedule: groups of operations that are to be put in another order, each as one item."""

from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Floats, Indices, Ints
from paretoshop.model.model import Model
from paretoshop.model.precedence import longest_paths_forward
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


def queue_sizes(model: Model, graph: Graph) -> tuple[Ints, Floats]:
    """For each machine, the operations in its queue, and the time that they take with their setups."""
    nodes, count = graph.nodes[: model.size], len(model.tables.machines)
    nodes = nodes[model.tables.options["queues"][nodes["option"]]]
    machines = model.tables.options["machine"][nodes["option"]]
    times = np.bincount(machines, nodes["duration"] + nodes["machine_gap"], count)
    return np.bincount(machines, minlength=count), times.astype(float)


def queue_of(model: Model, graph: Graph, machine: int) -> Line:
    """Each operation in the machine's queue is an item."""
    options = model.tables.options[graph.nodes["option"][: model.size]]
    operations = np.flatnonzero(options["queues"] & (options["machine"] == machine))
    return _line(graph, operations, operations, np.zeros(len(operations), np.int64))


def blocks_of(model: Model, graph: Graph) -> Line:
    """Each block is an item, in which nothing waits longer than it must."""
    arcs = model.arcs[model.leaders[model.arcs["source"]] == model.leaders[model.arcs["target"]]]
    options = model.tables.options[graph.nodes["option"][arcs["source"]]]
    lengths = arcs["lag"] + np.where(arcs["overlaps"], options["transfer"], options["duration"])
    offsets = longest_paths_forward(arcs, lengths, np.zeros(model.size, np.int64))
    return _line(graph, np.arange(model.size), model.leaders, offsets)


def _line(graph: Graph, operations: Ints, leaders: Ints, offsets: Ints) -> Line:
    size = len(graph.order)
    ranks = np.empty(size)
    ranks[np.lexsort((graph.nodes["position"][:size], graph.timings["start"][:size]))] = np.arange(size)
    _, firsts, items = np.unique(ranks[leaders], return_index=True, return_inverse=True)
    options = graph.nodes["option"][operations].astype(np.int64)
    return Line(operations, items, options, offsets, operations[firsts], ranks)


def reordered(model: Model, line: Line, genes: Genes, order: Indices) -> Genes:
    """The schedule's genes with the items in this order. The rest of a job moves as far as its nearest item."""
    shifts = np.empty(len(order))
    shifts[order] = line.ranks[line.leaders] - line.ranks[line.leaders[order]]
    everything, jobs = np.arange(model.size), model.tables.operations["job"][:-1]
    later = np.minimum(np.searchsorted(line.operations, everything), len(line.operations) - 1)
    nearest = np.where(jobs[line.operations[later]] == jobs, later, np.maximum(0, later - 1))
    moves = np.where(jobs[line.operations[nearest]] == jobs, shifts[line.items[nearest]], 0)
    by_operation = np.argsort(genes["operation"])
    moved: Genes = genes[by_operation[genes_by(model.in_blocks(line.ranks + moves))["operation"]]]
    moved["not_before"][moves[moved["operation"]] != 0] = 0
    return moved
