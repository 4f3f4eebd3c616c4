"""PyJobShop on CP-SAT, as a peer. Times must be whole numbers."""

import math
from itertools import permutations

import msgspec
import pyjobshop

from benchmarks.checking import measured
from benchmarks.dispatching import edd_and_best_atc
from paretoshop_schemas import Instance, Job, Machine, ScheduledOperation
from paretoshop_schemas.routes import needs_of, predecessors_in

WORKERS = 8  # with fewer, CP-SAT leaves out the searches that find schedules
# With setups, the default presolve alone takes the whole budget.
SHORT_PRESOLVE = {"cp_model_probing_level": 0, "max_presolve_iterations": 1, "symmetry_level": 0}


def cp_sat(instance: Instance, objective: str, seconds: float, seed: int) -> float:
    """The `makespan` or `total_tardiness` reached, or infinity. Building the model is not charged to `seconds`."""
    shop, aids = _Shop(instance), {}
    shop.model.set_objective(**{f"weight_{objective}": 1})
    if objective == "total_tardiness":
        aids = {"initial_solution": _atc_solution(instance, shop), **SHORT_PRESOLVE}
    result = shop.model.solve(time_limit=seconds, display=False, num_workers=WORKERS, random_seed=seed, **aids)
    if math.isinf(result.objective):
        return math.inf
    tasks = [task for task in result.best.tasks if task.mode < len(shop.modes)]
    rows = [ScheduledOperation(*shop.modes[task.mode], task.start, task.end) for task in tasks]
    for row in rows:
        row.resources = shop.held[row.job, row.operation, row.machine]
    # PyJobShop lets a setup run during downtime. That eases its task, and we do not hold it against it.
    eased = [msgspec.structs.replace(m, setups=[]) if m.unavailable else m for m in instance.machines]
    return measured(msgspec.structs.replace(instance, machines=eased), rows)[objective]


class _Shop:
    """`modes` names the job, operation and machine of each mode. Those of initial families come after them."""

    def __init__(self, instance: Instance) -> None:
        self.model, self.modes, self.held = pyjobshop.Model(), [], {}
        self._machines = {
            m.id: self.model.add_machine([(w.start, w.end) for w in m.unavailable]) for m in instance.machines
        }
        self._crews = {crew.id: self.model.add_renewable(crew.capacity) for crew in instance.resources}
        self._visitors: dict[str, list] = {name: [] for name in self._machines}
        for job in instance.jobs:
            self._add_job(job)
        for machine in instance.machines:
            if machine.setups:
                self._add_setups(machine)

    def _add_job(self, job: Job) -> None:
        model, steps = self.model, job.operations
        order = model.add_job(job.weight, job.release, due_date=job.due)
        tasks = [model.add_task(order, allow_breaks=step.resumable) for step in steps]
        for task, step, predecessors in zip(tasks, steps, predecessors_in(steps), strict=True):
            for option in step.options:
                needs = needs_of(step, option)
                held = [self._machines[option.machine], *(self._crews[need.resource] for need in needs)]
                model.add_mode(task, held, option.duration, [0, *(need.amount for need in needs)])
                self.modes.append((job.id, step.id, option.machine))
                self.held[self.modes[-1]] = [need.resource for need in needs]
                self._visitors[option.machine].append((task, step.family))
            for before in predecessors:
                model.add_end_before_start(tasks[before], task, steps[before].lag_after)
                if (longest_wait := steps[before].max_wait_after) is not None:
                    model.add_start_before_end(task, tasks[before], -longest_wait)

    def _add_setups(self, machine: Machine) -> None:
        """An initial family is a task that takes no time, at time 0."""
        setups = {(setup.from_, setup.to): setup.duration for setup in machine.setups}
        pairs = list(permutations(self._visitors[machine.id], 2))
        if machine.initial_family is not None:
            initial = self.model.add_task(latest_start=0)
            self.model.add_mode(initial, self._machines[machine.id], 0)
            pairs += [((initial, machine.initial_family), visitor) for visitor in self._visitors[machine.id]]
        for (first, before), (second, after) in pairs:
            if (before, after) in setups:
                self.model.add_setup_time(self._machines[machine.id], first, second, setups[before, after])


def _atc_solution(instance: Instance, shop: _Shop) -> pyjobshop.Solution:
    """A start for free, since on shops with shifts and setups CP-SAT seldom finds a schedule of its own in time."""
    data, numbers, tasks = shop.model.data(), {mode: number for number, mode in enumerate(shop.modes)}, {}
    for row in edd_and_best_atc(instance)[1]:
        mode = data.modes[number := numbers[row.job, row.operation, row.machine]]
        pauses = row.end - row.start - mode.duration
        tasks[mode.task] = pyjobshop.ScheduledTask(number, mode.resources, row.start, row.end, breaks=pauses)
    for number, mode in enumerate(data.modes[len(numbers) :], len(numbers)):
        tasks[mode.task] = pyjobshop.ScheduledTask(number, mode.resources, 0, 0)
    return pyjobshop.Solution(data, [tasks[task] for task in sorted(tasks)])
