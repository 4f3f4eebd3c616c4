"""Batches. The first member of each stands for it in the oven's sequence."""

from collections import defaultdict

from tests.solver.random_factories import amount_of

SIZE_STEPS = 1000  # in a unit of size


def add_batches(plant, oven, runs):
    """Returns a visit for each batch that may form."""
    cp = plant.cp
    memberships = defaultdict(list)
    visits = []
    for at, leader in enumerate(runs):
        family = leader.step.fields.get("family")
        joins = {run: cp.flag() for run in runs[at:] if run.step.fields.get("family") == family}
        room = round(SIZE_STEPS * oven["batch_capacity"]) * joins[leader]
        cp.add(sum(_size_of(run.step) * flag for run, flag in joins.items()) <= room)
        longest = cp.largest(run.own_duration * flag for run, flag in joins.items())
        for run, flag in joins.items():
            memberships[run].append(flag)
            cp.add_implication(flag, joins[leader])
            cp.add(run.step.start == leader.step.start).only_enforce_if(flag)
            cp.add(run.step.end == leader.step.end).only_enforce_if(flag)
            cp.add(run.duration == longest).only_enforce_if(flag)
        visits.append(leader.visit(joins[leader], longest))
    for run in runs:
        cp.add(sum(memberships[run]) == run.used)
        run.add_working_time(runs)  # All that is in the oven in one hour is one batch.
    _hold_the_most(plant, runs)
    return visits


def _size_of(step):
    has_size = step.fields.keys() & {"size", "size_per_unit"}
    return round(SIZE_STEPS * (amount_of(step.job, step.fields, "size") if has_size else 1))


def _hold_the_most(plant, runs):
    needed = defaultdict(list)
    for run in runs:
        for key, amounts in run.held.items():
            needed[key].append(sum(amounts))
    for (name, hour), amounts in needed.items():
        plant.resources.hold_for_an_hour(name, hour, plant.cp.largest(amounts) if amounts[1:] else amounts[0])
