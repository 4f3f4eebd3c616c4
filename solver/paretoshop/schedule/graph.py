"""A schedule as a disjunctive graph: each machine's queue as a linked list, and one order that fits all arcs."""

from typing import NamedTuple

import numpy as np

from paretoshop.jit.arrays import Flags, Floats, Index, Indices, Ints, Table, ranges_of, signed, table
from paretoshop.jit.bundles import bundle
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.precedence import has_marked_fork
from paretoshop.model.resources import MOST_HANDOVERS
from paretoshop.model.setups import setup_time
from paretoshop.model.tables import TOTAL_WORKLOAD, VALUES, Tables
from paretoshop_schemas.codec.limits import MOST_NEEDS

STINTS_OF_OPERATION = MOST_NEEDS + MOST_HANDOVERS
STINTS_OF_BATCH = 8 * STINTS_OF_OPERATION


class Node:
    """With n operations, node n is "none" and node n + 1 + m is the ring of machine m, which ends when m is free."""

    job_prev: Index
    job_next: Index
    machine_prev: Index
    machine_next: Index
    position: Index  # in `order`
    option: Index
    duration: int  # what it adds to its machine's load, which is 0 if it has joined a batch
    job_gap: int
    machine_gap: int  # the setup after `machine_prev`
    end: int
    tail: int  # the longest path from this start to the makespan; only the tabu search keeps it


class Timing:
    """What the constraints beyond the textbook's add to a node."""

    start: int
    setup: int
    overrun: int
    not_before: int  # a decision to wait: for the baseline's start, or until a pin has passed
    picks: int  # a decision too: see `resources`
    picked: int  # the resources that it got
    transfer_at: int  # when successors that overlap it may start, but for their lag
    pushed_to: int  # it may not end sooner, or a successor would wait too long
    pushes: int  # how often it has pushed a predecessor
    waited_for: int  # the resource that held it back last, or NOBODY
    squeezed: bool  # a decision too: see `_place_among_pins`
    disrupted: bool
    cause: Index  # the predecessor that held it back, or "none"
    window: Index  # a guess for `next_window`


class Gene:
    """A schedule at rest is one gene for each operation, in an order that keeps every arc."""

    operation: Index
    option: Index
    not_before: int
    picks: int
    changeover_start: int  # this and the next: see `Changeover`
    setters: int
    mates: Index  # It waits until so many of the genes that follow are ready to join its batch.
    squeezed: bool


Genes = Table[Gene]


class Changeover:
    """The one before an operation, on a machine whose changeovers hold resources."""

    wished_start: int  # this and the next: a decision, which is dropped if it would delay the operation
    wished_picks: int
    start: int
    end: int
    work: int  # 0 if there is none
    picked: int


class Stint:
    """A stretch for which one resource meets one hold of an operation."""

    operation: int
    hold: int
    picks: int
    resource: int
    start: int
    end: int
    amount: int


class Step:
    """From `time` until the next step, this much of a resource is held."""

    time: int
    used: int
    freed_by: int  # an operation that gave some back at `time`, or "none"


class Profile:
    """Where the steps of a resource are, or after those of a material. The last is always at 0."""

    first: int
    last: int
    recent: int
    needed_at: int  # scratch, of a material


class Outcome:
    """What the timing rule found last, beside the times."""

    picked: int
    waited_for: int
    holder: int  # the operation that had that resource, or "none"
    changeover_start: int
    changeover_end: int
    setters: int


@bundle
class Graph(NamedTuple):
    nodes: Table[Node]
    timings: Table[Timing]
    order: Indices
    loads: Ints
    values: Floats
    profiles: Table[Profile]
    steps: Table[Step]
    changeovers: Table[Changeover]  # by operation; empty if no changeover holds anything
    stints: Table[Stint]  # scratch
    taken: Ints  # scratch: the resource for each hold of one option, or NOBODY
    chances: Ints  # scratch: for each choice of one hold, the first room that it has
    outcome: Table[Outcome]  # one row
    guesses: Ints  # for `next_window`, by calendar
    marks: Flags  # all false between calls
    shifted: Indices  # scratch
    spare: Genes  # scratch, one row
    delays: Ints  # scratch, by operation


def new_graph(tables: Tables) -> Graph:
    size, machines = len(tables.operations) - 1, len(tables.machines)
    nodes = table(Node, size + 1 + machines)
    for name in ("job_prev", "job_next", "job_gap"):
        nodes[name][: size + 1] = tables.operations[name]
    nodes["option"][size:] = np.arange(len(tables.options) - machines - 1, len(tables.options))
    nodes["end"][size + 1 :] = tables.machines["free_at"]
    stock_changes = np.bincount(np.append(np.repeat(tables.flows["material"], 3), tables.receipts["material"]))
    profiles = table(Profile, len(tables.resources) + len(stock_changes))
    profiles["first"], ends = ranges_of(np.append(2 * tables.resources["most_bookings"], stock_changes) + 3)
    return Graph(
        nodes,
        table(Timing, len(nodes)),
        np.zeros(size, np.uint32),
        np.zeros(machines, np.int64),
        np.zeros(VALUES),
        profiles,
        table(Step, int(ends.max(initial=0))),
        table(Changeover, size * tables.has_setters),
        table(Stint, 3 * STINTS_OF_BATCH if tables.has_ovens else STINTS_OF_OPERATION),
        np.zeros(MOST_NEEDS, np.int64),
        np.zeros(len(tables.resources), np.int64),
        table(Outcome, 1),
        np.zeros(len(tables.calendars), np.int64),
        np.zeros(len(nodes), np.bool_),
        np.zeros(size, np.uint32),
        table(Gene, 1),
        np.zeros(size, np.int64),
    )


@inline
def ring(graph: Graph, machine: int) -> int:
    return len(graph.order) + 1 + machine


@inline
def last_in_queue(graph: Graph, machine: int) -> int:
    """The machine's ring, if its queue is empty."""
    return signed(graph.nodes[ring(graph, machine)].machine_prev)


@inline
def option_on(tables: Tables, operation: int, machine: int) -> int:
    """The operation's option in a machine's queue, or -1."""
    row = tables.operations[operation]
    for option in range(signed(row.first_option), signed(row.end_option)):
        if tables.options[option].machine == machine and tables.options[option].queues:
            return option
    return -1


@inline
def add_load(tables: Tables, graph: Graph, option: int, work: int) -> None:
    """An unlimited machine is never the heaviest, so its work counts only in the total."""
    graph.values[TOTAL_WORKLOAD] += work
    if not tables.options[option].is_unlimited:
        graph.loads[tables.options[option].machine] += work


@inline
def link(tables: Tables, graph: Graph, operation: int, option: int, after: int) -> None:
    """Gives an operation its option, and queues it behind `after` unless that is "none"."""
    nodes, node = graph.nodes, graph.nodes[operation]
    node.option, node.duration = option, tables.options[option].duration
    add_load(tables, graph, option, node.duration)
    if after == len(graph.order):
        node.machine_prev, node.machine_next, node.machine_gap = after, after, 0
        return
    following = nodes[after].machine_next
    node.machine_prev, node.machine_next = after, following
    nodes[after].machine_next = nodes[following].machine_prev = operation
    node.machine_gap = setup_time(tables, nodes[after].option, option)
    nodes[following].machine_gap = setup_time(tables, option, nodes[following].option)


@inline
def unlink(tables: Tables, graph: Graph, operation: int) -> None:
    nodes, node, none = graph.nodes, graph.nodes[operation], len(graph.order)
    add_load(tables, graph, node.option, -node.duration)
    before, following = node.machine_prev, node.machine_next
    if before != none:
        nodes[before].machine_next, nodes[following].machine_prev = following, before
        nodes[following].machine_gap = setup_time(tables, nodes[before].option, nodes[following].option)
    node.machine_prev = node.machine_next = none


@routine
def carry_past(tables: Tables, graph: Graph, operation: int, other: int, direction: int) -> bool:
    """Carries an operation past `other` in the order, with all that must stay on its far side.

    False if `other` is among those, which means a cycle. The order stays valid either way.
    """
    nodes, order, marks, shifted = graph.nodes, graph.order, graph.marks, graph.shifted
    free, count = signed(nodes[operation].position), 0
    for position in range(free, nodes[other].position + direction, direction):
        visited = order[position]
        node = nodes[visited]
        if direction > 0:
            carried = marks[node.job_prev] | marks[node.machine_prev]
        else:
            carried = marks[node.job_next] | marks[node.machine_next]
        if len(tables.arcs_in) and not carried:
            carried = has_marked_fork(tables, visited, marks, direction > 0)
        if carried or visited == operation:
            marks[visited] = True
            shifted[count] = visited
            count += 1
        else:
            order[free], node.position = visited, free
            free += direction
    acyclic = not marks[other]
    for index in range(count):
        visited = shifted[index]
        marks[visited] = False
        order[free], nodes[visited].position = visited, free
        free += direction
    return acyclic


@routine
def relocate(tables: Tables, graph: Graph, operation: int, option: int, after: int) -> bool:
    """Moves an operation behind `after`. If that makes a cycle, it is left in no queue and the result is false."""
    nodes, none = graph.nodes, len(graph.order)
    unlink(tables, graph, operation)
    acyclic = True
    if after != none:
        following, position = nodes[after].machine_next, nodes[operation].position
        if after < none and nodes[after].position > position:
            acyclic = carry_past(tables, graph, operation, after, 1)
        elif following < none and nodes[following].position < position:
            acyclic = carry_past(tables, graph, operation, following, -1)
    link(tables, graph, operation, option, after if acyclic else none)
    return acyclic


@inline
def store(graph: Graph, genes: Genes) -> None:
    for position in range(len(graph.order)):
        operation, gene = graph.order[position], genes[position]
        gene.operation, gene.option = operation, graph.nodes[operation].option
        gene.not_before, gene.squeezed = graph.timings[operation].not_before, graph.timings[operation].squeezed
        gene.picks = graph.timings[operation].picks
        if len(graph.changeovers):
            gene.changeover_start = graph.changeovers[operation].wished_start
            gene.setters = graph.changeovers[operation].wished_picks


@inline
def adopt_decisions(graph: Graph, gene: Gene) -> None:
    """The reverse of `store` for one gene, but for its option and its place in the order."""
    timing = graph.timings[gene.operation]
    timing.not_before = gene.not_before
    timing.squeezed = gene.squeezed
    timing.picks = gene.picks
    if len(graph.changeovers):
        graph.changeovers[gene.operation].wished_start = gene.changeover_start
        graph.changeovers[gene.operation].wished_picks = gene.setters
