"""The flat tables that kernels read. Times are whole steps of the instance's grid."""

from typing import NamedTuple

from paretoshop.jit.bundles import bundle
from paretoshop.jit.decorators import Flags, Index, Indices, Ints, Table, inline, signed

# Where each value stands in a vector of objectives. OVERRUN is the time by which pins are broken.
MAKESPAN, MAX_WORKLOAD, TOTAL_WORKLOAD, TOTAL_TARDINESS, TOTAL_SETUP, DISRUPTION, OVERRUN = range(7)
VALUES = 7

NEVER = 2**62
NO_BASELINE, UNUSABLE_BASELINE = -1, -2


class OperationRow:
    """Operations are numbered job by job. The number after the last stands for "none"."""

    job: Index
    job_prev: Index
    job_next: Index
    first_option: Index
    end_option: Index
    resumable: bool
    pinned: bool
    job_gap: int  # the least wait after `job_prev`: its lag or, for a job's first operation, the release
    pin_start: int
    baseline_option: int
    baseline_start: int


class OptionRow:
    """After the operations' options come one for "none" and one for each machine's initial family."""

    machine: Index
    queues: bool  # false for pinned and zero-length work, which stands in no machine's queue
    duration: int
    setup_row: int  # a row plus a column is a key of `setup_time`; column 0 never needs a setup
    setup_column: int


class JobRow:
    first: Index
    last: Index
    due: float  # infinite if there is none
    weight: float


class MachineRow:
    first_window: Index
    last_window: Index  # a window that starts at NEVER closes each machine's list
    first_pin: Index
    end_pin: Index


class WindowRow:
    start: int
    end: int


class PinRow:
    start: int
    end: int
    option: Index


@bundle
class Tables(NamedTuple):
    operations: Table[OperationRow]
    options: Table[OptionRow]
    jobs: Table[JobRow]
    machines: Table[MachineRow]
    windows: Table[WindowRow]
    pins: Table[PinRow]  # by machine, then by start
    setup_times: Ints
    setup_keys: Ints  # empty if `setup_times` is indexed by key, else the sorted key of each of its entries
    movable: Indices  # the operations that are not pinned
    wanted: Flags  # which objectives were asked for
    tolerance: int
    has_setups: bool


@inline
def setup_time(tables: Tables, before: int, after: int) -> int:
    """The changeover between two options on one machine."""
    if not tables.has_setups:
        return 0
    key = tables.options[before].setup_row + tables.options[after].setup_column
    keys = tables.setup_keys
    if len(keys) == 0:
        return signed(tables.setup_times[key])
    low, high = 0, len(keys) - 1
    while low < high:
        middle = (low + high) // 2
        if keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    return signed(tables.setup_times[low]) if keys[low] == key else 0


@inline
def initial_option(tables: Tables, machine: int) -> int:
    return len(tables.options) - len(tables.machines) + machine
