"""A copy of a shop with some further events, for a `what_if`."""

from typing import TypeVar

from msgspec.structs import replace

from paretoshop_schemas import InputError, Machine, Resource, Window
from paretoshop_schemas.codec.event_decoding import supposed_events, within_what_if
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.event import CapacityAdded, Event, MachineDown, OvertimeAdded, ResourceDown, WhatIf
from paretoshop_service.live.facts.apply import apply
from paretoshop_service.live.facts.outages import record_attendance
from paretoshop_service.live.facts.records import Away, Down, Facts
from paretoshop_service.live.facts.reports import record
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.live.facts.times import Times
from paretoshop_service.live.facts.validation import check_event, check_not_far_ahead, check_strictly, unit_of
from paretoshop_service.live.floor.floor import Floor
from paretoshop_service.live.planning.capacity import with_capacity

Owner = TypeVar("Owner", Machine, Resource)


def supposed_state(state: ShopState, question: WhatIf, sent_at: int, warnings: list[str]) -> ShopState:
    """Raises InputError for an event that cannot apply. `sent_at` is the record's timestamp. Adds to `warnings`."""
    check_strictly(state.facts, warnings)
    check_event(question, state.facts)
    check_not_far_ahead(question, state.facts, state.facts.definition, sent_at)
    facts, times = state.facts, Times(state.facts.definition.clock)
    now = facts.now if question.at is None else max(facts.now, times.tick(question.at))
    facts = replace(facts, now=now, schema_version=max(facts.schema_version, question.schema_version))
    copy, ahead = replace(state, facts=facts, notes=[]), []
    for index, (event, notes) in enumerate(supposed_events(question, times.moment(now))):
        with within_what_if(index):
            if isinstance(event, CapacityAdded | OvertimeAdded):
                warnings += _unknown_fields(copy.facts, event, notes)
                copy = replace(copy, facts=with_capacity(copy.facts, event))
            elif _lies_ahead(event, copy.facts):
                ahead.append((index, event, notes))
            else:
                copy = apply(replace(copy, recent_events=[]), event, sent_at, notes)
            if unit_of(copy.facts.definition) != unit_of(facts.definition):
                raise InputError("invalid_value", "a what_if cannot change the shop's unit of time", "clock")
    for index, event, notes in sorted(ahead, key=lambda entry: times.tick(entry[1].at or 0)):
        with within_what_if(index):
            if isinstance(event, MachineDown | ResourceDown) and _lies_ahead(event, copy.facts):
                warnings += _unknown_fields(copy.facts, event, notes)
                copy = replace(copy, facts=_interrupting(_with_outage_ahead(copy.facts, event), event))
            else:
                copy = apply(replace(copy, recent_events=[]), event, sent_at, notes)
    if copy.facts.now > now:
        warnings.append(
            f"the events move now from {times.moment(now)} to {times.moment(copy.facts.now)}, so no waiting work "
            "begins earlier; to look ahead from now instead, give an order a release, or an outage an until"
        )
    return copy


def _unknown_fields(facts: Facts, event: Event, notes: list[str]) -> list[str]:
    """The warnings of an event that does not go through `apply`. A strict shop refuses it instead."""
    check_strictly(facts, notes)
    return [f"event {quote(event.event_id)}: {note}" for note in notes]


def _lies_ahead(event: Event, facts: Facts) -> bool:
    """Any other event moves now to its own time, but "down tomorrow" must leave today's work alone."""
    if not isinstance(event, MachineDown | ResourceDown):
        return False
    check_event(event, facts)
    times = Times(facts.definition.clock)
    return times.tick(event.at) > facts.now and times.end_of_outage(times.tick(event.at), event.until) is not None


def _with_outage_ahead(facts: Facts, event: MachineDown | ResourceDown) -> Facts:
    """As downtime of the definition, since a report would break off the work that runs now."""
    assert event.until is not None
    definition, window, times = facts.definition, Window(event.at, event.until), Times(facts.definition.clock)

    def closed(owner: Owner, name: str) -> Owner:
        return replace(owner, unavailable=[*owner.unavailable, window]) if owner.id == name else owner

    if isinstance(event, MachineDown):
        machines = [closed(one, event.machine) for one in definition.machines]
        return replace(facts, definition=replace(definition, machines=machines))
    capacities = {resource.id: resource.capacity for resource in definition.resources}
    if event.amount in (None, capacities[event.resource]):
        resources = [closed(one, event.resource) for one in definition.resources]
        return replace(facts, definition=replace(definition, resources=resources))
    return record_attendance(facts, event.resource, Away(times.tick(event.at), times.tick(event.until), event.amount))


def _interrupting(facts: Facts, event: MachineDown | ResourceDown) -> Facts:
    """With the report too, if the outage strikes running work that must then be done again, or be handed over."""
    times = Times(facts.definition.clock)
    at, until = times.tick(event.at), times.end_of_outage(times.tick(event.at), event.until)
    struck = [batch for batch in Floor(facts).batches if batch.end > at and not batch.is_broken_off]
    if isinstance(event, MachineDown):
        strikes = any(batch.machine == event.machine and not batch.may_pause for batch in struck)
        return record(facts, Down(at, event.machine, until), []) if strikes else facts
    capacity = next(one.capacity for one in facts.definition.resources if one.id == event.resource)
    strikes = any(
        event.resource in hold.holders and hold.first is None and (hold.rota or not batch.may_pause)
        for batch in struck
        for hold in batch.holds
    )
    is_whole = event.amount in (None, capacity)
    return record_attendance(facts, event.resource, Away(at, until)) if strikes and is_whole else facts
