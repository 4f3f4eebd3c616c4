"""How busy each machine and resource is by day and by week, beside the hours in which it is open."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np

from paretoshop.analysis.waits import Wait
from paretoshop.jit.arrays import Floats, Ints, Table
from paretoshop.model.calendars import Calendar
from paretoshop.model.model import Model
from paretoshop.model.tables import BookingRow
from paretoshop.schedule.bookings import stints_of
from paretoshop.schedule.graph import Graph
from paretoshop.schedule.timetable import Placements, timetable_in
from paretoshop_schemas import Resource
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.messages.result import Loads, PeriodLoad
from paretoshop_schemas.timeline import tidy

MOST_DAYS, MOST_WEEKS = 35, 26


def loads_of(model: Model, graph: Graph, waits: Table[Wait], bookings: Table[BookingRow]) -> tuple[Loads, Loads]:
    """By day and by week, for a shop with a clock. They begin at now, or else on the day of the first start."""
    starts, ends = (column[: model.size] * model.grid for column in (graph.timings["start"], graph.nodes["end"]))
    now, last = model.situation.now, max(int(ends.max()), model.situation.busy_until)
    first_day = model.timeline.day_of(now if model.situation.machines else max(now, int(starts.min())))
    monday, last_day = first_day - timedelta(first_day.weekday()), model.timeline.day_of(max(now, last - 1))
    days = [first_day + timedelta(count) for count in range(min(MOST_DAYS, (last_day - first_day).days + 1) + 1)]
    weeks = [monday + timedelta(7 * count) for count in range(min(MOST_WEEKS, (last_day - monday).days // 7 + 1) + 1)]
    edges = np.maximum(now, [model.timeline.midnight(day) for day in (*days, *weeks)])

    rows: tuple[list[PeriodLoad], list[PeriodLoad]] = [], []
    machines, resources = model.numbering.machines, model.numbering.resources
    holdings = _holdings(model, graph, waits, bookings)
    for number, calendar in enumerate(model.calendars):
        is_machine, own = number < len(machines), holdings[holdings[:, 0] == number]
        owner = machines[number] if is_machine else resources[number - len(machines)]
        if is_machine and machines[number].unlimited:  # It has no capacity to fill.
            continue
        open_until = calendar.working_clock(edges).astype(float) * (
            owner.capacity if isinstance(owner, Resource) else 1
        )
        busy_until = _busy_until(calendar, own, edges)
        for found, part in zip(rows, (slice(len(days)), slice(len(days), None)), strict=True):
            lengths = (_lengths(model, until[part]) for until in (open_until, busy_until))
            found.append(PeriodLoad("machine" if is_machine else "resource", owner.id, *lengths))
    return Loads(_dates(days), rows[0]), Loads(_dates(weeks), rows[1])


def _holdings(model: Model, graph: Graph, waits: Table[Wait], bookings: Table[BookingRow]) -> Ints:
    """Rows of a calendar's number, a start, an end, an amount, and the changeover before the start, in ticks."""
    grid, count, situation = model.grid, len(model.numbering.machines), model.situation
    placements = timetable_in(graph).placements
    machines = model.tables.options["machine"][placements["option"]]
    work = [machines, placements["start"] * grid, placements["end"] * grid, ~placements["is_idle"], 0]
    set_up_at = np.where(placements["changeover_work"] > 0, placements["changeover_end"], placements["start"]) * grid
    changeovers = [machines, set_up_at, set_up_at, 1, waits["setup"] * grid]
    held = [count + bookings["resource"], bookings["start"] * grid, bookings["end"] * grid, bookings["amount"], 0]
    others: list[tuple[int, ...]] = [
        (model.numbering.machine_numbers[name], situation.now, state.free_at, 1, 0)
        for name, state in situation.machines.items()
    ]
    others += [
        (count + model.numbering.resource_numbers[one.resource], one.start, one.end, one.amount, 0)
        for one in situation.bookings
        if not one.is_outage
    ]
    others += _pauses_for_people(model, placements)
    parts = [np.stack(np.broadcast_arrays(*columns), axis=1) for columns in (work, changeovers, held)]
    return np.vstack([*parts, np.array(others, np.int64).reshape(-1, 5)]).astype(np.int64)


def _pauses_for_people(model: Model, placements: Placements) -> Iterator[tuple[int, ...]]:
    """As holdings of a negative amount, since the machine does not work then."""
    options, count = model.tables.options[placements["option"]], len(model.numbering.machines)
    paused = np.flatnonzero((placements["end"] - placements["start"] > options["duration"]) & ~placements["is_idle"])
    stints, away = stints_of(model, placements, paused)[0], defaultdict[int, list[Ints]](list)
    columns = stints["operation"], stints["resource"], stints["start"] * model.grid, stints["end"] * model.grid
    for operation, resource, start, end in zip(*(column.tolist() for column in columns), strict=True):
        closed = model.calendars[count + resource].pairs
        away[operation].append(closed[(closed[:, 0] < end) & (closed[:, 1] > start)].clip(start, end))
    for operation, spans in away.items():
        for start, end in Calendar(np.vstack(spans)).spans:
            yield int(options["machine"][operation]), start, end, -1, 0


def _busy_until(calendar: Calendar, holdings: Ints, edges: Ints) -> Floats:
    """For each edge, the amount times the working time that is held before it."""
    _, starts, ends, amounts, setups = holdings.T
    begins, ends = calendar.working_clock(starts) - setups, calendar.working_clock(ends)
    worked = np.clip(calendar.working_clock(edges)[:, None], begins, ends) - begins
    return np.asarray(worked.astype(float) @ amounts)


def _lengths(model: Model, sums: Floats) -> list[Number]:
    return list(map(tidy, (np.diff(sums) / model.timeline.per_unit).tolist()))


def _dates(edges: list[date]) -> list[str]:
    return [day.isoformat() for day in edges[:-1]]
