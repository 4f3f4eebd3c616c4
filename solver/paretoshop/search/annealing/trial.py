"""A change to the graph that can be taken back: edit, re-time only what it reaches, then keep it or undo it."""

from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Floats, Index, Indices, Table, signed, table
from paretoshop.jit.bundles import bundle
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.tables import VALUES, Tables
from paretoshop.schedule.graph import Graph, Timing, relocate

MOST_EDITS = 64


class Edit:
    """What an edited operation had before."""

    operation: Index
    option: Index
    after: Index
    squeezed: bool
    not_before: int


class Probe:
    stale_in: int  # the last trial in which this node had to be timed again
    shift: int  # how far its end moved in this trial
    criticality: float  # what it costs if this node ends one step later
    inherited: float  # scratch: the criticality that its successors have handed on so far
    cause: Index  # what held it back before this trial


class Counts:
    number: int
    edits: int
    seeds: int
    visited: int
    critical: int
    broken: int


@bundle
class Trial(NamedTuple):
    counts: Table[Counts]
    edits: Table[Edit]
    seeds: Indices  # the nodes whose arcs were edited
    visited: Indices
    old_timings: Table[Timing]  # beside `visited`
    old_values: Floats
    probes: Table[Probe]
    critical: Indices  # the movable operations that are critical, or off their baseline
    broken: Indices  # the operations with an overrun


def new_trial(graph: Graph) -> Trial:
    size = len(graph.order)
    return Trial(
        table(Counts, 1),
        table(Edit, MOST_EDITS),
        np.zeros(4 * MOST_EDITS, np.uint32),
        np.zeros(size, np.uint32),
        table(Timing, size),
        np.zeros(VALUES),
        table(Probe, len(graph.nodes)),
        np.zeros(size, np.uint32),
        np.zeros(size, np.uint32),
    )


@inline
def begin(graph: Graph, trial: Trial) -> None:
    counts = trial.counts[0]
    for index in range(counts.visited):
        trial.probes[trial.visited[index]].shift = 0
    counts.number += 1
    counts.edits = counts.seeds = counts.visited = 0
    for value in range(VALUES):
        trial.old_values[value] = graph.values[value]


@inline
def _seed(graph: Graph, trial: Trial, operation: int) -> None:
    counts = trial.counts[0]
    if operation < len(graph.order) and trial.probes[operation].stale_in != counts.number:
        trial.probes[operation].stale_in = counts.number
        trial.seeds[counts.seeds] = operation
        counts.seeds += 1


@inline
def _mark(graph: Graph, trial: Trial, operation: int) -> int:
    probe, number = trial.probes[operation], trial.counts[0].number
    is_new, probe.stale_in = (operation < len(graph.order)) & (probe.stale_in != number), number
    return signed(is_new)


@inline
def mark_successors(tables: Tables, graph: Graph, trial: Trial, operation: int) -> int:
    """Notes that they must be timed again. Returns for how many of them that is news."""
    node, row = graph.nodes[operation], tables.operations[operation]
    count = _mark(graph, trial, node.job_next) + _mark(graph, trial, node.machine_next)
    for arc in range(signed(row.first_arc_out), signed(row.end_arc_out)):
        count += _mark(graph, trial, tables.arcs_out[arc].target)
    return count


@routine
def edit(tables: Tables, graph: Graph, trial: Trial, operation: int, option: int, after: int, not_before: int) -> bool:
    """Moves an operation behind `after`. After a false result the trial can only be undone."""
    counts, node, timing = trial.counts[0], graph.nodes[operation], graph.timings[operation]
    if counts.edits == MOST_EDITS or after == operation:
        return False
    old = trial.edits[counts.edits]
    counts.edits += 1
    old.operation, old.option, old.after = operation, node.option, node.machine_prev
    old.not_before, old.squeezed = timing.not_before, timing.squeezed
    _seed(graph, trial, operation)
    _seed(graph, trial, node.machine_prev)
    _seed(graph, trial, node.machine_next)
    timing.not_before = not_before
    acyclic = relocate(tables, graph, operation, option, after if tables.options[option].queues else len(graph.order))
    _seed(graph, trial, node.machine_next)
    return acyclic


@inline
def undo(tables: Tables, graph: Graph, trial: Trial) -> None:
    counts = trial.counts[0]
    for index in range(counts.visited):
        operation = trial.visited[index]
        graph.timings[operation] = trial.old_timings[index]
        graph.nodes[operation].end -= trial.probes[operation].shift
    for index in range(counts.edits - 1, -1, -1):
        old = trial.edits[index]
        timing = graph.timings[old.operation]
        relocate(tables, graph, signed(old.operation), old.option, old.after)
        timing.not_before, timing.squeezed = old.not_before, old.squeezed
    for value in range(VALUES):
        graph.values[value] = trial.old_values[value]
