"""PyJobShop on CP-SAT, as a peer. Times must be whole numbers."""

import math
from itertools import pairwise, permutations

import msgspec
import pyjobshop

from benchmarks.checking import measured
from benchmarks.dispatching import edd_and_best_atc
from paretoshop_schemas import Instance, ScheduledOperation

WORKERS = 8  # with fewer, CP-SAT leaves out the searches that find schedules
# With setups, the default presolve alone takes the whole budget.
SHORT_PRESOLVE = {"cp_model_probing_level": 0, "max_presolve_iterations": 1, "symmetry_level": 0}


def cp_sat(instance: Instance, objective: str, seconds: float, seed: int) -> float:
    """The `makespan` or `total_tardiness` reached, or infinity. Building the model is not charged to `seconds`."""
    model, modes = pyjobshop.Model(), []
    machines = {m.id: model.add_machine([(w.start, w.end) for w in m.unavailable]) for m in instance.machines}
    visitors: dict[str, list] = {name: [] for name in machines}
    for job in instance.jobs:
        order = model.add_job(job.weight, job.release, due_date=job.due)
        tasks = [(model.add_task(order, allow_breaks=step.resumable), step) for step in job.operations]
        for task, step in tasks:
            for option in step.options:
                model.add_mode(task, machines[option.machine], option.duration)
                modes.append((job.id, step.id, option.machine))
                visitors[option.machine].append((task, step.family))
        for (task, step), (following, _) in pairwise(tasks):
            model.add_end_before_start(task, following, step.lag_after)
    for machine in instance.machines:
        setups = {(setup.from_, setup.to): setup.duration for setup in machine.setups}
        for (first, before), (second, after) in permutations(visitors[machine.id], 2) if setups else ():
            if (before, after) in setups:
                model.add_setup_time(machines[machine.id], first, second, setups[before, after])
    model.set_objective(**{f"weight_{objective}": 1})

    aids = {}
    if objective == "total_tardiness":
        aids = {"initial_solution": _atc_solution(instance, model, modes), **SHORT_PRESOLVE}
    result = model.solve(time_limit=seconds, display=False, num_workers=WORKERS, random_seed=seed, **aids)
    if math.isinf(result.objective):
        return math.inf
    rows = [ScheduledOperation(*modes[task.mode], task.start, task.end) for task in result.best.tasks]
    # PyJobShop lets a setup run during downtime. That eases its task, and we do not hold it against it.
    eased = [msgspec.structs.replace(m, setups=[]) if m.unavailable else m for m in instance.machines]
    return measured(Instance(eased, instance.jobs), rows)[objective]


def _atc_solution(instance: Instance, model: pyjobshop.Model, modes: list[tuple[str, str, str]]) -> pyjobshop.Solution:
    """A start for free, since on shops with shifts and setups CP-SAT seldom finds a schedule of its own in time."""
    data, numbers, tasks = model.data(), {mode: number for number, mode in enumerate(modes)}, {}
    for row in edd_and_best_atc(instance)[1]:
        mode = data.modes[number := numbers[row.job, row.operation, row.machine]]
        pauses = row.end - row.start - mode.duration
        tasks[mode.task] = pyjobshop.ScheduledTask(number, mode.resources, row.start, row.end, breaks=pauses)
    return pyjobshop.Solution(data, [tasks[task] for task in sorted(tasks)])
