"""The longest paths from each operation to each lane's end."""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, routine
from paretoshop.jit.lanes import WIDTH, larger, load, spread, store
from paretoshop.model.tables import Tables
from paretoshop.schedule.graph import Graph
from paretoshop.search.sweep.state import Sweep


@inline
def join_rows(sweep: Sweep, target: int, first: int, first_gap: int, second: int, second_gap: int) -> None:
    """Makes the target the longer of two rows, lane by lane."""
    tails, one, other = sweep.tails, spread(first_gap), spread(second_gap)
    for lane in range(0, len(sweep.ends), WIDTH):
        store(tails, target + lane, larger(load(tails, first + lane) + one, load(tails, second + lane) + other))


@inline
def update_tail(graph: Graph, sweep: Sweep, operation: int) -> None:
    stop, following = sweep.stops[operation], graph.nodes[operation].machine_next
    join_rows(
        sweep, stop.row, stop.exit_row, stop.exit_gap, sweep.stops[following].row, graph.nodes[following].duration
    )


@routine
def _update_own_exit(tables: Tables, graph: Graph, sweep: Sweep, operation: int) -> None:
    stop, row = sweep.stops[operation], tables.operations[operation]
    join_rows(sweep, stop.exit_row, stop.end_row, 0, sweep.stops[row.job_next].row, stop.exit_gap)
    stop.exit_gap = 0
    for number in range(signed(row.first_arc_out), signed(row.end_arc_out)):
        arc = tables.arcs_out[number]
        gap = arc.lag + graph.nodes[arc.target].duration
        join_rows(sweep, stop.exit_row, stop.exit_row, 0, sweep.stops[arc.target].row, gap)


@routine
def update_tails(tables: Tables, graph: Graph, sweep: Sweep) -> None:
    nodes, width = graph.nodes, len(sweep.ends)
    for position in range(len(graph.order) - 1, -1, -1):
        operation = signed(graph.order[position])
        following = nodes[nodes[operation].job_next]
        sweep.stops[operation].exit_gap = following.job_gap + following.duration
        if sweep.stops[operation].has_own_exit:
            _update_own_exit(tables, graph, sweep, operation)
        update_tail(graph, sweep, operation)
    for place in range(len(sweep.released) - 1, -1, -1):
        operation, floor = signed(sweep.released[place]), sweep.floor_rows + place * width
        end = nodes[operation].job_gap + nodes[operation].duration - sweep.origin
        join_rows(sweep, floor, floor + width, 0, sweep.stops[operation].row, end)
