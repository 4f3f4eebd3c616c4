"""What a plan gives up when the solver refuses the shop as it stands. The next plan tries for all of it again."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from paretoshop.analysis.refusals import ImpossibleOperationsError
from paretoshop.situation import Situation
from paretoshop_schemas import InputError, Job
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.plan import Obstacle, PinCause, UnscheduledOrder
from paretoshop_service.live.facts.routing import name_of
from paretoshop_service.live.floor.obstacles import places_in

MOST_DROPPED_SINGLY = 5  # Each costs another attempt.
PIN_WARNINGS: dict[PinCause, str] = {
    "impossible_pin": "its pin cannot hold",
    "no_schedule_found": "no schedule was found that keeps its pin, though there may be one",
}


@dataclass
class Concessions:
    """Pins, and the longest waits after work that has begun, are by order and step."""

    left_out: dict[str, UnscheduledOrder] = field(default_factory=dict)
    pins: dict[tuple[str, str], PinCause] = field(default_factory=dict)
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
            self._unpin(jobs, job, places_in(error)[1], "impossible_pin")
        elif pinned:
            self._unpin(jobs, job, places_in(error)[1] if is_about_pin(error) else pinned[0], "no_schedule_found")
        elif waits:
            self.give_up_waits(waits, is_proven=False)
        else:
            self._leave_out(error, jobs)

    def give_up_waits(self, names: Iterable[tuple[str, str]], is_proven: bool) -> None:
        problem = "it cannot start" if is_proven else "no schedule was found in which it starts"
        for order_id, step in names:
            self.longest_waits.add((order_id, step))
            self.warnings.append(
                f"order {quote(order_id)}, operation {quote(step)}: {problem} within the max_wait_after of the "
                f"work before it, {'and' if is_proven else 'so it'} is planned later"
            )

    def _unpin(self, jobs: list[Job], job: Job, place: int, cause: PinCause) -> None:
        is_one_of_few = len(self.pins) < MOST_DROPPED_SINGLY
        self.pins[job.id, job.operations[place].id] = cause
        if is_one_of_few:
            self.warnings.append(f"{name_of(job.id, job.operations[place])}: {PIN_WARNINGS[cause]}")
            return
        for one in jobs:  # Nothing is proven of any one of the rest.
            for step in one.operations:
                self.pins.setdefault((one.id, step.id), "no_schedule_found")
        self.warnings.append(
            "the pins clash with each other or with running work, so none was kept"
            if cause == "impossible_pin"
            else "no schedule was found that keeps the pins, though there may be one, so none was kept"
        )

    def _leave_out(self, error: InputError, jobs: list[Job]) -> None:
        job, place = places_in(error)
        name, message = jobs[job].id, f"order {error.message.removeprefix('job ')}"
        cause: Obstacle = "no_schedule_found" if error.code == "no_schedule_found" else "impossible"
        self.left_out[name] = UnscheduledOrder(name, jobs[job].operations[place].id, cause, [], message)


def is_about_pin(error: InputError) -> bool:
    return error.path.endswith(".pinned")
