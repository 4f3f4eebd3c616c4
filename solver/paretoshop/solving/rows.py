"""A timed graph as the rows of a result, in the sender's ids and unit."""

from typing import Any

import numpy as np

from paretoshop.analysis.waits import Wait
from paretoshop.jit.arrays import Ints, Table
from paretoshop.model.model import Model
from paretoshop.model.resources import Timed, bookings_for
from paretoshop.model.tables import BookingRow
from paretoshop.schedule.graph import Graph
from paretoshop_schemas import InputError, ScheduledOperation
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.messages.result import Downtime
from paretoshop_schemas.timeline import MOST_TICKS, Timeline


def bookings_of(model: Model, graph: Graph) -> tuple[Table[BookingRow], list[list[str]]]:
    """What the operations hold, and the ids of each one's resources."""
    nodes, timings = graph.nodes[: model.size], graph.timings[: model.size]
    tables = model.tables
    timed = Timed(
        np.arange(model.size), tables.options[nodes["option"]], timings["picked"], timings["start"], nodes["end"]
    )
    return resources_of(model, timed)


def resources_of(model: Model, timed: Timed) -> tuple[Table[BookingRow], list[list[str]]]:
    """Likewise for some of the operations. The list has an entry for every one."""
    bookings = bookings_for(model.tables.holds, model.tables.choices, timed)
    held: list[list[str]]
    held, names = [[] for _ in range(model.size)], [resource.id for resource in model.numbering.resources]
    for operation, resource in zip(bookings["operation"].tolist(), bookings["resource"].tolist(), strict=True):
        held[operation].append(names[resource])
    return bookings, held


def rows_of(model: Model, graph: Graph, waits: Table[Wait], held: list[list[str]]) -> list[ScheduledOperation]:
    numbering, timeline, nodes = model.numbering, model.timeline, graph.nodes[: model.size]
    if int(nodes["end"].max()) * model.grid > 2 * MOST_TICKS:
        problem = f"the schedule would end after {2 * timeline.largest}: use a larger unit of time"
        raise InputError("invalid_value", problem, "instance")
    times = [graph.timings["start"][: model.size] * model.grid, nodes["end"] * model.grid]
    columns: list[list[Any]] = [
        [numbering.jobs[job].id for job in numbering.job_of.tolist()],
        [operation.id for operation in numbering.operations],
        [numbering.machines[at].id for at in model.tables.options["machine"][nodes["option"]].tolist()],
        *(_numbers(timeline, ticks) for ticks in times),
        *(_timestamps(timeline, times) if timeline.origin else [[None] * model.size] * 2),
        _numbers(timeline, waits["setup"] * model.grid),
        [operation.pinned is not None for operation in numbering.operations],
        held,
    ]
    rows = list(map(ScheduledOperation, *columns))
    return [rows[number] for number in numbering.listed.tolist()]


def downtime_until(model: Model, horizon: Number) -> list[Downtime]:
    """What begins before the last schedule ends."""
    last, found = model.timeline.point(horizon), list[Downtime]()
    for machine, calendar in zip(model.numbering.machines, model.calendars, strict=False):
        windows = calendar.windows[calendar.windows["start"] < last]
        starts, ends = (_numbers(model.timeline, windows[name]) for name in ("start", "end"))
        found += [Downtime(machine.id, start, end) for start, end in zip(starts, ends, strict=True)]
    return found


def _numbers(timeline: Timeline, ticks: Ints) -> list[Number]:
    whole, rest = np.divmod(ticks, timeline.per_unit)
    return list(map(timeline.number, ticks.tolist()) if rest.any() else whole.tolist())


def _timestamps(timeline: Timeline, columns: list[Ints]) -> list[list[str]]:
    try:
        known = {ticks: timeline.timestamp(ticks) for ticks in np.unique(columns).tolist()}
    except OverflowError:
        problem = "the schedule would end after the year 9999: check the clock's origin and unit"
        raise InputError("invalid_value", problem, "instance.clock") from None
    return [[known[ticks] for ticks in column.tolist()] for column in columns]
