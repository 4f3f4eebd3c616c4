"""The flat tables that compiled code reads. Times are whole steps of the model's grid."""

from typing import NamedTuple

from paretoshop.jit.arrays import Flags, Index, Indices, Ints, Table
from paretoshop.jit.bundles import bundle

# Where each value stands in a vector of objectives. OVERRUN is the time by which hard limits, such as pins, are broken.
MAKESPAN, MAX_WORKLOAD, TOTAL_WORKLOAD, TOTAL_TARDINESS, TOTAL_SETUP, DISRUPTION = range(6)
LATE_JOBS, MAX_TARDINESS, TOTAL_FLOW_TIME, TOTAL_EARLINESS, OVERRUN = range(6, 11)
VALUES = 11
OF_JOB_ENDS = [TOTAL_TARDINESS, LATE_JOBS, MAX_TARDINESS, TOTAL_FLOW_TIME, TOTAL_EARLINESS]

NEVER = 2**62
FAR = 2**60  # when an operation starts that has no way to, with room left to add to it
NOBODY = -1
NO_BASELINE, UNUSABLE_BASELINE = -1, -2


class OperationRow:
    """Operations are numbered job by job, so that each arc leads to a higher number. The last row stands for "none".

    One arc in and one arc out lie in the row itself, which is all that a chain needs. Any others are in `Tables`.
    """

    job: Index
    block_first: Index  # see `block_leaders`
    job_prev: Index
    job_next: Index
    first_arc_in: Index
    end_arc_in: Index
    first_arc_out: Index
    end_arc_out: Index
    first_option: Index
    end_option: Index
    first_flow: Index
    end_flow: Index
    ends_job: bool
    is_milestone: bool  # see `numbering`
    resumable: bool
    pinned: bool
    pin_penalty: Index  # how many more times it counts if its pin is kept waiting; see `PinAnnealer`
    job_gap: int  # the least wait after `job_prev`; if that is "none", the earliest start
    pin_start: int
    pin_end: int
    baseline_option: int
    baseline_start: int
    given_picks: int  # the baseline's resources or, if it is pinned, its own; see `resources`
    baseline_changeover: int  # when that began, if it needs a setter
    baseline_setters: int  # as picks
    earliest_end: int
    latest_start: int


class ArcRow:
    """The target starts between `lag` and `max_lag` after the source ends.

    If they may overlap, `lag` counts from the source's transfer, and from the one's end to the other's.
    """

    source: Index
    target: Index
    overlaps: bool
    travel_varies: bool  # with the options of the two; see `travel`
    lag: int
    least_travel: int  # which is part of `lag`
    max_lag: int  # NEVER if there is none


class OptionRow:
    """After the operations' options come one for "none" and one for the start of each machine's queue.

    The holds of that last kind are those of the machine's changeovers.
    """

    machine: Index
    queues: bool  # false for pinned and zero-length work, which never waits for a machine or a resource
    is_unlimited: bool  # its machine runs any amount of work at once, so the queue stays empty
    is_oven: bool
    needs_setter: bool  # whether the changeovers of its machine hold anything
    hands_over: bool  # whether one of its holds may
    first_hold: Index
    end_hold: Index
    family: Index  # 0 is none
    duration: int
    transfer: int  # the work after which successors that overlap it may start
    setup_row: int  # a row plus a column is the key of a pair of families
    setup_column: int
    setup_from: int  # the setup from its family to any other
    setup_to: int  # and from any other to it, or NEVER
    first_setup: int  # if it is the first on its machine
    size: int  # in an oven; see `machine_kinds`
    arrival: int  # when its lot can be at the machine, if that is known beforehand


class HoldRow:
    """The link from an option to something that it holds beside its machine: one of some resources."""

    first_choice: Index
    end_choice: Index
    amount: int
    first: int  # for how long from the start; 0 is throughout
    hands_over: bool


class ResourceRow:
    capacity: int
    most_bookings: int


class BookingRow:
    """What is held whatever the schedule: by a pinned operation, or else by "none"."""

    resource: Index
    operation: Index
    start: int
    end: int
    amount: int


class FlowRow:
    """What an operation takes of one material at its start, and adds to it at its end."""

    operation: Index
    material: Index
    taken: int
    added: int
    counted_from: int  # From then on a receipt stands in for what it adds. NEVER, except in a part.


class ReceiptRow:
    """A change of stock whatever the schedule. In a part, the held work takes some away."""

    material: Index
    at: int
    amount: int


class JobRow:
    first: Index
    last: Index  # the job ends when this operation does
    release: int
    flows_from: float  # its release, also if that is before now
    due: float  # infinite if there is none
    weight: float
    earliness_weight: float  # 0 if it has no due date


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
    location: Index
    is_unlimited: bool


class PinRow:
    start: int
    end: int
    operation: Index
    option: Index
    changeover_start: int  # this and the next: what is booked of a setter's time for it
    changeover_work: int


@bundle
class Tables(NamedTuple):
    operations: Table[OperationRow]
    arcs_in: Table[ArcRow]  # by target
    arcs_out: Table[ArcRow]  # the same arcs, by source
    options: Table[OptionRow]
    jobs: Table[JobRow]
    machines: Table[MachineRow]
    holds: Table[HoldRow]
    choices: Indices  # resources
    resources: Table[ResourceRow]
    bookings: Table[BookingRow]
    flows: Table[FlowRow]  # by operation
    receipts: Table[ReceiptRow]  # in order of time
    travel: Ints  # by the locations from and to
    calendars: Table[CalendarRow]  # one for each machine, then one for each resource
    windows: Table[WindowRow]
    pins: Table[PinRow]  # by machine, then by start
    setup_times: Ints  # NEVER for a pair that is not listed
    setup_keys: Ints  # empty if `setup_times` is indexed by key, else the sorted key of each of its entries
    movable: Indices  # the operations that are not pinned
    wanted: Flags  # which objectives were asked for
    busy_until: int  # no makespan is shorter
    horizon: int  # how far the weekly calendars are written out
    tolerance: int
    late_margin: float  # a job that is later by no more than this is on time
    most_pushes: int  # see `longest_waits`; 0 if no arc has a `max_lag`
    has_setups: bool
    has_setters: bool
    has_ovens: bool
    has_travel: bool  # whether some travel depends on the options that are taken
    has_end_limits: bool  # whether an operation may have to end no sooner than some time
    minds_job_ends: bool  # whether one of OF_JOB_ENDS is wanted
