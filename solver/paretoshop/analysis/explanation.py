"""Says how busy each machine and resource is in a schedule, which is the bottleneck, and why jobs are late."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from paretoshop.analysis.bottleneck import main_bottleneck
from paretoshop.analysis.lateness import Lateness
from paretoshop.analysis.waits import Wait
from paretoshop.jit.arrays import Ints, Table
from paretoshop.model.calendars import Calendar
from paretoshop.model.model import Model
from paretoshop.model.tables import BookingRow
from paretoshop.schedule.graph import Graph
from paretoshop_schemas.messages.result import Explanation, MachineUse, ResourceUse
from paretoshop_schemas.timeline import tidy

Span = tuple[int, int]  # in ticks


def explain(
    model: Model,
    graph: Graph,
    waits: Table[Wait],
    bookings: Table[BookingRow],
    loads: Mapping[str, float],
    setups: Mapping[str, float],
) -> Explanation:
    """`loads` and `setups` are each machine's, in the durations as the sender stated them."""
    span = _span(model, graph, waits)
    machines, resources = list(_machine_use(model, span, loads, setups)), list(_resource_use(model, span, bookings))
    limited = [use for use in machines if use.processing and not use.unlimited]
    busiest = max(limited, key=lambda use: (use.utilisation, use.processing)).machine if limited else None
    jobs = model.tables.jobs
    suspects = np.flatnonzero(graph.nodes["end"][jobs["last"]] > jobs["due"])
    suspects = suspects[np.argsort(model.numbering.job_places[suspects])]
    late, blamed = Lateness(model, graph, waits).explain(suspects.tolist()) if len(suspects) else ([], {})
    explanation = Explanation(machines, busiest, late, resources)
    if resources or np.isfinite(model.tables.jobs["due"]).any():
        explanation.main_bottleneck = main_bottleneck(explanation, blamed)
    return explanation


def _span(model: Model, graph: Graph, waits: Table[Wait]) -> Span:
    """From when the first machine begins until the last one ends."""
    busy = np.flatnonzero(graph.nodes["duration"][: model.size] > 0)
    last = int(graph.nodes["end"][busy].max(initial=model.tables.busy_until))
    first = int((graph.timings["start"][busy] - waits["setup"][busy]).min(initial=last))
    return model.situation.now if model.tables.machines["load"].any() else first * model.grid, last * model.grid


def _machine_use(
    model: Model, span: Span, loads: Mapping[str, float], setups: Mapping[str, float]
) -> Iterator[MachineUse]:
    for machine, calendar in zip(model.numbering.machines, model.calendars, strict=False):
        load, setup = loads[machine.id], setups[machine.id]
        available = calendar.working_time(*span) / model.timeline.per_unit
        utilisation = min(1, (load + setup) / available) if available and not machine.unlimited else 0
        yield MachineUse(
            machine.id, tidy(load), tidy(setup), tidy(utilisation), machine.unlimited, machine.batch_capacity
        )


def _resource_use(model: Model, span: Span, bookings: Table[BookingRow]) -> Iterator[ResourceUse]:
    changes = [Counter[int]() for _ in model.numbering.resources]
    columns = (bookings["resource"], bookings["start"] * model.grid, bookings["end"] * model.grid, bookings["amount"])
    numbers = model.numbering.resource_numbers
    running = [
        (numbers[one.resource], one.start, one.end, one.amount) for one in model.situation.bookings if not one.is_outage
    ]
    for number, start, end, amount in [*zip(*(column.tolist() for column in columns), strict=True), *running]:
        changes[number][start] += amount
        changes[number][end] -= amount
    calendars = model.calendars[len(model.numbering.machines) :]
    for resource, calendar, own in zip(model.numbering.resources, calendars, changes, strict=True):
        times = np.array(sorted(time for time, change in own.items() if change), np.int64)
        used = np.cumsum([own[time] for time in times.tolist()], dtype=np.int64)
        held = float(np.diff(calendar.working_clock(times)).astype(float) @ used[:-1])
        times, used = _in_open_hours(calendar, times, used)
        available = resource.capacity * calendar.working_time(*span)
        yield ResourceUse(
            resource.id,
            resource.capacity,
            tidy(held / model.timeline.per_unit),
            tidy(min(1, held / available) if available else 0),
            list(zip(map(model.timeline.number, times.tolist()), used.tolist(), strict=True)),
        )


def _in_open_hours(calendar: Calendar, times: Ints, amounts: Ints) -> tuple[Ints, Ints]:
    """The same steps of a load, which falls to 0 while the calendar is closed. Paused work holds nobody at home."""
    if not len(times):
        return times, amounts
    edges = calendar.pairs.ravel()
    steps = np.union1d(times, edges[(edges > times[0]) & (edges < times[-1])])
    is_open = np.searchsorted(edges, steps, "right") % 2 == 0
    held = amounts[np.searchsorted(times, steps, "right") - 1] * is_open
    changes = np.diff(held, prepend=0) != 0
    return steps[changes], held[changes]
