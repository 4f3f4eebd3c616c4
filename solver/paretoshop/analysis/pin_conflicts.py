"""Refuses pins that cannot hold, and names the operations that clash."""

from collections import Counter

import numpy as np

from paretoshop.analysis.alone import earliest_starts, earliest_times
from paretoshop.model.features import Feature
from paretoshop.model.model import Model
from paretoshop.model.pins import calendars_of_pin
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote


def check_pins(model: Model) -> None:
    """Raises InputError for a conflict that no search could resolve."""
    if Feature.PINS in model.features:
        _check_against_downtime(model)
        _check_against_each_other(model)
        _check_against_capacities(model)
        _check_against_predecessors(model)
        _check_against_needs(model)


def _check_against_downtime(model: Model) -> None:
    tables, operations, machines = model.tables, model.tables.operations, len(model.tables.machines)
    for number in np.flatnonzero(operations["pin_start"] < 0).tolist():
        raise pin_refusal(model, number, ", but no work starts before 0")
    for number, option in sorted(zip(tables.pins["operation"].tolist(), tables.pins["option"].tolist(), strict=True)):
        start, duration = int(operations["pin_start"][number]) * model.grid, int(model.durations[option]) * model.grid
        holds = model.holds.fixed_holds(option)
        firsts = [(machines + hold.resource, min(duration, hold.first * model.grid)) for hold in holds if hold.first]
        unbroken = max([1, *(length for _, length in firsts)]) if operations["resumable"][number] else duration
        throughout = calendars_of_pin(model.holds, tables.options, option, len(model.calendars))
        for owner, length in [*((owner, unbroken) for owner in throughout), *firsts]:
            if model.calendars[owner].working_time(start, start + length) < length:
                down, up = next(span for span in model.calendars[owner].spans if span[1] > start)
                whose = "that machine's" if owner < machines else f"{_resource_name(model, owner - machines)}'s"
                span = f"from {when(model, down)} to {when(model, up)}"
                raise pin_refusal(model, number, f", which clashes with {whose} downtime {span}")


def _check_against_capacities(model: Model) -> None:
    bookings, capacities = model.tables.bookings, model.tables.resources["capacity"].tolist()
    columns = (bookings[name].tolist() for name in ("resource", "start", "end", "amount", "operation"))
    steps = [
        step
        for resource, start, end, amount, operation in zip(*columns, strict=True)
        for step in ((resource, start, amount, operation), (resource, end, -amount, operation))
    ]
    used, holders = 0, Counter[int]()
    for resource, time, change, operation in sorted(steps):
        used += change
        holders[operation] += change
        if change > 0 and used > capacities[resource] and (pins := [one for one in +holders if one < model.size]):
            others = ", ".join(map(model.numbering.operation_name, pins[:-1][-3:])) or "what is in use or missing"
            short = f"{used} of {_resource_name(model, resource)} at {when(model, time * model.grid)}"
            raise pin_refusal(model, pins[-1], f", which with {others} takes {short}, of {capacities[resource]}")
        if not holders[operation]:
            del holders[operation]


def _resource_name(model: Model, resource: int) -> str:
    return f"resource {quote(model.numbering.resources[resource].id)}"


def _check_against_each_other(model: Model) -> None:
    pins = model.tables.pins
    machines = model.tables.options["machine"][pins["option"]]
    for number in pins["operation"][pins["start"] < model.tables.machines["free_at"][machines]].tolist():
        raise pin_refusal(model, number, ", before that machine is free")
    for first in np.flatnonzero((machines[1:] == machines[:-1]) & (pins["start"][1:] < pins["end"][:-1])):
        other, until = model.numbering.operation_name(pins["operation"][first]), int(pins["end"][first]) * model.grid
        problem = f", which overlaps {other}, pinned there until {when(model, until)}"
        raise pin_refusal(model, pins["operation"][first + 1], problem)


def _check_against_predecessors(model: Model) -> None:
    operations, arcs, (ready, _) = model.tables.operations[:-1], model.arcs, earliest_times(model)
    has_pin = np.array([step.pinned is not None for step in model.numbering.operations])
    for number in np.flatnonzero(has_pin & (ready > operations["pin_start"])).tolist():
        earliest, sources = when(model, int(ready[number]) * model.grid), arcs["source"][arcs["target"] == number]
        if not len(sources) or ready[number] == model.tables.jobs["release"][operations["job"][number]]:
            raise pin_refusal(model, number, f", before the job's release at {earliest}")
        before = int(sources[(ready + model.shortest)[sources].argmax()])
        reason = "breaks the job's order" if has_pin[before] else "leaves no room"
        problem = f"after {model.numbering.name_beside(before, number)} it cannot start before {earliest}"
        raise pin_refusal(model, number, f", which {reason}: {problem}")


def _check_against_needs(model: Model) -> None:
    """For the pins that stand in a queue, which the other checks do not see."""
    rows = model.tables.operations[:-1]
    is_queued = np.array([step.pinned is not None for step in model.numbering.operations]) & ~rows["pinned"]
    starts = earliest_starts(model) if is_queued.any() else rows["pin_start"]
    for number in np.flatnonzero(is_queued & (starts > rows["pin_start"])).tolist():
        problem = ", which is a time at which not all that it needs is open, free and in stock"
        raise pin_refusal(model, number, problem)


def when(model: Model, ticks: int) -> str:
    number = str(model.timeline.number(ticks))
    try:
        return f"{number} ({model.timeline.timestamp(ticks)})" if model.timeline.origin else number
    except OverflowError:
        return number


def place_of_pin(model: Model, operation: int) -> str:
    pin, start = model.numbering.operations[operation].pinned, int(model.tables.operations["pin_start"][operation])
    assert pin is not None
    return f"machine {quote(pin.machine)} at {when(model, start * model.grid)}"


def pin_refusal(model: Model, operation: int, problem: str) -> InputError:
    """Only for a pin that is proven not to hold."""
    message = f"{model.numbering.operation_name(operation)}: it is pinned to {place_of_pin(model, operation)}{problem}"
    return InputError("impossible_pin", message, f"{model.numbering.path(operation)}.pinned")
