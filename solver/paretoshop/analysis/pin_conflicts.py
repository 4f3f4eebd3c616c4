"""Refuses pins that cannot hold, and names the operations that clash."""

import numpy as np

from paretoshop.analysis.bounds import earliest_times
from paretoshop.analysis.waits import waits_of
from paretoshop.model.model import Model
from paretoshop.schedule.graph import Graph
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote


def check_pins(model: Model) -> None:
    """Raises InputError for a conflict that no search could resolve."""
    if model.tables.operations["pinned"].any():
        _check_against_downtime(model)
        _check_against_each_other(model)
        _check_against_predecessors(model)


def _check_against_downtime(model: Model) -> None:
    tables, operations = model.tables, model.tables.operations
    for number in np.flatnonzero(operations["pin_start"] < 0).tolist():
        raise _refusal(model, number, ", but no work starts before 0")
    for number, option in zip(tables.pins["operation"].tolist(), tables.pins["option"].tolist(), strict=True):
        calendar = model.calendars[tables.options["machine"][option]]
        start = int(operations["pin_start"][number]) * model.grid
        clear = 1 if operations["resumable"][number] else int(model.durations[option]) * model.grid
        if calendar.working_time(start, start + clear) < clear:
            down, up = next(span for span in calendar.spans if span[1] > start)
            span = f"from {_when(model, down)} to {_when(model, up)}"
            raise _refusal(model, number, f", which clashes with that machine's downtime {span}")


def _check_against_each_other(model: Model) -> None:
    pins = model.tables.pins
    machines = model.tables.options["machine"][pins["option"]]
    for number in pins["operation"][pins["start"] < model.tables.machines["free_at"][machines]].tolist():
        raise _refusal(model, number, ", before that machine is free")
    for first in np.flatnonzero((machines[1:] == machines[:-1]) & (pins["start"][1:] < pins["end"][:-1])):
        other, until = model.numbering.operation_name(pins["operation"][first]), int(pins["end"][first]) * model.grid
        problem = f", which overlaps {other}, pinned there until {_when(model, until)}"
        raise _refusal(model, pins["operation"][first + 1], problem)


def _check_against_predecessors(model: Model) -> None:
    operations, arcs, (ready, ends) = model.tables.operations[:-1], model.arcs, earliest_times(model)
    for number in np.flatnonzero(operations["pinned"] & (ready > operations["pin_start"])).tolist():
        earliest, into = _when(model, int(ready[number]) * model.grid), arcs[arcs["target"] == number]
        deciding = into["source"][ends[into["source"]] + into["lag"] >= ready[number]]
        if not len(deciding):
            raise _refusal(model, number, f", before the job's release at {earliest}")
        reason = "breaks the job's order" if operations["pinned"][deciding[0]] else "leaves no room"
        problem = (
            f", which {reason}: after {_name_beside(model, deciding[0], number)} it cannot start before {earliest}"
        )
        raise _refusal(model, number, problem)


def unmet_pins(model: Model, graph: Graph, exhausted: bool) -> InputError:
    """The refusal when the search found no way. `graph` holds its best attempt."""
    pinned, waits = model.tables.operations["pinned"][:-1], waits_of(model.tables, graph)
    advice = "; no schedule was found that avoids this" if len(model.tables.movable) else ""
    advice += " (a larger budget, or a baseline that keeps the pins, may help)" if advice and not exhausted else ""
    for number in np.flatnonzero(pinned & (graph.timings["overrun"][: model.size] > 0)).tolist():
        before = int(waits["predecessor"][number])
        rivals = ", ".join(map(model.numbering.operation_name, _rivals(model, graph, before)))
        problem = f", which leaves no room for {_name_beside(model, before, number)} before it"
        return _refusal(model, number, problem + (f" along with {rivals}" if rivals else "") + advice)

    machine_of = model.tables.options["machine"][graph.nodes["option"][: model.size]]
    last_on: dict[int, int] = {}
    for number in np.argsort(graph.timings["start"][: model.size]):
        if not graph.nodes["duration"][number]:
            continue
        previous, last_on[machine_of[number]] = last_on.get(machine_of[number]), int(number)
        left_at = (
            model.tables.machines["free_at"][machine_of[number]] if previous is None else graph.nodes["end"][previous]
        )
        free = int(left_at) * model.grid
        start, setup = (int(column[number]) * model.grid for column in (graph.timings["start"], waits["setup"]))
        if pinned[number] and model.calendars[machine_of[number]].working_time(free, start) < setup:
            source = "the machine's initial family" if previous is None else model.numbering.operation_name(previous)
            problem = f", which leaves no room for the setup of {model.timeline.number(setup)} after {source}"
            return _refusal(model, number, problem + advice)
    raise AssertionError("the attempt breaks no pin")


def _rivals(model: Model, graph: Graph, operation: int) -> list[int]:
    """A few operations of other jobs that hold this one up."""
    job_of, rivals = model.numbering.job_of, list[int]()
    while (cause := int(graph.timings["cause"][operation])) < model.size and len(rivals) < 3:
        rivals += [cause] if job_of[cause] != job_of[operation] else []
        operation = cause
    return rivals


def _name_beside(model: Model, operation: int, other: int) -> str:
    """Without its job, if that is the other's too."""
    numbering = model.numbering
    if numbering.job_of[operation] == numbering.job_of[other]:
        return f"operation {quote(numbering.operations[operation].id)}"
    return numbering.operation_name(operation)


def _when(model: Model, ticks: int) -> str:
    number = str(model.timeline.number(ticks))
    try:
        return f"{number} ({model.timeline.timestamp(ticks)})" if model.timeline.origin else number
    except OverflowError:
        return number


def _refusal(model: Model, operation: int, problem: str) -> InputError:
    pin, start = model.numbering.operations[operation].pinned, int(model.tables.operations["pin_start"][operation])
    assert pin is not None
    place = f"it is pinned to machine {quote(pin.machine)} at {_when(model, start * model.grid)}"
    message = f"{model.numbering.operation_name(operation)}: {place}{problem}"
    return InputError("impossible_pin", message, f"{model.numbering.path(operation)}.pinned")
