"""What a full list says of how far operations have come. It tells how they stand at its time, but not since when."""

from msgspec.structs import replace

from paretoshop_schemas import Operation
from paretoshop_schemas.messages.event import ListedOrder, ListedProgress, OperationStarted
from paretoshop_schemas.routes import overlaps
from paretoshop_service.live.facts.materials import with_listed_work
from paretoshop_service.live.facts.operations import start_report
from paretoshop_service.live.facts.records import Facts, OrderFacts, Progress, Started
from paretoshop_service.live.facts.routing import name_of, predecessors_of, routings_of, steps_of
from paretoshop_service.live.facts.state import Placements
from paretoshop_service.live.facts.times import Times


class ProgressTaker:
    """Collects the `starts` that the list implies. `History` believes one only if the floor's own reports allow it."""

    def __init__(self, facts: Facts, at: int, planned: Placements) -> None:
        self._facts = facts
        self._at = at
        self._planned = planned
        self._routings = routings_of(facts.definition)
        self._times = Times(facts.definition.clock)
        starts = [report for report in facts.reports if isinstance(report, Started)]
        self._reported = {(start.work, start.at) for start in starts if start.listed_at is None}
        self._last_machines = {start.work: start.machine for start in starts if start.at <= at}
        self._assumed: list[str] = []
        self.starts: list[Started] = []

    def take(self, order: OrderFacts, listed: ListedOrder, is_new: bool) -> OrderFacts:
        """`is_new` says that the shop has not known the order, and so never booked its materials."""
        if not listed.progress:
            return order
        steps = {step.id: step for step in steps_of(order, self._routings)}
        predecessors = predecessors_of(list(steps.values()))
        running = {one.operation for one in listed.progress if one.status == "running"}
        for progress in (one for one in listed.progress if one.operation in steps):
            step = steps[progress.operation]
            order = with_listed_work(order, step, self._at, is_done=progress.status == "done", is_new=is_new)
            if progress.status == "done":
                order = self._done(order, step.id)
                continue
            if progress.quantity_done is not None and self._at >= order.progress.get(step.id, Progress(self._at)).at:
                order = replace(
                    order, progress=order.progress | {step.id: Progress(self._at, None, progress.quantity_done)}
                )
            # Some systems call all the steps of a begun order running.
            is_behind = any(name in running and not overlaps(steps[name]) for name in predecessors[step.id])
            if not progress.paused and (not is_behind or progress.machine or progress.started is not None):
                self._start(order, listed.id, step, progress)
        return order

    def notes(self) -> list[str]:
        if not self._assumed:
            return []
        more = f", and likewise for {len(self._assumed) - 1:,} more" if self._assumed[1:] else ""
        return [f"{self._assumed[0]}: the list does not say where it is running, so a machine is assumed{more}"]

    def _done(self, order: OrderFacts, step: str) -> OrderFacts:
        """Of the lists that say so, only the first and the last since each reopening tell anything."""
        times = sorted({*order.listed_done.get(step, ()), self._at})
        if step not in order.reopened:
            times = sorted({times[0], times[-1]})
        return replace(order, listed_done=order.listed_done | {step: times})

    def _start(self, order: OrderFacts, name: str, step: Operation, progress: ListedProgress) -> None:
        work = (name, order.placed_at, step.id)
        at = self._at if progress.started is None else self._times.tick(progress.started)
        if (work, at) in self._reported:
            return
        planned = self._planned.get((name, step.id))
        machine = progress.machine or self._last_machines.get(work) or self._likeliest_machine(name, step)
        event = OperationStarted(event_id="", shop_id="", at=0, order_id=name, operation=step.id, machine=machine)
        start = start_report(self._facts, order, step, event, at, planned, [])
        self.starts.append(replace(start, listed_at=self._at, is_inferred=progress.machine is None))

    def _likeliest_machine(self, name: str, step: Operation) -> str:
        machines = list(dict.fromkeys(option.machine for option in step.options))
        if len(machines) > 1:
            self._assumed.append(name_of(name, step))
        planned = self._planned.get((name, step.id))
        taken = {start.machine for start in self.starts}
        return min(machines, key=lambda one: (one in taken, planned is None or one != planned.machine))
