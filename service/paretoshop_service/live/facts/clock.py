"""How a shop's now moves: ahead with its events and the wall clock, and back with a correction."""

import math

from msgspec.structs import replace

from paretoshop_schemas.errors import quote
from paretoshop_service.live.facts.records import (
    Away,
    Back,
    Completed,
    Down,
    Facts,
    Jump,
    OrderFacts,
    Pieces,
    Report,
    Started,
    Stock,
    Up,
)
from paretoshop_service.live.facts.reports import in_order
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.live.facts.times import DAY_MS, HOUR_MS, Times

LEAST_JUMP, LONGEST_WEEKEND = 2 * DAY_MS, 4 * DAY_MS
MOST_AHEAD_OF_WALL_CLOCK = HOUR_MS // 2  # Less than any mistake of a time zone or of summer time.
FIRST_SATURDAY = 2 * DAY_MS  # of Unix time


def at_wall_clock(state: ShopState, unix_time: float) -> ShopState:
    """The same state unless the shop keeps real time. This is no event, so it takes no turn."""
    now = 1000 * math.ceil(unix_time)
    if not state.facts.definition.real_time or now <= state.facts.now:
        return state
    return replace(state, facts=replace(state.facts, now=now))


def advanced(facts: Facts, event_id: str, at: int, sent_at: int) -> Facts:
    """After an event. A jump is in doubt until a later event bears it out. `sent_at` is 0 if it is not known."""
    if at <= facts.now:
        return facts
    jump = Jump(event_id, facts.now, at) if facts.definition.clock and _is_jump(facts, at, sent_at) else None
    return replace(facts, now=at, jump=jump)


def _is_jump(facts: Facts, at: int, sent_at: int) -> bool:
    if facts.definition.real_time and sent_at > 0:
        return at > sent_at + MOST_AHEAD_OF_WALL_CLOCK
    has_saturday = (facts.now - FIRST_SATURDAY - DAY_MS) // (7 * DAY_MS) < (at - FIRST_SATURDAY) // (7 * DAY_MS)
    lies_ahead = 0 < sent_at < at - DAY_MS
    is_weekend = has_saturday and at - facts.now <= LONGEST_WEEKEND and not lies_ahead
    return at - facts.now >= LEAST_JUMP and not is_weekend


def jump_warnings(facts: Facts) -> list[str]:
    if (jump := facts.jump) is None or facts.now > jump.end:
        return []
    moment, length = Times(facts.definition.clock).moment, jump.end - jump.start
    by = f"{round(length / DAY_MS)} days" if length >= LEAST_JUMP else f"{length / HOUR_MS:.1f} hours"
    return [
        f"event {quote(jump.event_id)} moved now ahead by {by}, from {moment(jump.start)} to {moment(jump.end)}: "
        "if its time was wrong, send time_corrected with the right time"
    ]


def set_back(facts: Facts, now: int) -> Facts:
    """What was reported for a later time counts as reported at `now`. Due dates, pins and `until` stay as they are."""
    placings = _placings(facts, now)

    def order_set_back(name: str, order: OrderFacts) -> OrderFacts:
        return replace(_order_set_back(order, now), placed_at=placings[name, order.placed_at])

    def with_placing(report: Report) -> Report:
        if not isinstance(report, Started | Completed):
            return report
        if isinstance(report, Started) and report.listed_at is not None:
            report = replace(report, listed_at=min(now, report.listed_at))
        name, placed_at, step = report.work
        return replace(report, work=(name, placings.get((name, placed_at), placed_at), step))

    return replace(
        facts,
        now=now,
        jump=None,
        untallied=[replace(one, at=min(now, one.at)) for one in facts.untallied],
        defined_at=min(now, facts.defined_at),
        forgotten_at=None if facts.forgotten_at is None else min(now, facts.forgotten_at),
        synced_at=None if facts.synced_at is None else min(now, facts.synced_at),
        orders={name: order_set_back(name, order) for name, order in facts.orders.items()},
        closed={name: order_set_back(name, order) for name, order in facts.closed.items()},
        namesakes={name: [order_set_back(name, one) for one in own] for name, own in facts.namesakes.items()},
        reports=in_order(map(with_placing, _reports_set_back(facts.reports, now))),
        attendance={name: _attendance_set_back(own, now) for name, own in facts.attendance.items()},
        stocks={name: _stock_set_back(stock, now) for name, stock in facts.stocks.items()},
    )


def _placings(facts: Facts, now: int) -> dict[tuple[str, int], int]:
    """The new placing of each order, by its id and its old one. Orders of one id stay a tick apart."""
    placings = {}
    for name in facts.orders.keys() | facts.closed.keys():
        latest = now
        for order in reversed(facts.orders_named(name)):
            placings[name, order.placed_at] = min(latest, order.placed_at)
            latest = min(latest, order.placed_at) - 1
    return placings


def _order_set_back(order: OrderFacts, now: int) -> OrderFacts:
    def entries(own: list[Pieces]) -> list[Pieces]:
        return [replace(one, at=min(now, one.at)) for one in own]

    def times(own: list[int]) -> list[int]:
        return sorted({min(now, at) for at in own})

    # At one time a reopening comes after a completion, so one that was made good must come before.
    reopened = {
        name: [replace(one, at=min(now - order.is_done(name), one.at)) for one in own]
        for name, own in order.reopened.items()
    }
    return replace(
        order,
        cancelled_at=None if order.cancelled_at is None else min(now, order.cancelled_at),
        changed_at={name: min(now, at) for name, at in order.changed_at.items()},
        completed={name: min(now, at) for name, at in order.completed.items()},
        first_completed={name: min(now, at) for name, at in order.first_completed.items()},
        backflushed={name: times(own) for name, own in order.backflushed.items()},
        listed_at=None if order.listed_at is None else min(now, order.listed_at),
        listed_done={name: times(own) for name, own in order.listed_done.items()},
        progress={name: replace(one, at=min(now, one.at)) for name, one in order.progress.items()},
        pins={name: replace(one, at=min(now, one.at)) for name, one in order.pins.items()},
        retired={name: replace(one, at=min(now, one.at)) for name, one in order.retired.items()},
        scrapped={name: entries(own) for name, own in order.scrapped.items()},
        quantities=entries(order.quantities),
        reopened=reopened,
        materials={
            name: replace(one, started=times(one.started), completed=times(one.completed))
            for name, one in order.materials.items()
        },
    )


def _stock_set_back(stock: Stock, now: int) -> Stock:
    """The dates of receipts stay as they are."""
    deliveries = {min(now, one.at): replace(one, at=min(now, one.at)) for one in stock.deliveries}
    return replace(
        stock,
        counted_at=None if stock.counted_at is None else min(now, stock.counted_at),
        deliveries=list(deliveries.values()),
        carried_until=None if stock.carried_until is None else min(now, stock.carried_until),
    )


def _reports_set_back(reports: list[Report], now: int) -> list[Report]:
    """Reports of one time have a fixed order, so those that move are reduced to what leaves each machine as it was."""
    moved: dict[tuple[type, object], Report] = {}
    for report in (replace(one, at=now) for one in reports if one.at >= now):
        if isinstance(report, Down):
            moved.pop((Up, report.machine), None)
        elif isinstance(report, Up | Started) and (Down, report.machine) in moved:
            moved[Down, report.machine] = Down(now, report.machine, now)
            moved[Up, report.machine] = Up(now, report.machine)
        moved[type(report), report.machine if isinstance(report, Up | Down) else report.work] = report
    return [*(one for one in reports if one.at < now), *moved.values()]


def _attendance_set_back(attendance: list[Away | Back], now: int) -> list[Away | Back]:
    """Of those that move, only the last return and what came after it still tell anything."""
    moved = [one for one in attendance if one.at >= now]
    returns = [place for place, one in enumerate(moved) if isinstance(one, Back)]
    moved = moved[max(returns, default=0) :]
    # At one time, a return undoes an absence. So one that an absence follows must come before.
    times = [now - (isinstance(one, Back) and len(moved) > 1) for one in moved]
    earlier = [one for one in attendance if one.at < now]
    return [*earlier, *(replace(one, at=at) for one, at in zip(moved, times, strict=True))]
