"""Puts the model of a whole instance together: its operations, their order, and its materials."""

from collections import defaultdict
from itertools import accumulate, product

from tests.solver.oracle.fixed_crews import add_work
from tests.solver.oracle.hourly import HourlyRun, add_alone
from tests.solver.oracle.hours import open_moments
from tests.solver.oracle.ovens import add_batches
from tests.solver.oracle.resources import Resources
from tests.solver.oracle.sequences import add_sequence, look_up
from tests.solver.oracle.variables import Model, Step, Visit
from tests.solver.random_factories import amount_of
from tests.solver.random_plants import duration_of

QUANTITY_STEPS = 1000  # in a unit of material


class Plant:
    def __init__(self, instance, horizon):
        self.instance = instance
        self.cp = Model(max(horizon, _generous_horizon(instance)))
        self.machines = {machine["id"]: machine for machine in instance["machines"]}
        owners = instance["machines"] + instance.get("resources", [])
        self.open = {one["id"]: open_moments(one, instance, self.cp.horizon) for one in owners}
        self.clocks = {
            name: [0, *accumulate(int(hour in self.open[name]) for hour in range(self.cp.horizon))]
            for name in self.machines
        }
        self.resources = Resources(self.cp)
        self.visits = defaultdict(list)
        self._oven_runs = defaultdict(list)
        self.steps = {
            job["id"]: {one["id"]: self._add_step(job, one) for one in job["operations"]} for job in instance["jobs"]
        }
        for job in instance["jobs"]:
            self._add_order(job)
        self.setup_time = sum(map(self._add_machine, instance["machines"]))
        for resource in instance.get("resources", []):
            self.resources.limit(resource["id"], resource.get("capacity", 1))
        for material in instance.get("materials", []):
            self._add_stock(material)

    def _add_step(self, job, fields):
        cp = self.cp
        step = Step(job, fields, cp.time(), cp.time(), cp.time(), {})
        cp.add(step.start >= job.get("release", 0))
        cp.add(step.end <= job.get("deadline", cp.horizon))
        taken = defaultdict(list)
        for option in fields["options"]:
            taken[option["machine"]].append(self._add_option(step, option))
        for machine, flags in taken.items():
            step.uses[machine] = cp.flag()
            cp.add(sum(flags) == step.uses[machine])
        cp.add_exactly_one(step.uses.values())
        if pin := fields.get("pinned"):
            cp.add(step.uses[pin["machine"]] == 1)
            cp.add(step.start == pin["start"])
        return step

    def _add_option(self, step, option):
        """Returns whether it is taken."""
        cp = self.cp
        used = cp.flag()
        machine = option["machine"]
        duration = duration_of(step.job, option)
        needs = step.fields.get("needs", []) + option.get("needs", [])
        if duration == 0:
            cp.add(step.end == step.start).only_enforce_if(used)
            cp.add(step.sent == step.start).only_enforce_if(used)
        elif "batch_capacity" in self.machines[machine]:
            self._oven_runs[machine].append(HourlyRun(self, step, used, machine, needs, duration))
        elif any(need.get("handover") for need in needs):
            self.visits[machine].append(add_alone(HourlyRun(self, step, used, machine, needs, duration)))
        else:
            visit = Visit(step, used, cp.time(), cp.time(), duration, duration * used)
            times = (step.start, step.end, step.sent, visit.start, visit.end)
            add_work(self, used, machine, needs, step.fields, duration, times)
            self.visits[machine].append(visit)
        return used

    def _add_order(self, job):
        own = self.steps[job["id"]]
        previous = []
        for name, step in own.items():
            for before in step.fields.get("after", previous):
                self._add_link(own[before], step)
            for other in job.get("waits_for", []) + step.fields.get("waits_for", []):
                for before in self.steps[other].values():
                    self.cp.add(step.start >= before.end + before.fields.get("lag_after", 0))
            previous = [name]

    def _add_link(self, before, step):
        cp = self.cp
        lags = [(before.fields.get("lag_after", 0), [])]
        for source, target in product(before.uses, step.uses):
            locations = (self.machines[name].get("location", name) for name in (source, target))
            if travel := look_up(self.instance.get("travel", []), *locations):
                lags.append((before.fields.get("lag_after", 0) + travel, [before.uses[source], step.uses[target]]))
        for lag, conditions in lags:
            cp.add(step.start >= before.sent + lag).only_enforce_if(conditions)
            cp.add(step.end >= before.end + lag).only_enforce_if(conditions)
        if "max_wait_after" in before.fields:
            cp.add(step.start <= before.end + before.fields["max_wait_after"])

    def _add_machine(self, machine):
        """Returns its changeover time."""
        name = machine["id"]
        if machine.get("unlimited"):
            return 0
        self.visits[name] += add_batches(self, machine, self._oven_runs[name])
        tables = {table["id"]: table["setups"] for table in self.instance.get("setup_tables", [])}
        entries = tables.get(machine.get("setup_table"), []) + machine.get("setups", [])
        return add_sequence(self, machine, entries, self.visits[name])

    def _add_stock(self, material):
        moves = [(0, material.get("stock", 0))]
        moves += [(max(0, receipt["at"]), receipt["quantity"]) for receipt in material.get("receipts", [])]
        for step in (step for steps in self.steps.values() for step in steps.values()):
            for field, time, sign in (("consumes", step.start, -1), ("produces", step.end, 1)):
                uses = [use for use in step.fields.get(field, []) if use["material"] == material["id"]]
                moves += [(time, sign * amount_of(step.job, use, "quantity")) for use in uses]
        changes = [round(QUANTITY_STEPS * change) for _, change in moves]
        self.cp.add_reservoir_constraint([time for time, _ in moves], changes, 0, sum(map(abs, changes)))


def _generous_horizon(instance):
    work = sum(
        max(duration_of(job, option) for option in step["options"]) + step.get("lag_after", 0) + 7
        for job in instance["jobs"]
        for step in job["operations"]
    )
    return 80 + work + 168 * ("calendars" in instance)
