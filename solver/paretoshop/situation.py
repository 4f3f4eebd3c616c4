"""Where a live shop stands when it is planned. A request says what is left to do, and this says what has happened.

Times are ticks of the request's timeline. Work that has begun is not in the request: what the floor does may break any
rule, so the solver gets only what follows from it.
"""

from typing import NamedTuple

from msgspec import Struct, field

from paretoshop_schemas.messages.result import LossCause


class Blame(NamedTuple):
    """Something that work may lose time to."""

    cause: LossCause
    machine: str | None = None
    resource: str | None = None
    awaited_job: str | None = None
    material: str | None = None


class MachineState(Struct):
    """No event reports a changeover, so the machine may be set up for any of its `families`.

    It is taken to have worked `changed_for` on the changeover to `changing_to`, which the last plan had under way.
    """

    free_at: int
    families: list[str | None]
    changing_to: str | None = None
    changed_for: int = 0
    load: int = 0  # what is left of its running work


class Booking(Struct):
    """Part of a resource that running work holds, or that is missing."""

    resource: str
    start: int
    end: int
    amount: int
    is_outage: bool = False


class Commitment(Struct, frozen=True):
    """A limit on an operation's start, which a plan keeps if it can. Of two that clash, the lower `rank` is kept.

    One that names a machine starts as early as it can from `earliest` on, and stays there. One that names no
    operation limits the job's end.
    """

    job: str
    operation: str | None
    rank: int
    machine: str | None
    earliest: int
    latest: int | None


class Place(Struct):
    """Where an operation can run and, if that is known too, when and with whom. The fields are as in a row."""

    machine: str
    start: int | None = None
    resources: list[str] = field(default_factory=list)
    option: int | None = None
    handovers: list[tuple[int, str]] = field(default_factory=list)  # the need's index, and who takes over
    changeover_start: int = 0
    setters: list[str] = field(default_factory=list)


class Situation(Struct):
    """`ready`, `ready_on`, `earliest_ends` and `latest_starts` are by job and operation. Work that has begun sets them.

    `solving.concessions` decides which `commitments` are kept. It gives the `places` from which a solve can start.
    The alternatives together differ from the chosen schedule in at most `most_differences` rows, unless one alone does.
    """

    now: int = 0
    busy_until: int = 0  # when all running work is expected to have ended
    machines: dict[str, MachineState] = field(default_factory=dict)
    ready: dict[tuple[str, str], int] = field(default_factory=dict)
    ready_on: dict[tuple[str, str], dict[str, int]] = field(default_factory=dict)  # by machine, with the travel to it
    earliest_ends: dict[tuple[str, str], int] = field(default_factory=dict)
    latest_starts: dict[tuple[str, str], int] = field(default_factory=dict)
    bookings: list[Booking] = field(default_factory=list)
    job_ends: dict[str, int] = field(default_factory=dict)  # of each job's running work; such a job may have no other
    commitments: list[Commitment] = field(default_factory=list)
    places: dict[tuple[str, str], Place] = field(default_factory=dict)
    most_differences: int | None = None
    deadlines: dict[str, int] = field(default_factory=dict)  # by job
    repairs_only: bool = False  # Nothing may move that can stay where the baseline has it.
    # To explain lateness: the pins that the plan itself has set, the job whose begun work sets an operation's `ready`,
    # and the pauses that lie ahead of each job's running work.
    held: list[tuple[str, str]] = field(default_factory=list)
    awaited: dict[tuple[str, str], str] = field(default_factory=dict)
    pauses: dict[str, list[tuple[Blame, int]]] = field(default_factory=dict)
