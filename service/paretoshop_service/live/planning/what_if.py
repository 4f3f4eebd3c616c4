"""A copy of a shop with some further events, and its plan as the answer to a `what_if`."""

from typing import TypeVar

from msgspec.structs import replace

from paretoshop_schemas import InputError, Machine, Plan, Resource, Window
from paretoshop_schemas.codec.event_decoding import supposed_events, within_what_if
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.event import Event, MachineDown, ResourceDown, WhatIf
from paretoshop_service.live.facts.apply import apply
from paretoshop_service.live.facts.outages import record_attendance
from paretoshop_service.live.facts.records import Away, Facts
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.live.facts.times import Times
from paretoshop_service.live.facts.validation import check_event, check_not_far_ahead, check_strictly, unit_of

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
            if _lies_ahead(event, copy.facts):
                ahead.append((index, event, notes))
            else:
                copy = apply(replace(copy, recent_events=[]), event, sent_at, notes)
            if unit_of(copy.facts.definition) != unit_of(facts.definition):
                raise InputError("invalid_value", "a what_if cannot change the shop's unit of time", "clock")
    for index, event, notes in ahead:
        with within_what_if(index):
            if isinstance(event, MachineDown | ResourceDown) and _lies_ahead(event, copy.facts):
                check_strictly(copy.facts, notes)
                warnings += [f"event {quote(event.event_id)}: {note}" for note in notes]
                copy = replace(copy, facts=_with_outage_ahead(copy.facts, event))
            else:
                copy = apply(replace(copy, recent_events=[]), event, sent_at, notes)
    if copy.facts.now > now:
        warnings.append(
            f"the events move now from {times.moment(now)} to {times.moment(copy.facts.now)}, so no waiting work "
            "begins earlier; to look ahead from now instead, give an order a release, or an outage an until"
        )
    return copy


def as_answer(plan: Plan, question: WhatIf, real: ShopState, copy: ShopState) -> Plan:
    """The copy's plan, compared with the current one of the real shop."""
    current, times = real.plan, Times(copy.facts.definition.clock)
    ends = current.ends if current else {}
    were_late = {
        name
        for name, order in real.facts.orders.items()
        if order.due is not None and ends.get(name, order.due) > order.due
    }
    warnings = list(plan.warnings)
    if real.needs_plan:
        warnings.append("the current plan lacks the shop's latest events, so the differences include their effects")
    elif current and current.operations and not ends:
        warnings.append("the current plan is from an earlier release, so orders cannot be compared with it")
    return replace(
        plan,
        request_id=question.event_id,
        revision=current.revision if current else 0,
        last_event_id=real.last_event_id,
        warnings=warnings,
        orders=[
            replace(one, previous_end=times.number(ends[one.order_id])) if one.order_id in ends else one
            for one in plan.orders
        ],
        becomes_late=[order.order_id for order in plan.late_orders if order.order_id not in were_late],
    )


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
