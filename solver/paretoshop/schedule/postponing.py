"""Puts the work of a timed schedule off as far as pays, where earliness counts.

From the last operation to the first, each moves to the latest slot that the ones after it leave. Machines and their
order stay. The new starts become decisions to wait, and the timing rule then confirms them.
"""

from paretoshop.jit.arrays import signed
from paretoshop.jit.decorators import inline, kernel, routine
from paretoshop.model.setups import setup_time
from paretoshop.model.tables import NEVER, Tables
from paretoshop.schedule.batches import are_mates, book_batch, last_of_batch
from paretoshop.schedule.changeovers import book_changeover, changeover_phase
from paretoshop.schedule.decoder import clear, measure
from paretoshop.schedule.graph import Graph
from paretoshop.schedule.holding import book_holds, fit_with_holds
from paretoshop.schedule.hours import Phase
from paretoshop.schedule.longest_waits import append_within_waits
from paretoshop.schedule.slack import (
    Prices,
    cost_of_delay,
    estimate_delays,
    own_latest_start,
    successor,
    successor_count,
)
from paretoshop.schedule.timing import retime

MOST_PASSES = 4  # Work may make room for other work that was looked at before it.


@routine
def _latest_fit(
    tables: Tables, graph: Graph, phase: Phase, picks: int, after: int, latest_start: int, latest_end: int
) -> tuple[int, int, int]:
    """The start, the end and the picks of the latest slot, by bisection. The start is `after` if none is later."""
    start, end, picked = after, after, picks
    time = high = min(latest_start, latest_end - phase.work)
    while start < high:
        other_start, other_end = fit_with_holds(tables, graph, phase, picks, False, time, 0)
        if other_start <= latest_start and other_end <= latest_end:
            start, end, picked = other_start, other_end, graph.outcome[0].picked
        else:
            high = time - 1
        time = (start + high + 1) // 2 if start > after else after + 1  # Mostly there is no later slot at all.
    return start, end, picked


@inline
def _changeover_from(tables: Tables, graph: Graph, option: int, setup: int, free: int, until: int) -> int:
    """The latest start of a changeover that holds nothing."""
    if not setup:
        return until
    return _latest_fit(tables, graph, changeover_phase(tables, option, setup), 0, free, until, until)[0]


@routine
def _machine_needed_at(tables: Tables, graph: Graph, operation: int) -> int:
    """For the work or the pin that is next on it, with the changeover to that."""
    node, time = graph.nodes[operation], NEVER
    row, following = tables.options[node.option], signed(node.machine_next)
    if following < len(graph.order):
        time = graph.timings[following].start
        if not row.needs_setter:
            time = _changeover_from(tables, graph, node.option, graph.nodes[following].machine_gap, node.end, time)
        elif graph.changeovers[following].work:
            time = graph.changeovers[following].start
    for number in range(tables.machines[row.machine].first_pin, tables.machines[row.machine].end_pin):
        pin = tables.pins[number]
        if row.queues and pin.start >= node.end:
            setup = setup_time(tables, node.option, pin.option)
            if row.needs_setter and setup:
                return min(time, pin.changeover_start)
            return min(time, _changeover_from(tables, graph, node.option, setup, node.end, pin.start))
    return time


@routine
def _wanted_end(tables: Tables, graph: Graph, prices: Prices, operation: int) -> int:
    """What its successors, those who take its output, and its job's due date allow. Its machine is left out."""
    row, latest = tables.operations[operation], NEVER
    for index in range(1, successor_count(tables, operation)):
        other, end = successor(tables, graph, operation, index)
        latest = min(latest, end) if other < len(graph.order) else latest
    for number in range(signed(row.first_flow), signed(row.end_flow)):
        flow = tables.flows[number]
        if flow.added:
            latest = min(latest, flow.counted_from, graph.profiles[len(tables.resources) + flow.material].needed_at)
    if row.ends_job:
        job, end = tables.jobs[row.job], graph.nodes[operation].end
        cost = cost_of_delay(prices, job, end)
        if cost < 0 or (cost == 0 and latest < NEVER):
            end = signed(min(job.due, tables.horizon))
        latest = min(latest, max(end, graph.nodes[operation].end + graph.delays[operation]))
    return min(latest, prices.latest_end, tables.horizon)


@inline
def _book(tables: Tables, graph: Graph, operation: int, last: int, sign: int) -> None:
    row = tables.options[graph.nodes[operation].option]
    if row.is_oven and len(tables.holds):
        book_batch(tables, graph, last, len(graph.order), sign)
    elif row.queues and row.end_hold > row.first_hold:
        book_holds(tables, graph, operation, sign)


@routine
def _put_off(tables: Tables, graph: Graph, prices: Prices, operation: int) -> bool:
    """An operation, with the batch that it leads. Returns whether it has moved."""
    node, timing = graph.nodes[operation], graph.timings[operation]
    row, calendar = tables.options[node.option], tables.calendars[tables.options[node.option].machine]
    last = last_of_batch(graph, operation) if row.is_oven else operation
    latest_start, latest_end, may_pause, member = NEVER, _machine_needed_at(tables, graph, last), True, last
    while True:
        latest_start = min(latest_start, own_latest_start(tables, graph, member))
        latest_end = min(latest_end, _wanted_end(tables, graph, prices, member))
        may_pause &= tables.operations[member].resumable
        if member == operation:
            break
        member = signed(graph.nodes[member].machine_prev)
    start = min(latest_start, latest_end - node.duration)
    if start <= timing.start:
        return False
    end, picked = start + node.duration, timing.picked
    _book(tables, graph, operation, last, -1)
    if row.queues and (row.end_hold > row.first_hold or calendar.first_window < calendar.last_window):
        phase = Phase(signed(node.option), node.duration, may_pause)
        start, end, picked = _latest_fit(tables, graph, phase, picked, timing.start, latest_start, latest_end)
    has_moved, beyond = start > timing.start, signed(graph.nodes[last].machine_next)
    while has_moved and member != beyond:
        graph.delays[member] -= end - graph.nodes[member].end
        graph.timings[member].start, graph.nodes[member].end = start, end
        if tables.options[graph.nodes[member].option].first_hold == row.first_hold:
            graph.timings[member].picked = picked
        member = signed(graph.nodes[member].machine_next)
    _book(tables, graph, operation, last, 1)
    return has_moved


@routine
def _put_off_changeover(tables: Tables, graph: Graph, operation: int) -> None:
    own, until = graph.changeovers[operation], graph.timings[operation].start
    book_changeover(tables, graph, operation, -1)
    phase = changeover_phase(tables, graph.nodes[operation].option, own.work)
    start, end, picked = _latest_fit(tables, graph, phase, own.picked, own.start, until, until)
    if start > own.start:
        own.start, own.end, own.picked = start, end, picked
    own.wished_start, own.wished_picks = own.start, own.picked
    book_changeover(tables, graph, operation, 1)


@routine
def _pass_backward(tables: Tables, graph: Graph, prices: Prices) -> bool:
    """Returns whether anything has moved."""
    has_moved = False
    for profile in range(len(tables.resources), len(graph.profiles)):
        graph.profiles[profile].needed_at = NEVER
    for position in range(len(graph.order) - 1, -1, -1):
        operation = signed(graph.order[position])
        row, node = tables.operations[operation], graph.nodes[operation]
        if not (row.pinned or (tables.options[node.option].is_oven and are_mates(graph, operation, node.machine_prev))):
            has_moved |= _put_off(tables, graph, prices, operation)
        if tables.has_setters and graph.changeovers[operation].work:
            _put_off_changeover(tables, graph, operation)
        for number in range(signed(row.first_flow), signed(row.end_flow)):
            if tables.flows[number].taken:
                stock = graph.profiles[len(tables.resources) + tables.flows[number].material]
                stock.needed_at = min(stock.needed_at, graph.timings[operation].start)
    return has_moved


@routine
def put_off(tables: Tables, graph: Graph, prices: Prices, most_passes: int) -> None:
    estimate_delays(tables, graph, prices)
    shares_much = tables.has_ovens or len(graph.profiles) > 0
    for _ in range(most_passes if shares_much else 1):
        if not _pass_backward(tables, graph, prices):
            break
    starts_anew = shares_much or tables.most_pushes > 0
    if starts_anew:
        clear(tables, graph)
    for position in range(len(graph.order)):
        operation, timing = signed(graph.order[position]), graph.timings[graph.order[position]]
        timing.not_before, timing.picks = timing.start, timing.picked
        if starts_anew:
            append_within_waits(tables, graph, operation, graph.nodes[operation].option, position)
        else:
            retime(tables, graph, operation)
    measure(tables, graph)


@kernel
def postpone(tables: Tables, graph: Graph, prices: Prices) -> None:
    put_off(tables, graph, prices, MOST_PASSES)
