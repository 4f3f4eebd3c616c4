"""The flat tables that compiled code reads. Times are whole steps of the model's grid."""

from typing import NamedTuple

from paretoshop.jit.arrays import Flags, Index, Indices, Ints, Table
from paretoshop.jit.bundles import bundle

# Where each value stands in a vector of objectives. OVERRUN is the time by which pins are broken.
MAKESPAN, MAX_WORKLOAD, TOTAL_WORKLOAD, TOTAL_TARDINESS, TOTAL_SETUP, DISRUPTION, OVERRUN = range(7)
VALUES = 7

NEVER = 2**62
NO_BASELINE, UNUSABLE_BASELINE = -1, -2


class OperationRow:
    """Operations are numbered job by job, so that each arc leads to a higher number. The last row stands for "none".

    One arc in and one arc out lie in the row itself, which is all that a chain needs. Any others are in `Tables`.
    """

    job: Index
    job_prev: Index
    job_next: Index
    first_arc_in: Index
    end_arc_in: Index
    first_arc_out: Index
    end_arc_out: Index
    first_option: Index
    end_option: Index
    ends_job: bool
    resumable: bool
    pinned: bool
    job_gap: int  # the least wait after `job_prev`; if that is "none", the earliest start
    pin_start: int
    pin_end: int
    baseline_option: int
    baseline_start: int


class ArcRow:
    """The target starts at least `lag` after the source ends."""

    source: Index
    target: Index
    lag: int


class OptionRow:
    """After the operations' options come one for "none" and one for the start of each machine's queue."""

    machine: Index
    queues: bool  # false for pinned and zero-length work, which stands in no machine's queue
    duration: int
    setup_row: int  # a row plus a column is a key of `setup_time`; column 0 never needs a setup
    setup_column: int
    first_setup: int  # if it is the first on its machine


class JobRow:
    first: Index
    last: Index  # the job ends when this operation does
    release: int
    due: float  # infinite if there is none
    weight: float


class CalendarRow:
    first_window: Index
    last_window: Index  # a window that starts at NEVER closes each calendar


class WindowRow:
    """A stretch of downtime. Those of one calendar are sorted, and none touches the next."""

    start: int
    end: int
    down_before: int  # the length of the calendar's earlier windows


class MachineRow:
    free_at: int
    load: int  # before any operation
    first_pin: Index
    end_pin: Index


class PinRow:
    start: int
    end: int
    operation: Index
    option: Index


@bundle
class Tables(NamedTuple):
    operations: Table[OperationRow]
    arcs_in: Table[ArcRow]  # by target
    arcs_out: Table[ArcRow]  # the same arcs, by source
    options: Table[OptionRow]
    jobs: Table[JobRow]
    machines: Table[MachineRow]
    calendars: Table[CalendarRow]  # one for each machine
    windows: Table[WindowRow]
    pins: Table[PinRow]  # by machine, then by start
    setup_times: Ints
    setup_keys: Ints  # empty if `setup_times` is indexed by key, else the sorted key of each of its entries
    movable: Indices  # the operations that are not pinned
    wanted: Flags  # which objectives were asked for
    busy_until: int  # no makespan is shorter
    tolerance: int
    has_setups: bool
