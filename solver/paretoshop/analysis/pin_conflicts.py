"""Refuses pins that cannot hold, and names the operations that clash."""

import bisect
from collections import defaultdict
from itertools import pairwise

import numpy as np

from paretoshop.analysis.bounds import earliest_times
from paretoshop.model.model import Model, pin_end
from paretoshop.model.shop import Shop, ShopOperation
from paretoshop.schedule.graph import Graph
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote


def check_pins_on_machines(shop: Shop) -> None:
    held = defaultdict(list)
    for step in shop.operations:
        if not step.pin:
            continue
        if step.pin.start < 0:
            raise _refusal(shop, step, ", but no work starts before 0")
        if duration := step.durations[step.pin.machine]:
            windows = shop.machines[step.pin.machine].windows
            clear_until = step.pin.start + (1 if step.source.resumable else duration)
            for start, end in windows[max(0, bisect.bisect_left(windows, (step.pin.start, 0)) - 1) :][:2]:
                if start < clear_until and end > step.pin.start:
                    span = f"from {_when(shop, start)} to {_when(shop, end)}"
                    raise _refusal(shop, step, f", which clashes with that machine's downtime {span}")
            held[step.pin.machine].append((step.pin.start, pin_end(shop, step), step))
    for spans in held.values():
        for (_, end, first), (start, _, second) in pairwise(sorted(spans, key=lambda span: span[0])):
            if start < end:
                raise _refusal(shop, second, f", which overlaps {first.name}, pinned there until {_when(shop, end)}")


def check_pins_in_jobs(model: Model) -> None:
    operations, shop = model.tables.operations[:-1], model.shop
    ready, _ = earliest_times(model)
    for number in np.flatnonzero(operations["pinned"] & (ready > operations["pin_start"])):
        earliest = _when(shop, int(ready[number]) * model.grid)
        if operations["job_prev"][number] == model.size:
            raise _refusal(shop, shop.operations[number], f", before the job's release at {earliest}")
        before = shop.operations[number - 1]
        reason = "breaks the job's order" if before.pin else "leaves no room"
        problem = f", which {reason}: after operation {quote(before.source.id)} it cannot start before {earliest}"
        raise _refusal(shop, shop.operations[number], problem)


def unmet_pins(model: Model, graph: Graph, exhausted: bool) -> InputError:
    """The refusal when the search found no way. `graph` holds its best attempt."""
    shop, timings = model.shop, graph.timings[: model.size]
    pinned = model.tables.operations["pinned"][:-1]
    advice = "; no schedule was found that avoids this" if len(model.tables.movable) else ""
    advice += " (a larger budget, or a baseline that keeps the pins, may help)" if advice and not exhausted else ""
    for number in np.flatnonzero(pinned & (timings["overrun"] > 0)):
        rivals = ", ".join(shop.operations[other].name for other in _queue_before(model, graph, int(number) - 1))
        problem = f", which leaves no room for operation {quote(shop.operations[number - 1].source.id)} before it"
        return _refusal(shop, shop.operations[number], problem + (f" along with {rivals}" if rivals else "") + advice)

    machine_of = model.tables.options["machine"][graph.nodes["option"][: model.size]]
    last_on: dict[int, int] = {}
    for number in np.argsort(timings["start"]):
        if not graph.nodes["duration"][number]:
            continue
        step, machine = shop.operations[number], shop.machines[model.machine_ids[machine_of[number]]]
        previous = last_on.get(machine_of[number])
        last_on[machine_of[number]] = int(number)
        free = 0 if previous is None else int(graph.nodes["end"][previous]) * model.grid
        family = machine.source.initial_family if previous is None else shop.operations[previous].source.family
        setup = machine.setups.get((family, step.source.family), 0)
        if step.pin and machine.working_time(free, step.pin.start) < shop.timeline.span(setup):
            source = "the machine's initial family" if previous is None else shop.operations[previous].name
            return _refusal(shop, step, f", which leaves no room for the setup of {setup} after {source}{advice}")
    raise AssertionError("the attempt breaks no pin")


def _queue_before(model: Model, graph: Graph, operation: int) -> list[int]:
    """A few of the operations that hold this one up."""
    nodes, job, rivals = graph.nodes, model.tables.operations["job"], list[int]()
    while operation < model.size and len(rivals) < 3:
        by_job = nodes["end"][nodes["job_prev"][operation]] + nodes["job_gap"][operation]
        before = int(nodes["machine_prev"][operation])
        if before < model.size and nodes["end"][before] + nodes["machine_gap"][operation] > by_job:
            rivals += [before] if job[before] != job[operation] else []
            operation = before
        else:
            operation = int(nodes["job_prev"][operation])
    return rivals


def _when(shop: Shop, ticks: int) -> str:
    number = str(shop.timeline.number(ticks))
    try:
        return f"{number} ({shop.timeline.timestamp(ticks)})" if shop.timeline.origin else number
    except OverflowError:
        return number


def _refusal(shop: Shop, step: ShopOperation, problem: str) -> InputError:
    assert step.pin is not None
    job = next(index for index, job in enumerate(shop.jobs) if job.source.id == step.job)
    path = f"instance.jobs[{job}].operations[{shop.jobs[job].operations.index(step)}].pinned"
    pin = f"it is pinned to machine {quote(step.pin.machine)} at {_when(shop, step.pin.start)}"
    return InputError("impossible_pin", f"{step.name}: {pin}{problem}", path)
