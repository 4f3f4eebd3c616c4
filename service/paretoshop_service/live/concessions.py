"""What a plan gives up when the solver refuses the shop as it stands. The next plan tries for all of it again."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from paretoshop.analysis.refusals import ImpossibleOperationsError
from paretoshop.situation import Situation
from paretoshop_schemas import InputError, Job
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.plan import UnscheduledOrder
from paretoshop_service.live.obstacles import places_in
from paretoshop_service.live.routing import name_of

MOST_DROPPED_SINGLY = 5  # Each costs another attempt.


@dataclass
class Concessions:
    """Pins, and the longest waits after work that has begun, are by order and step."""

    left_out: dict[str, UnscheduledOrder] = field(default_factory=dict)
    pins: set[tuple[str, str]] = field(default_factory=set)
    longest_waits: set[tuple[str, str]] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)

    def make(self, error: InputError, jobs: list[Job], situation: Situation) -> None:
        """Gives up the least that the refusal calls for. Raises it if no order is to blame."""
        if error.code not in ("impossible_operation", "impossible_pin", "no_schedule_found"):
            raise error
        job = jobs[places_in(error)[0]]
        waits = [name for name in situation.latest_starts if name[0] == job.id]
        pinned = [place for place, step in enumerate(job.operations) if step.pinned]
        if isinstance(error, ImpossibleOperationsError):
            for one in error.all:
                self._leave_out(one, jobs)
        elif error.code == "impossible_pin":
            self._unpin(jobs, job, places_in(error)[1])
        elif pinned:
            self._unpin(jobs, job, pinned[0])
        elif waits:
            self.give_up_waits(waits)
        else:
            self._leave_out(error, jobs)

    def give_up_waits(self, names: Iterable[tuple[str, str]]) -> None:
        for order_id, step in names:
            self.longest_waits.add((order_id, step))
            self.warnings.append(
                f"order {quote(order_id)}, operation {quote(step)}: it cannot start within the max_wait_after of the "
                "work before it, and is planned later"
            )

    def _unpin(self, jobs: list[Job], job: Job, place: int) -> None:
        if len(self.pins) < MOST_DROPPED_SINGLY:
            self.pins.add((job.id, job.operations[place].id))
            self.warnings.append(f"{name_of(job.id, job.operations[place])}: its pin cannot hold")
        else:
            self.pins.update((one.id, step.id) for one in jobs for step in one.operations)
            self.warnings.append("the pins clash with each other or with running work, so none was kept")

    def _leave_out(self, error: InputError, jobs: list[Job]) -> None:
        job, place = places_in(error)
        name, message = jobs[job].id, f"order {error.message.removeprefix('job ')}"
        self.left_out[name] = UnscheduledOrder(name, jobs[job].operations[place].id, "impossible", [], message)
