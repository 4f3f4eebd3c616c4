"""Says how busy each machine is in a schedule, and what each late job waited for."""

import bisect
from collections import defaultdict
from itertools import accumulate

from paretoshop.model.shop import ShopJob
from paretoshop.verify.verifier import Audit, Slot
from paretoshop_schemas.messages.result import Cause, Explanation, LateJob, MachineUse
from paretoshop_schemas.timeline import tidy

Waits = defaultdict[tuple[Cause, str | None], float]


def explain(audit: Audit) -> Explanation:
    machines = _machine_use(audit)
    busiest = max(machines, key=lambda use: (use.utilisation, use.processing), default=None)
    delays = _Delays(audit)
    late = [
        delays.explain(job, slots, late_by)
        for job, slots in zip(audit.shop.jobs, audit.jobs, strict=True)
        if job.due is not None and (late_by := tidy(audit.shop.timeline.number(slots[-1].end) - job.due)) > 0
    ]
    late.sort(key=lambda job: -job.late_by)
    return Explanation(machines, busiest.machine if busiest and busiest.processing else None, late)


def _machine_use(audit: Audit) -> list[MachineUse]:
    busy_queues = [queue for queue in audit.queues.values() if queue]
    first = min((queue[0].start - queue[0].setup for queue in busy_queues), default=0)
    last = max((queue[-1].end for queue in busy_queues), default=0)
    uses = []
    for name, machine in audit.shop.machines.items():
        load, setup = audit.loads[name], audit.setups[name]
        available = machine.working_time(first, last) / audit.shop.timeline.per_unit
        uses.append(
            MachineUse(name, tidy(load), tidy(setup), tidy(min(1, (load + setup) / available) if available else 0))
        )
    return uses


class _Delays:
    def __init__(self, audit: Audit) -> None:
        self.audit = audit
        self._changeovers: dict[str, tuple[list[int], list[int]]] = {}

    def explain(self, job: ShopJob, slots: list[Slot], late_by: float) -> LateJob:
        per_unit, waits = self.audit.shop.timeline.per_unit, Waits(float)
        for slot in slots:
            self._add_waits(slot, waits)
        # The release is to blame only for the lateness that would be left if the job never waited.
        waits["release", None] = min(job.release, late_by * per_unit - sum(waits.values()))
        (cause, machine), waited = max(waits.items(), key=lambda item: item[1])
        if tidy(waited / per_unit) <= 0:
            return LateJob(job.source.id, late_by, "own_work", 0)
        return LateJob(job.source.id, late_by, cause, tidy(waited / per_unit), machine)

    def _add_waits(self, slot: Slot, waits: Waits) -> None:
        name, free, setup, down = slot.machine, slot.ready, 0, 0
        if slot.place >= 0:
            previous = self.audit.queues[name][slot.place - 1] if slot.place else None
            previous_end, open_at_previous = (previous.end, previous.open_at_end) if previous else (0, 0)
            open_at_ready = self.audit.shop.machines[name].open_time(slot.ready)
            free, open_at_free = max(slot.ready, previous_end), max(open_at_ready, open_at_previous)
            occupied = open_at_free - open_at_ready
            earlier_setups = occupied and min(occupied, self._setups_since(slot))
            setup = max(0, slot.setup - (open_at_free - open_at_previous))
            down = slot.start - free - (slot.open_at_start - open_at_free)
            pauses = slot.end - slot.start - slot.step.durations[name]
            waits["machine", name] += occupied - earlier_setups
            waits["changeovers", name] += earlier_setups + setup
            waits["downtime", name] += free - slot.ready - occupied + down + pauses
        if idle := slot.start - free - setup - down:
            if slot.step.pin:
                waits["pin", None] += idle
            elif down:  # it did not fit before the window
                waits["downtime", name] += idle
            else:
                waits[("baseline", None) if slot.step.baseline else ("machine", name)] += idle

    def _setups_since(self, slot: Slot) -> int:
        """The setups of the operations that its machine started while this one waited."""
        if not self.audit.setups[slot.machine]:
            return 0
        if slot.machine not in self._changeovers:
            queue = self.audit.queues[slot.machine]
            self._changeovers[slot.machine] = [s.start for s in queue], [0, *accumulate(s.setup for s in queue)]
        starts, before = self._changeovers[slot.machine]
        first = bisect.bisect_right(starts, slot.ready)
        if first >= slot.place:
            return 0
        return (
            before[slot.place] - before[first + 1] + min(before[first + 1] - before[first], starts[first] - slot.ready)
        )
