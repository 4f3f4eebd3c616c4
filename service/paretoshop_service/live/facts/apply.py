"""`apply(state, event)`: a pure function. Each fact is placed by its own time, so a late event does no harm."""

import base64
import hashlib

from msgspec.structs import replace

from paretoshop_schemas import InputError, Material
from paretoshop_schemas.codec.versions import is_of_version_3
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.event import (
    AlternativeSelected,
    CapacityAdded,
    Event,
    MachineDown,
    MachineUp,
    OperationStarted,
    OrderCancelled,
    OrderChanged,
    OrderPlaced,
    OrdersSynced,
    OvertimeAdded,
    ResourceDown,
    ResourceUp,
    ShopDefined,
    ShopDeleted,
    StockReported,
    TimeCorrected,
    TimePassed,
    WhatIf,
    type_of,
)
from paretoshop_service.live.facts import lists, operations, orders, quotes
from paretoshop_service.live.facts.clock import advanced, set_back
from paretoshop_service.live.facts.forgetting import forget_the_old
from paretoshop_service.live.facts.outages import record_attendance
from paretoshop_service.live.facts.records import Away, Back, Down, Facts, Up
from paretoshop_service.live.facts.reports import record
from paretoshop_service.live.facts.selection import select
from paretoshop_service.live.facts.state import VERSION, Correction, Placement, ShopState, Subject
from paretoshop_service.live.facts.stocks import record_stock
from paretoshop_service.live.facts.times import Times
from paretoshop_service.live.facts.validation import (
    check_definition,
    check_event,
    check_not_far_ahead,
    check_open_operations,
    check_strictly,
    unit_of,
    unknown_shop,
)

REMEMBERED_EVENTS = 1000
MOST_NOTES = 50


def apply(state: ShopState | None, event: Event, sent_at: int = 0, warnings: list[str] | None = None) -> ShopState:
    """The same state for a repeated event. Raises InputError for one that cannot apply.

    `sent_at` is the record's timestamp in Unix milliseconds. `warnings` name the event's unknown fields.
    """
    assert not isinstance(event, WhatIf)
    digest = id_digest(event.event_id)
    if state and digest in state.recent_events:
        return state
    notes, seen = list(warnings or ()), state.facts.schema_version if state else 1
    if isinstance(event, ShopDefined):
        state = _define(state, event, sent_at, notes)
    elif state is None:
        raise unknown_shop(event.shop_id)
    else:
        check_strictly(state.facts, notes)
        check_event(event, state.facts)
        check_not_far_ahead(event, state.facts, state.facts.definition, sent_at)
        state = _happen(state, event, sent_at, notes)
    turn = state.turn + 1
    counted = replace(
        state,
        facts=replace(state.facts, schema_version=max(seen, 3 if is_of_version_3(event) else event.schema_version)),
        turn=turn,
        last_event_id=event.event_id,
        last_event_at=_last_event_at(state, event),
        recent_events=[*state.recent_events, digest][-REMEMBERED_EVENTS:],
        notes=_latest([*state.notes, *((turn, f"event {quote(event.event_id)}: {note}") for note in notes)]),
    )
    return quotes.after_event(counted, event)


def _last_event_at(state: ShopState, event: Event) -> int | None:
    if not state.facts.definition.real_time or event.at is None:
        return None
    at = Times(state.facts.definition.clock).tick(event.at)
    return min(state.facts.now, max(at, state.last_event_at or at))


def id_digest(event_id: str) -> str:
    """As `recent_events` has it."""
    return base64.b64encode(hashlib.blake2b(event_id.encode(), digest_size=9).digest()).decode()


def _latest(notes: list[tuple[int, str]]) -> list[tuple[int, str]]:
    if len(notes) <= MOST_NOTES:
        return notes
    last_left_out, _ = notes[-MOST_NOTES]
    summary = f"earlier events had warnings too, but a plan has only {MOST_NOTES} of this kind"
    return [(last_left_out, summary), *notes[1 - MOST_NOTES :]]


def _define(state: ShopState | None, event: ShopDefined, sent_at: int, notes: list[str]) -> ShopState:
    facts = state.facts if state else None
    if facts and event.clock is None:
        event = replace(event, clock=facts.definition.clock)
    check_definition(event, facts)
    if facts and unit_of(event) != unit_of(facts.definition):
        facts = None  # No order is open, and the old times mean nothing now.
    check_not_far_ahead(event, facts, event, sent_at)
    at = Times(event.clock).tick(event.at)
    if facts is None:
        facts = Facts(event, at, at)
    elif at < facts.defined_at:
        notes.append("ignored, since a later definition has come")
    else:
        facts = _redefine(advanced(facts, event.event_id, at, sent_at), event, at, notes)
    known = {material.id for material in facts.definition.materials}
    for material in event.materials:
        if material.id in known:
            facts = record_stock(facts, material, at, notes)
    if state is None:
        return ShopState(version=VERSION, facts=facts, turn=0, last_event_id="", recent_events=[])
    return replace(quotes.without_kept_plan(state), facts=facts, held_cost=0)


def _redefine(facts: Facts, event: ShopDefined, at: int, notes: list[str]) -> Facts:
    """A machine that is listed again after it was dropped is taken to work."""
    known = {machine.id for machine in facts.definition.machines}
    failed = {report.machine for report in facts.reports if isinstance(report, Down)}
    facts = replace(orders.redefine(facts, event), defined_at=at)
    for name in sorted({machine.id for machine in event.machines} & failed - known):
        facts = record(facts, Up(at, name), notes)
    return facts


def _happen(state: ShopState, event: Event, sent_at: int, notes: list[str]) -> ShopState:
    assert not isinstance(event, ShopDefined | ShopDeleted | WhatIf)
    if isinstance(event, CapacityAdded | OvertimeAdded):
        message = f"{type_of(event)} is only for a what_if; to change the shop itself, send shop_defined again"
        raise InputError("invalid_value", message, "type")
    times = Times(state.facts.definition.clock)
    at = times.tick(event.at)
    facts = advanced(state.facts, event.event_id, at, sent_at)
    state = quotes.without_kept_plan(state)
    if isinstance(event, OrdersSynced):
        return _sync(state, facts, event, at, notes)
    if isinstance(event, operations.OperationEvent | OrderChanged | OrderCancelled):
        facts = lists.revived(facts, event.order_id, at, notes)
    if isinstance(event, AlternativeSelected):
        return select(replace(state, facts=facts), event)
    if isinstance(event, MachineDown):
        facts = record(facts, Down(at, event.machine, times.end_of_outage(at, event.until)), notes)
    elif isinstance(event, MachineUp):
        facts = record(facts, Up(at, event.machine), notes)
    elif isinstance(event, ResourceDown):
        capacity = next(one.capacity for one in facts.definition.resources if one.id == event.resource)
        part = None if event.amount == capacity else event.amount
        facts = record_attendance(facts, event.resource, Away(at, times.end_of_outage(at, event.until), part))
    elif isinstance(event, ResourceUp):
        facts = record_attendance(facts, event.resource, Back(at))
    elif isinstance(event, OrderPlaced):
        facts = orders.place(facts, event.order, at, notes)
    elif isinstance(event, OrderChanged | OrderCancelled):
        facts = orders.update(facts, event, at, notes)
    elif isinstance(event, StockReported):
        facts = record_stock(facts, Material(event.material, event.stock, event.receipts), at, notes)
    elif isinstance(event, TimeCorrected):
        facts = set_back(facts, at)
    elif not isinstance(event, TimePassed):
        facts = operations.update(facts, event, at, _planned_place(state, event), notes)
    return replace(
        state,
        facts=forget_the_old(state.facts, facts),
        held_cost=state.held_cost if isinstance(event, operations.FloorEvent | TimePassed) else 0,
        corrections=_corrections(state, _subjects(event), at),
    )


def _sync(state: ShopState, facts: Facts, event: OrdersSynced, at: int, notes: list[str]) -> ShopState:
    synced = lists.sync(facts, event, at, state.placements if any(one.progress for one in event.orders) else {}, notes)
    check_open_operations(synced, 0, "this list", "orders")
    names = lists.differences(facts, synced).names
    if not names and (at <= state.facts.now or facts.definition.real_time):
        state = quotes.keeping_the_plan(state)
    return replace(
        state,
        facts=forget_the_old(state.facts, synced),
        held_cost=0 if names else state.held_cost,
        corrections=_corrections(state, [("order", name) for name in names], at),
    )


def _subjects(event: Event) -> list[Subject]:
    if isinstance(event, MachineDown | MachineUp):
        return [("machine", event.machine)]
    if isinstance(event, ResourceDown | ResourceUp):
        return [("resource", event.resource)]
    if isinstance(event, StockReported):
        return [("material", event.material)]
    return (
        [("order", event.order_id)] if isinstance(event, operations.FloorEvent | OrderChanged | OrderCancelled) else []
    )


def _corrections(state: ShopState, subjects: list[Subject], at: int) -> list[Correction]:
    """Only the freeze needs them."""
    if at >= state.facts.now or not state.facts.definition.freeze:
        return state.corrections
    earlier = {one.subject: one for one in state.corrections}
    new = [Correction(state.turn + 1, min(at, earlier.pop(one).at) if one in earlier else at, one) for one in subjects]
    return [*earlier.values(), *new]


def _planned_place(state: ShopState, event: Event) -> Placement | None:
    """It tells only who is taken, so it is not looked up in a shop with no resources."""
    if not (isinstance(event, OperationStarted) and state.plan and state.plan.resources):
        return None
    return state.placement_of(event.order_id, event.operation)
