"""Reads a state of version 1, which kept each machine's last signals in place of the floor's reports."""

from collections.abc import Iterator
from typing import Any

import msgspec
from msgspec.structs import asdict

from paretoshop_schemas import Operation
from paretoshop_schemas.messages.event import ShopDefined
from paretoshop_schemas.messages.request import Number
from paretoshop_service.live.facts.records import Completed, Down, Facts, OrderFacts, Report, Started, Stored, Up
from paretoshop_service.live.facts.reports import in_order
from paretoshop_service.live.facts.routing import duration_on, routings_of, steps_of
from paretoshop_service.live.facts.state import VERSION, ShopState


class _Start(Stored, frozen=True):
    machine: str
    at: int
    turn: int


class _OpenOrder(Stored, frozen=True):
    placed_at: int
    product: str | None = None
    steps: list[Operation] | None = None
    quantity: Number = 1
    release: int | None = None
    due: int | None = None
    weight: Number = 1
    changed_at: dict[str, int] = {}
    started: dict[str, _Start] = {}
    completed: dict[str, int] = {}
    is_cancelled: bool = False


class _ClosedOrder(Stored, frozen=True):
    placed_at: int
    is_cancelled: bool = False
    completed: list[str] = []


class _Signal(Stored, frozen=True):
    """A machine went down or showed that it works. Of two at one time, the higher `turn` came later."""

    at: int
    turn: int
    is_down: bool = False
    until: int | None = None


class _Machine(Stored, frozen=True):
    signals: list[_Signal] = []
    family: str | None = None
    worked_at: int | None = None


class _Facts(Stored, frozen=True):
    definition: ShopDefined
    defined_at: int
    now: int
    orders: dict[str, _OpenOrder] = {}
    machines: dict[str, _Machine] = {}
    closed: dict[str, _ClosedOrder] = {}
    forgotten_at: int | None = None


class _State(ShopState, frozen=True, kw_only=True):
    facts: _Facts  # type: ignore[assignment]  # All else is as it was.


def decode_version_1(data: bytes) -> ShopState:
    state = msgspec.json.decode(data, type=_State)
    fields: dict[str, Any] = asdict(state) | {"version": VERSION, "facts": _facts(state.facts)}
    return ShopState(**fields)


def _facts(old: _Facts) -> Facts:
    orders = {name: _order(order, old.now) for name, order in old.orders.items()}
    closed = {
        name: OrderFacts(
            order.placed_at,
            steps=[],
            completed=dict.fromkeys(order.completed, order.placed_at),
            cancelled_at=order.placed_at if order.is_cancelled else None,
        )
        for name, order in old.closed.items()
    }
    starts = list(_starts(old, orders))
    signals = [report for name, machine in old.machines.items() for report in _signals(name, machine, starts)]
    return Facts(
        old.definition,
        old.defined_at,
        old.now,
        {name: order for name, order in orders.items() if order.cancelled_at is None},
        closed | {name: order for name, order in orders.items() if order.cancelled_at is not None},
        in_order([*starts, *signals]),
        old.forgotten_at,
    )


def _order(order: _OpenOrder, now: int) -> OrderFacts:
    """A cancelled order stayed open only while nothing had been heard of its machine."""
    fields = {name: value for name, value in asdict(order).items() if name not in ("started", "is_cancelled")}
    return OrderFacts(**fields, cancelled_at=now if order.is_cancelled else None)


def _starts(old: _Facts, orders: dict[str, OrderFacts]) -> Iterator[Started]:
    routings = routings_of(old.definition)
    for name, order in old.orders.items():
        for step in steps_of(orders[name], routings):
            if (start := order.started.get(step.id)) and (not order.is_cancelled or _is_last_news(old, start)):
                takes_time = duration_on(step, start.machine, order.quantity) > 0
                yield Started(start.at, start.machine, (name, order.placed_at, step.id), step.family, takes_time)


def _is_last_news(old: _Facts, start: _Start) -> bool:
    """Cancelled work held its machine only while this was so."""
    machine = old.machines.get(start.machine, _Machine())
    return machine.worked_at == start.at and [signal.turn for signal in machine.signals[-1:]] == [start.turn]


def _signals(name: str, machine: _Machine, starts: list[Started]) -> Iterator[Report]:
    """Of the signals at one time, the last decided whether the machine stayed down."""
    downs = {signal.at: signal for signal in machine.signals if signal.is_down}
    started_at = {start.at for start in starts if start.machine == name}
    for signal in {signal.at: signal for signal in machine.signals}.values():
        if signal.is_down:
            yield Down(signal.at, name, signal.until)
            continue
        if signal.at in downs:
            yield Down(signal.at, name, signal.at)
        if signal.at in downs or signal.at not in started_at:
            yield Up(signal.at, name)
    told = {(start.at, start.family) for start in starts if start.machine == name and start.takes_time}
    if machine.worked_at is not None and (machine.worked_at, machine.family) not in told:
        yield Completed(machine.worked_at, name, ("", 0, name), machine.family)
