"""What the moves share: where in a queue an operation may go."""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.model.tables import Tables
from paretoshop.schedule.graph import Graph, ring
from paretoshop.schedule.timing import ready_at
from paretoshop.search.annealing.trial import Trial, edit
from paretoshop.search.generator import Generator, below, uniform


@inline
def machine_of(tables: Tables, graph: Graph, operation: int) -> int:
    return signed(tables.options[graph.nodes[operation].option].machine)


@inline
def _middle(graph: Graph, operation: int) -> int:
    return graph.nodes[operation].end - graph.nodes[operation].duration // 2


@routine
def place_at(tables: Tables, graph: Graph, operation: int, option: int, time: int) -> int:
    """The last other operation on the option's machine that is half done by `time`, or the machine's ring."""
    nodes, none, machine = graph.nodes, len(graph.order), tables.options[option].machine
    after = ring(graph, machine)
    # The order roughly follows time, so a neighbour in it is a short cut into a long queue.
    position = signed(nodes[operation].position)
    for near in range(position, max(-1, position - 3 * len(tables.machines)), -1):
        other = graph.order[near]
        if nodes[other].machine_prev != none and machine_of(tables, graph, other) == machine:
            after = signed(other)
            break
    while after < none and _middle(graph, after) > time:
        after = signed(nodes[after].machine_prev)
    while nodes[after].machine_next < none and _middle(graph, nodes[after].machine_next) <= time:
        after = signed(nodes[after].machine_next)
    return signed(nodes[after].machine_prev) if after == operation else after


@routine
def put(tables: Tables, graph: Graph, trial: Trial, operation: int, option: int, time: int, not_before: int) -> bool:
    after = place_at(tables, graph, operation, option, time)
    return edit(tables, graph, trial, operation, option, after, not_before)


@inline
def any_option(tables: Tables, generator: Generator, operation: int) -> int:
    """Half of the time, the shorter of two."""
    row = tables.operations[operation]
    first, count = signed(row.first_option), signed(row.end_option) - row.first_option
    option, rival = first + below(generator, count), first + below(generator, count)
    return rival if tables.options[rival].duration < tables.options[option].duration and below(generator, 2) else option


@inline
def some_time(tables: Tables, graph: Graph, generator: Generator, operation: int) -> int:
    """A time while the operation waits or runs, or else while its job waits after it."""
    node = graph.nodes[operation]
    low, high = ready_at(tables, graph, operation), graph.timings[operation].start + node.duration // 2
    if below(generator, 3) == 0:
        low, high = graph.timings[operation].start, max(node.end + node.duration, graph.timings[node.job_next].start)
    return high - signed((high - low) * uniform(generator) ** 2)
