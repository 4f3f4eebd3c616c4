"""Operations whose machine and start are given. They stand in no queue: other work flows around them."""

import functools
from collections.abc import Sequence

import numpy as np

from paretoshop.jit.arrays import Ints, Table, ranges_of, table
from paretoshop.model.calendars import Calendar
from paretoshop.model.numbering import Numbering
from paretoshop.model.resources import Holds
from paretoshop.model.tables import BookingRow, MachineRow, OperationRow, OptionRow, PinRow
from paretoshop.model.ticks import Ticks


def pin_starts(numbering: Numbering, ticks: Ticks, operations: Table[OperationRow]) -> None:
    pinned = np.flatnonzero(operations["pinned"])
    moments = [step.pinned.start for step in numbering.operations if step.pinned]
    operations["pin_start"][pinned] = ticks.points(moments, lambda at: numbering.job_name(pinned[at]))


def time_pins(
    calendars: Sequence[Calendar],
    holds: Holds,
    operations: Table[OperationRow],
    options: Table[OptionRow],
    starts: Ints,
) -> None:
    """Each is taken to pause over every window in its way. `pin_conflicts` refuses one that may not.

    Only a plain pin has a fixed end and holds fixed resources. Any other queues like the rest of the work, with its
    start as both its earliest and its latest.
    """
    joint = functools.cache(lambda *owners: Calendar.joint([calendars[owner] for owner in owners]))
    is_plain = (operations["end_option"] == operations["first_option"] + 1) & (
        operations["end_flow"] == operations["first_flow"]
    )
    is_plain &= ~(options["is_unlimited"] | options["is_oven"] | options["needs_setter"])[operations["first_option"]]
    for number in np.flatnonzero(operations["pinned"]).tolist():
        option, start = int(operations["first_option"][number]), int(operations["pin_start"][number])
        if is_plain[number] and not holds.has_choice(option):
            calendar = joint(*calendars_of_pin(holds, options, option, len(calendars)))
            operations["pin_end"][number] = calendar.after_working(start, int(options["duration"][option]))
        else:
            own = options[option : operations["end_option"][number]]
            own["queues"] = own["duration"] > 0
            operations["pinned"][number] = False
            operations["latest_start"][number] = min(start, operations["latest_start"][number])
            starts[number] = max(start, starts[number])


def calendars_of_pin(holds: Holds, options: Table[OptionRow], option: int, calendars: int) -> list[int]:
    """The numbers of those in which it works: its machine's, and those of what it holds throughout."""
    machines = calendars - len(holds.resources)
    return [
        int(options["machine"][option]),
        *(machines + one.resource for one in holds.fixed_holds(option) if not one.first),
    ]


def pin_bookings(holds: Holds, operations: Table[OperationRow], options: Table[OptionRow]) -> Table[BookingRow]:
    found = []
    for number in np.flatnonzero(operations["pinned"]).tolist() if len(holds.rows) else ():
        option, start, end = (operations[name][number] for name in ("first_option", "pin_start", "pin_end"))
        for hold in holds.fixed_holds(option):
            until = start + min(hold.first, options["duration"][option]) if hold.first else end
            found.append((hold.resource, number, start, until, hold.amount))
    rows = table(BookingRow, len(found))
    rows[:] = found
    return rows


def pin_rows(operations: Table[OperationRow], options: Table[OptionRow], machines: Table[MachineRow]) -> Table[PinRow]:
    """The pins that hold a machine. Gives each machine its range of them."""
    holding = np.flatnonzero(operations["pinned"] & (operations["pin_end"] > operations["pin_start"]))
    machine_of = options["machine"][operations["first_option"]]
    holding = holding[np.lexsort((operations["pin_start"][holding], machine_of[holding]))]
    pins = table(PinRow, len(holding))
    pins["start"], pins["end"] = operations["pin_start"][holding], operations["pin_end"][holding]
    pins["operation"], pins["option"] = holding, operations["first_option"][holding]
    machines["first_pin"], machines["end_pin"] = ranges_of(np.bincount(machine_of[holding], minlength=len(machines)))
    return pins
