"""Checks a schedule as it will be sent against the shop. It shares no code with the search."""

from collections import Counter
from collections.abc import Sequence
from operator import attrgetter

from msgspec import Struct

from paretoshop.model.shop import Shop, ShopOperation
from paretoshop_schemas import ScheduledOperation
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.timeline import tidy


class Slot(Struct, gc=False):
    """An operation as scheduled, in ticks."""

    step: ShopOperation
    machine: str
    ready: int
    start: int
    end: int
    open_at_start: int  # the machine's working time so far
    open_at_end: int
    setup: int = 0
    place: int = -1  # in its machine's queue


class Audit:
    """`faults` says what a schedule breaks; `objectives` are measured from its rows and the durations as stated."""

    def __init__(self, shop: Shop, rows: Sequence[ScheduledOperation]) -> None:
        self.shop = shop
        self.faults: list[str] = []
        self.objectives: dict[str, Number] = {}
        self.jobs: list[list[Slot]] = []
        self.queues: dict[str, list[Slot]] = {name: [] for name in shop.machines}
        self.loads: dict[str, float] = dict.fromkeys(shop.machines, 0)
        self.setups: dict[str, float] = dict.fromkeys(shop.machines, 0)
        # A time between two thousandths, which only a timestamp can make, is rounded in the rows.
        self._slack = shop.timeline.per_thousandth if shop.timeline.per_thousandth > 1 else 0
        placed = {(row.job, row.operation): row for row in rows}
        is_whole = self._check_jobs(placed)
        if not is_whole or len(rows) != len(shop.operations):
            self._check_names(rows)
        self._check_machines()
        if is_whole:
            self._measure()

    def _check_names(self, rows: Sequence[ScheduledOperation]) -> None:
        known = {(step.job, step.source.id) for step in self.shop.operations}
        for (job, operation), count in Counter((row.job, row.operation) for row in rows).items():
            if count > 1 or (job, operation) not in known:
                problem = "is listed twice" if (job, operation) in known else "is not in the instance"
                self.faults.append(f"job {quote(job)}, operation {quote(operation)} {problem}")

    def _check_jobs(self, placed: dict[tuple[str, str], ScheduledOperation]) -> bool:
        machines, scale, slack = self.shop.machines, self.shop.timeline.per_thousandth, self._slack
        number = self.shop.timeline.number
        for job in self.shop.jobs:
            ready, slots = job.release, list[Slot]()
            for step in job.operations:
                row = placed.get((step.job, step.source.id))
                if row is None or row.machine not in step.durations:
                    self._fault(step, f"cannot run on machine {quote(row.machine)}" if row else "is missing")
                    continue
                start, end = round(row.start * 1000) * scale, round(row.end * 1000) * scale
                duration, machine = step.durations[row.machine], machines[row.machine]
                open_at_start, open_at_end = machine.open_time(start), machine.open_time(end)
                if start < ready - slack:
                    cause = f"after operation {quote(slots[-1].step.source.id)}" if slots else "by its release"
                    self._fault(step, f"starts at {row.start}, before it is ready at {number(ready)} {cause}")
                if abs(open_at_end - open_at_start - duration) > slack:
                    got = f"{number(open_at_end - open_at_start)} of working time from {row.start} to {row.end}"
                    why = ", because of downtime" if open_at_end - open_at_start != end - start else ""
                    self._fault(step, f"needs {number(duration)} on machine {quote(row.machine)}, but gets {got}{why}")
                elif abs(end - start - duration) > slack and not (step.source.resumable and duration):
                    self._fault(step, "pauses over downtime, but is not resumable")
                if step.pin and (step.pin.machine != row.machine or abs(step.pin.start - start) > slack):
                    self._fault(
                        step, f"is not where it is pinned, on {quote(step.pin.machine)} at {number(step.pin.start)}"
                    )
                slots.append(Slot(step, row.machine, ready, start, end, open_at_start, open_at_end))
                if duration:
                    self.queues[row.machine].append(slots[-1])
                ready = end + step.lag_after
            self.jobs.append(slots)
        return sum(map(len, self.jobs)) == len(self.shop.operations)

    def _check_machines(self) -> None:
        timeline = self.shop.timeline
        for name, queue in self.queues.items():
            machine = self.shop.machines[name]
            queue.sort(key=attrgetter("start"))
            free, open_at_free, family = 0, 0, machine.source.initial_family
            holder = None  # of the machine, until `free`
            for place, slot in enumerate(queue):
                slot.place = place
                if slot.start < free - self._slack and holder:
                    self._fault(slot.step, f"overlaps {holder.name} on machine {quote(name)}")
                elif machine.setups and (setup := machine.setups.get((family, slot.step.source.family))):
                    slot.setup = timeline.span(setup)
                    self.setups[name] += setup
                    if slot.open_at_start - open_at_free < slot.setup - self._slack:
                        self._fault(slot.step, f"has no room for its setup of {setup} on machine {quote(name)}")
                if slot.end > free:
                    free, open_at_free, family, holder = slot.end, slot.open_at_end, slot.step.source.family, slot.step
            if self.shop.rounds_durations:
                options = (option for slot in queue for option in slot.step.source.options)
                self.loads[name] = sum(option.duration for option in options if option.machine == name)
            else:
                self.loads[name] = sum(slot.step.durations[name] for slot in queue) / timeline.per_unit

    def _measure(self) -> None:
        shop, tardiness, disruption = self.shop, 0.0, 0
        for job, slots in zip(shop.jobs, self.jobs, strict=True):
            if job.due is not None:
                tardiness += job.source.weight * max(0, shop.timeline.number(slots[-1].end) - job.due)
            for slot in slots:
                if before := slot.step.baseline:
                    moved = not -self._slack / 2 <= slot.start - before.start <= shop.tolerance + self._slack / 2
                    disruption += moved or slot.machine != before.machine
        self.objectives = {
            "makespan": shop.timeline.number(max((slots[-1].end for slots in self.jobs), default=0)),
            "max_workload": tidy(max(self.loads.values(), default=0)),
            "total_workload": tidy(sum(self.loads.values())),
            "total_tardiness": tidy(tardiness),
            "total_setup": tidy(sum(self.setups.values())),
            "disruption": disruption,
        }

    def _fault(self, step: ShopOperation, problem: str) -> None:
        self.faults.append(f"{step.name} {problem}")
