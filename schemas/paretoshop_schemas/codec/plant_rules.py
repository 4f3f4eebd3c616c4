"""The rules for what a request and a live shop's definition both describe: all of a shop but its work."""

import re
from collections.abc import Mapping, Sequence

from paretoshop_schemas.codec import limits
from paretoshop_schemas.codec.leniency import not_a_time_of_day
from paretoshop_schemas.codec.material_rules import check_stock
from paretoshop_schemas.codec.need_rules import check_needs, check_needs_known, excess_in
from paretoshop_schemas.codec.rules import Rules
from paretoshop_schemas.errors import Path, did_you_mean, fault, quote
from paretoshop_schemas.messages.event import ShopDefined
from paretoshop_schemas.messages.request import (
    DAYS,
    TIME_OF_DAY,
    Calendar,
    Instance,
    Machine,
    Need,
    Number,
    Setup,
    Shift,
    Travel,
    Window,
)
from paretoshop_schemas.routes import location_of
from paretoshop_schemas.timeline import CENTURY_MS

NEVER_WITHOUT_CLOCK = 10**14  # ticks
_TIME_OF_DAY = re.compile(TIME_OF_DAY)


def check_plant(rules: Rules, plant: Instance | ShopDefined, path: Path) -> None:
    limits.check_plant(plant, path)
    for name in ("calendars", "setup_tables", "machines", "resources", "materials"):
        rules.check_ids(getattr(plant, name), (*path, name))
    calendars, tables = ({item.id: None for item in items} for items in (plant.calendars, plant.setup_tables))
    for index, calendar in enumerate(plant.calendars):
        _check_calendar(rules, calendar, (*path, "calendars", index))
    for index, table in enumerate(plant.setup_tables):
        _check_pairs(rules, table.setups, "setup", "any family", (*path, "setup_tables", index, "setups"))
    for index, machine in enumerate(plant.machines):
        here = (*path, "machines", index)
        _check_windows(rules, machine.unavailable, (*here, "unavailable"))
        _check_pairs(rules, machine.setups, "setup", "any family", (*here, "setups"))
        _check_kind(rules, machine, here)
        if machine.location == "":
            raise rules.invalid((*here, "location"), "{field} is empty: name one, or leave it out")
        rules.check_known(machine.calendar, calendars, "calendar", (*here, "calendar"))
        rules.check_known(machine.setup_table, tables, "setup_table", (*here, "setup_table"))
    for index, resource in enumerate(plant.resources):
        here = (*path, "resources", index)
        rules.check_count(resource.capacity, (*here, "capacity"))
        _check_windows(rules, resource.unavailable, (*here, "unavailable"))
        rules.check_known(resource.calendar, calendars, "calendar", (*here, "calendar"))
    capacities = {resource.id: resource.capacity for resource in plant.resources}
    for index, machine in enumerate(plant.machines):
        if machine.setup_needs:
            _check_setup_needs(rules, machine.setup_needs, capacities, (*path, "machines", index, "setup_needs"))
    for index, material in enumerate(plant.materials):
        check_stock(rules, material.stock, material.receipts, (*path, "materials", index))
    if plant.travel:
        _check_travel(rules, plant.travel, plant.machines, (*path, "travel"))


def _check_kind(rules: Rules, machine: Machine, path: Path) -> None:
    if machine.batch_capacity is not None:
        rules.check_quantity(machine.batch_capacity, (*path, "batch_capacity"))
    if machine.unlimited:
        for name in ("batch_capacity", "setups", "setup_table", "setup_needs"):
            if getattr(machine, name):
                problem = f"it is unlimited, so it has no batches and no changeovers: leave out {name}, or unlimited"
                raise rules.invalid((*path, name), problem)


def _check_setup_needs(rules: Rules, needs: list[Need], capacities: Mapping[str, int], path: Path) -> None:
    for index, need in enumerate(needs):
        if need.first is not None or need.handover:
            problem = "{field} cannot be used here, since a changeover holds its needs from start to end: leave it out"
            raise rules.invalid((*path, index, "handover" if need.handover else "first"), problem)
    check_needs(rules, [], needs, path)
    check_needs_known(rules, needs, capacities, path)
    if excess := excess_in(needs, capacities):
        place, problem = excess
        raise fault("impossible_operation", rules.message, (*path, place, "amount"), f"for a changeover, {problem}")


def _check_travel(rules: Rules, travel: list[Travel], machines: list[Machine], path: Path) -> None:
    locations = dict.fromkeys(map(location_of, machines))
    for index, entry in enumerate(travel):
        for field, name in (("from", entry.from_), ("to", entry.to)):
            if name is None or name in locations:
                continue
            if name in rules.machines:
                advice = f": that machine is at {quote(location_of(rules.machines[name]))}, so name this in its place"
            else:
                advice = f"{did_you_mean(name, locations)}: a machine is at its location, or else at its id"
            problem = f"{{field}} is {quote(name)}, but no machine is at that location{advice}"
            raise fault("unknown_location", rules.message, (*path, index, field), problem)
    _check_pairs(rules, travel, "travel", "any location", path)


def _check_calendar(rules: Rules, calendar: Calendar, path: Path) -> None:
    timeline = rules.timeline
    _check_windows(rules, calendar.closed, (*path, "closed"))
    _check_windows(rules, calendar.overtime, (*path, "overtime"))
    if calendar.weekly == []:
        problem = "{field} is empty, so it never opens: list its shifts, or leave weekly out if it is open all week"
        raise rules.invalid((*path, "weekly"), problem)
    if calendar.weekly and timeline.origin is None:
        raise rules.invalid((*path, "weekly"), "{field} needs a clock, which says when time 0 is and in what unit")
    if calendar.weekly and timeline.origin and not 1000 <= timeline.origin.year < 8000:
        raise rules.invalid((*path, "weekly"), "{field} needs a clock whose origin is between the years 1000 and 8000")
    if (shifts := len(calendar.weekly or ())) > limits.MOST_SHIFTS:
        raise rules.too_large((*path, "weekly"), f"{{field}} has {shifts:,} shifts", limits.MOST_SHIFTS)
    for index, shift in enumerate(calendar.weekly or ()):
        _check_shift(rules, shift, (*path, "weekly", index))
    closed_until = 0
    for start, end in sorted((timeline.point(one.start), timeline.point(one.end)) for one in calendar.closed):
        closed_until = max(closed_until, end) if start <= closed_until else closed_until
    has_overtime = any(max(0, timeline.point(one.start)) < timeline.point(one.end) for one in calendar.overtime)
    if closed_until >= (CENTURY_MS if timeline.origin else NEVER_WITHOUT_CLOCK) and not has_overtime:
        raise rules.invalid((*path, "closed"), "{field} covers all time from 0 on, so it never opens: end it sooner")


def _check_shift(rules: Rules, shift: Shift, path: Path) -> None:
    if not shift.days:
        raise rules.invalid(
            (*path, "days"), f"{{field}} is empty, so this shift never opens: list some of {', '.join(DAYS)}"
        )
    for index, day in enumerate(shift.days):
        if day not in DAYS:  # There may be 700,000, so the path is built only for a wrong one.
            rules.check_choice(day, DAYS, (*path, "days", index))
    for name, text in (("from", shift.from_), ("to", shift.to)):
        if not _TIME_OF_DAY.fullmatch(str(text)):
            raise rules.invalid((*path, name), not_a_time_of_day(text))
    if shift.from_ == "24:00" and shift.to in ("00:00", "0:00"):
        raise rules.invalid(path, "{field} ends as it begins, so it never opens: a whole day is from 00:00 to 24:00")


def _check_windows(rules: Rules, windows: list[Window], path: Path) -> None:
    for index, window in enumerate(windows):
        here = (*path, index)
        rules.check_moment(window.start, (*here, "start"))
        rules.check_moment(window.end, (*here, "end"))
        if rules.timeline.point(window.end) < rules.timeline.point(window.start):
            raise rules.invalid(
                here, f"{{field}} ends at {quote(window.end)}, before it starts at {quote(window.start)}"
            )


def _check_pairs(rules: Rules, entries: Sequence[Setup | Travel], kind: str, left_out: str, path: Path) -> None:
    """For setups and travel times. `left_out` is what a missing `from` or `to` stands for."""
    stated: dict[tuple[str | None, str | None], Number] = {}
    for index, entry in enumerate(entries):
        if entry.duration is None:
            raise fault("missing_field", rules.message, (*path, index, "duration"), "{field} is missing")
        if not 0 <= entry.duration <= rules.timeline.largest:
            rules.check_duration(entry.duration, (*path, index, "duration"))
        if stated.setdefault((entry.from_, entry.to), entry.duration) != entry.duration:
            before, after = (left_out if name is None else quote(name) for name in (entry.from_, entry.to))
            problem = f"the {kind} from {before} to {after} is given two different durations"
            raise fault("repeated_id", rules.message, (*path, index), problem)
