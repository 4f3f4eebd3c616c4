"""Operations whose machine and start are given. They stand in no queue: other work flows around them."""

from collections.abc import Sequence

import numpy as np

from paretoshop.jit.arrays import Table, ranges_of, table
from paretoshop.model.calendars import Calendar
from paretoshop.model.numbering import Numbering
from paretoshop.model.tables import MachineRow, OperationRow, OptionRow, PinRow
from paretoshop.model.ticks import Ticks


def time_pins(
    numbering: Numbering,
    ticks: Ticks,
    calendars: Sequence[Calendar],
    operations: Table[OperationRow],
    options: Table[OptionRow],
) -> None:
    """Each is taken to pause over every window in its way. `pin_conflicts` refuses one that may not."""
    pinned = np.flatnonzero(operations["pinned"])
    moments = [step.pinned.start for step in numbering.operations if step.pinned]
    starts = ticks.points(moments, lambda at: numbering.job_name(pinned[at]))
    chosen = options[operations["first_option"][pinned]]
    work = zip(chosen["machine"].tolist(), starts.tolist(), chosen["duration"].tolist(), strict=True)
    operations["pin_start"][pinned] = starts
    operations["pin_end"][pinned] = [calendars[machine].after_working(*span) for machine, *span in work]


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
