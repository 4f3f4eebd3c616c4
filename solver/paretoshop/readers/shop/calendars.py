"""Shifts, and who follows them."""

from collections.abc import Sequence
from datetime import datetime

from paretoshop.readers.account import Account
from paretoshop.readers.cells.days import days_in, minute_of_day
from paretoshop.readers.shop.machines import Machines
from paretoshop.readers.shop.resources import Resources, listed
from paretoshop.readers.shop.times import When, as_moment
from paretoshop.readers.tables.table import Entry, Table
from paretoshop_schemas import Calendar, Clock, Machine, Resource, Shift, Window
from paretoshop_schemas.errors import did_you_mean, quote

ALL_SHIFTS = "shifts"


class Calendars:
    """Gives the machines and the resources their calendars."""

    def __init__(self, shifts: Sequence[Table], machines: Machines, resources: Resources, account: Account) -> None:
        self._machines, self._resources, self._account = machines, resources, account
        self._owners: list[Machine | Resource] = [*machines.by_id.values(), *resources.by_id.values()]
        self.by_id: dict[str, Calendar] = {}
        self._made_of: dict[str, list[str]] = {}
        for table in shifts:
            self._read_shifts(table)
        self._assign()

    def followed(self) -> list[Calendar]:
        used = {owner.calendar for owner in self._owners}
        for name in sorted(self.by_id.keys() - used - {part for made in self._made_of.values() for part in made}):
            self._account.warn(f"no machine, person or tool follows the calendar {quote(name)}")
        return [calendar for name, calendar in self.by_id.items() if name in used]

    def knows(self, name: str) -> bool:
        return name in self.by_id or name in self._machines.rows or bool(self._named(name))

    def change(self, name: str | None, window: Window, is_overtime: bool) -> None:
        """Closes or opens what has this name, or else the whole plant."""
        if name is None:
            calendars = list(self.by_id)
            stopped: Sequence[Machine | Resource] = [one for one in self._machines.by_id.values() if not one.calendar]
        elif name in self.by_id and (is_overtime or not self._named(name)):
            calendars, stopped = [name, *(whole for whole, made in self._made_of.items() if name in made)], []
        else:
            calendars, stopped = [], self._named(name)
        for calendar in map(self.by_id.__getitem__, calendars):
            (calendar.overtime if is_overtime else calendar.closed).append(window)
        for owner in () if is_overtime else stopped:
            owner.unavailable.append(window)

    def _named(self, name: str) -> list[Machine | Resource]:
        machines = [self._machines.by_id[one] for one in self._machines.named(name) if one in self._machines.by_id]
        return [*machines, *([self._resources.by_id[name]] if name in self._resources.by_id else [])]

    def _read_shifts(self, table: Table) -> None:
        """Rows that name a machine or a person make a calendar of that name."""
        owner = table.one("machine", "resource") or table.one("calendar")
        days, start, end = map(table.require, ("days", "from", "to"))
        for line in range(len(table.rows)):
            opens, closes = (column.entry(line).read(minute_of_day) for column in (start, end))
            if opens == closes == 0:
                raise end.entry(line).error("write 24:00 for a whole day, or remove the row for a day off")
            from_, to = (f"{minute // 60:02}:{minute % 60:02}" for minute in (opens, closes))
            shift = Shift(days.entry(line).read(days_in), from_, to)
            name = (owner and owner.filled_down[line]) or ALL_SHIFTS
            calendar = self.by_id.setdefault(name, Calendar(name))
            calendar.weekly = [*(calendar.weekly or []), shift]

    def _assign(self) -> None:
        for name in self.by_id:
            for owner in self._named(name):
                owner.calendar = name
        for owner in self._owners:
            rows = self._machines.rows if isinstance(owner, Machine) else self._resources.rows
            if entry := rows.get(owner.id, {}).get("calendar"):
                owner.calendar = self._calendar_in(entry)
        if self.by_id and not any(owner.calendar for owner in self._owners):
            if len(self.by_id) > 1:
                self._account.warn("no machine names a calendar, so all machines work all the shifts")
            name = self._united(list(self.by_id))
            for machine in self._machines.by_id.values():
                machine.calendar = name

    def _calendar_in(self, entry: Entry) -> str:
        names = [entry.text] if entry.text in self.by_id else listed(entry)
        for name in names:
            if name not in self.by_id:
                raise entry.error(f"no shifts are given for {quote(name)}{did_you_mean(name, self.by_id)}")
        return self._united(names)

    def _united(self, names: list[str]) -> str:
        if (name := " + ".join(names)) not in self.by_id:
            self.by_id[name] = Calendar(name, [shift for part in names for shift in self.by_id[part].weekly or []])
            self._made_of[name] = names
        return name


def keep_idle_until(machine: Machine, free: When, clock: Clock | None) -> None:
    if free > datetime.fromisoformat(clock.origin) if isinstance(free, datetime) and clock else free != 0:
        machine.unavailable.append(Window(0, as_moment(free)))
