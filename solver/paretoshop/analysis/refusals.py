"""Says why a shop gets no schedule: an operation that can never run, or what the search's best attempt still breaks."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from paretoshop.analysis.alone import first_chances
from paretoshop.analysis.pin_conflicts import pin_refusal, place_of_pin, when
from paretoshop.analysis.waits import sequence_of, waits_of
from paretoshop.model.calendars import Calendar
from paretoshop.model.horizon import CYCLE
from paretoshop.model.model import Model
from paretoshop.model.tables import FAR, NEVER
from paretoshop.schedule.graph import Graph
from paretoshop_schemas import InputError, Need
from paretoshop_schemas.errors import quote
from paretoshop_schemas.routes import choices_of, needs_of

MOST_CREWS = 100
NO_TIME = "finds no time in which all that it needs is open and free"


class ImpossibleOperationsError(InputError):
    """It is about the first of several. `all` has an error for each, so that a live shop can leave them all out."""

    def __init__(self, errors: list[InputError]) -> None:
        super().__init__(errors[0].code, errors[0].message, errors[0].path)
        self.all = errors


def check_operations(model: Model) -> None:
    """Raises for the operations that could not run even in an empty shop."""
    if model.horizon.end == NEVER and not len(model.tables.holds):
        return
    horizon, (starts, ends) = model.horizon, first_chances(model)
    last_chance = min(horizon.limit, horizon.settled + CYCLE) // model.grid if horizon.end < NEVER else FAR
    # Work that may pause gets further with a later horizon, as long as there is one.
    may_get_further = model.tables.operations["resumable"][:-1] & (horizon.end < horizon.limit)
    hopeless = np.flatnonzero((starts >= last_chance) | (~may_get_further & (ends > model.tables.horizon)))
    first_of_jobs = hopeless[
        np.unique(model.numbering.job_places[model.numbering.job_of[hopeless]], return_index=True)[1]
    ]
    if errors := [
        _impossible(model, number, starts[number] < last_chance)
        for number in first_of_jobs.tolist()
        if model.numbering.places[number] >= 0
    ]:
        raise ImpossibleOperationsError(errors)


def _impossible(model: Model, number: int, can_start: bool) -> InputError:
    numbering, step = model.numbering, model.numbering.operations[number]
    option, duration = (
        numbering.usable_options(number)[0],
        int(model.durations[model.first_options[number]]) * model.grid,
    )
    needs = needs_of(step, option)
    throughout = [need for need in needs if not need.first]
    longest = _longest_stretch(model, option.machine, throughout)
    if int(model.tables.operations["job_gap"][number]) * model.grid >= model.horizon.limit:
        problem = "it could not start within 100 years, which is as far as weekly calendars are followed"
    elif step.resumable and can_start:
        problem = f"it could not end within 100 years of the hours in which {_who(option.machine, throughout)}"
        problem += ": check its duration, or add working hours"
    elif not step.resumable and 0 < longest < duration:
        stretch = f"the longest stretch in which {_who(option.machine, throughout)} is {model.timeline.number(longest)}"
        problem = (
            f"it takes {model.timeline.number(duration)}, but {stretch}: make it resumable, split it, or add overtime"
        )
    else:
        problem = f"there is no time at which {_who(option.machine, needs)} for long enough, with enough capacity"
        problem += ": change a calendar or a need"
    others = "; no other option of it fits either" * (len(numbering.usable_options(number)) > 1)
    return InputError(
        "impossible_operation", f"{numbering.operation_name(number)}: {problem}{others}", numbering.path(number)
    )


def _who(machine: str, needs: list[Need]) -> str:
    names = [f"machine {quote(machine)}", *map(_choices_in, needs)]
    return f"{' and '.join(dict.fromkeys(names))} {'are open together' if needs else 'is open'}"


def _choices_in(need: Need) -> str:
    names = list(map(quote, choices_of(need)))
    return f"one of {', '.join(names[:4])}{', ...' * (len(names) > 4)}" if names[1:] else names[0]


def _longest_stretch(model: Model, machine: str, needs: list[Need]) -> int:
    """In which the machine and some choice of resources are open; 0 if there are too many choices to tell."""
    numbering, longest = model.numbering, 0
    own, others = model.calendars[numbering.machine_numbers[machine]], model.calendars[len(numbering.machines) :]
    # Resources share their calendars, so few are left of many choices.
    choices = [{others[numbering.resource_numbers[name]] for name in choices_of(need)} for need in needs]
    for crew in itertools.product(*choices) if math.prod(map(len, choices)) <= MOST_CREWS else ():
        spans = Calendar.joint([own, *crew]).open_spans(model.situation.now, min(model.horizon.end, FAR))
        longest = max(longest, int(np.diff(spans).max(initial=0)))
    return longest


class _Breach(NamedTuple):
    """An operation, a pinned one if that is involved, and what it does. Only pins can make a breach certain."""

    operation: int
    problem: str
    is_certain: bool = False


def no_schedule(model: Model, graph: Graph, exhausted: bool) -> InputError:
    """The refusal when the search found no way. `graph` holds its best attempt. Only a proof blames a pin."""
    numbering = model.numbering
    number, problem, is_certain = _broken_limit(model, graph) or _broken_changeover(model, graph)
    is_pinned, has_choice = numbering.operations[number].pinned, (numbering.places[model.tables.movable] >= 0).any()
    if is_pinned and (is_certain or not has_choice):
        return pin_refusal(model, number, f", which {problem}")
    advice = ""
    if not exhausted:
        has_pins = any(step.pinned for step in numbering.operations)
        advice = f" (a larger budget{', or a baseline that keeps the pins,' * has_pins} may help)"
    subject = f"its pin to {place_of_pin(model, number)}" if is_pinned else "it"
    message = (
        f"{numbering.operation_name(number)}: no schedule was found, which is no proof that there is none{advice}; "
        f"in the closest attempt, {subject} {problem}"
    )
    return InputError("no_schedule_found", message, numbering.path(number) + (".pinned" if is_pinned else ""))


def no_way_alone(model: Model, graph: Graph, job: int) -> InputError:
    """The refusal of a job that broke a limit in every try with the shop to itself. `graph` holds the last."""
    numbering = model.numbering
    first, end = int(numbering.firsts[job]), int(numbering.ends[job])
    number = first + int(graph.timings["overrun"][first:end].argmax())
    arcs = model.arcs[slice(*np.searchsorted(model.arcs["target"], [number, number + 1]))]
    sources = arcs["source"][graph.timings["start"][number] - graph.nodes["end"][arcs["source"]] > arcs["max_lag"]]
    problem = _misses_wait(model, int(sources[0]), number) if len(sources) else NO_TIME
    message = (
        f"{numbering.operation_name(number)}: no schedule was found, which is no proof that there is none; "
        f"even with no other work in the shop, it {problem}"
    )
    return InputError("no_schedule_found", message, numbering.path(number))


def _misses_wait(model: Model, source: int, target: int) -> str:
    wait = model.numbering.operations[source].max_wait_after
    return f"cannot start within the max_wait_after of {wait} of {model.numbering.name_beside(source, target)}"


def _broken_limit(model: Model, graph: Graph) -> _Breach | None:
    numbering, arcs, operations = model.numbering, model.arcs, model.tables.operations[:-1]
    starts, ends = graph.timings["start"][: model.size], graph.nodes["end"][: model.size]
    for arc in np.flatnonzero(starts[arcs["target"]] - ends[arcs["source"]] > arcs["max_lag"]).tolist():
        source, target = int(arcs["source"][arc]), int(arcs["target"][arc])
        if numbering.operations[source].pinned:
            wait = f"max_wait_after of {numbering.operations[source].max_wait_after}"
            problem = f"leaves {numbering.name_beside(target, source)} no way to follow within its {wait}"
            return _Breach(source, problem, bool(operations["pinned"][[source, target]].all()))
        return _Breach(target, _misses_wait(model, source, target))
    for number in np.flatnonzero(ends > model.tables.horizon).tolist():
        return _Breach(number, NO_TIME)
    is_broken = (operations["pinned"] & (graph.timings["overrun"][: model.size] > 0)) | (
        starts > operations["latest_start"]
    )
    for number in np.flatnonzero(is_broken).tolist():
        before = int(graph.timings["cause"][number])
        if not numbering.operations[number].pinned:
            limit, start = (
                when(model, int(times[number]) * model.grid) for times in (operations["latest_start"], starts)
            )
            if operations["is_milestone"][number]:
                return _Breach(number, f"ends at {start}, after its deadline of {limit}")
            return _Breach(number, f"cannot start by {limit}")
        if before >= model.size:
            return _Breach(number, "is a time at which not all that it needs is open and free")
        rivals = ", ".join(map(numbering.operation_name, _rivals(model, graph, before)))
        along = f" along with {rivals}" if rivals else ""
        return _Breach(number, f"leaves no room for {numbering.name_beside(before, number)} before it{along}")
    for number in np.flatnonzero(graph.timings["overrun"][: model.size] > 0).tolist():
        if uses := numbering.operations[number].consumes:
            return _Breach(number, f"finds too little of {' or '.join(quote(use.material) for use in uses)} in stock")
    return None


def _broken_changeover(model: Model, graph: Graph) -> _Breach:
    machine_of, waits = (
        model.tables.options["machine"][graph.nodes["option"][: model.size]],
        waits_of(model.tables, graph),
    )
    last_on: dict[int, int] = {}
    for number in sorted(sequence_of(model.tables, graph).tolist(), key=graph.timings["start"].__getitem__):
        machine = int(machine_of[number])
        previous, last_on[machine] = last_on.get(machine), number
        free = model.tables.machines["free_at"][machine] if previous is None else graph.nodes["end"][previous]
        start, setup = (int(column[number]) * model.grid for column in (graph.timings["start"], waits["setup"]))
        if model.calendars[machine].working_time(int(free) * model.grid, start) < setup:
            source = "the machine's initial family" if previous is None else model.numbering.operation_name(previous)
            is_fixed = model.tables.operations["pinned"][[number, number if previous is None else previous]].all()
            is_certain = bool(is_fixed) and not _may_come_between(model, machine, start // model.grid - int(free))
            problem = f"leaves no room for the setup of {model.timeline.number(setup)} after {source}"
            return _Breach(number, problem, is_certain)
    raise AssertionError("the attempt breaks nothing")


def _may_come_between(model: Model, machine: int, gap: int) -> bool:
    """Whether any work that is free to move is short enough for a gap, where it might spare the changeover."""
    is_free = np.repeat(~model.tables.operations["pinned"][:-1], model.option_counts)
    is_there = model.tables.options["machine"][: len(is_free)] == machine
    return bool((is_free & is_there & (model.durations > 0) & (model.durations <= gap)).any())


def _rivals(model: Model, graph: Graph, operation: int) -> list[int]:
    """A few operations of other jobs that hold this one up."""
    job_of, positions, rivals = model.numbering.job_of, graph.nodes["position"], list[int]()
    while (cause := int(graph.timings["cause"][operation])) < model.size and positions[cause] < positions[operation]:
        rivals += [cause] if job_of[cause] != job_of[operation] else []
        operation = cause
    return rivals[:3]
