"""The optimum of a small whole-numbered request's first objective, by a CP-SAT model that shares no code with ours."""

from collections import defaultdict
from datetime import UTC, datetime, timedelta
from itertools import accumulate, permutations, product
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ortools.sat.python import cp_model

from tests.solver.random_plants import DAYS, duration_of


def optimum(request, horizon=0):
    """None if no schedule exists. It looks at those that end by `horizon`, or by a generous time of its own."""
    model = _Model(request, horizon)
    model.cp.minimize(model.objective(request["objectives"][0]))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.cp_model_probing_level = 1, 0
    status = solver.solve(model.cp)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return round(solver.objective_value) if status == cp_model.OPTIMAL else None


def _moments(windows):
    return {time for window in windows for time in range(window["start"], window["end"])}


def _open_moments(owner, instance, horizon):
    """With a weekly calendar, the unit is the hour."""
    calendar = next((one for one in instance.get("calendars", []) if one["id"] == owner.get("calendar")), {})
    regular = _moments(_shifts(calendar["weekly"], instance["clock"], horizon)) if "weekly" in calendar else None
    moments = set(range(horizon)) if regular is None else regular
    moments = moments - _moments(calendar.get("closed", [])) | _moments(calendar.get("overtime", []))
    return (moments - _moments(owner.get("unavailable", []))) & set(range(horizon))


def _shifts(weekly, clock, horizon):
    origin = datetime.fromisoformat(clock["origin"])
    zone, first = ZoneInfo(clock["timezone"]) if "timezone" in clock else origin.tzinfo, origin.date()
    for offset, shift in product(range(-2, horizon // 24 + 3), weekly):
        midnight = datetime(first.year, first.month, first.day, tzinfo=zone) + timedelta(days=offset)
        opens, closes = int(shift["from"][:2]), int(shift["to"][:2])
        if DAYS[midnight.weekday()] in shift["days"]:
            start, end = (midnight + timedelta(hours=hour) for hour in (opens, closes + 24 * (closes <= opens)))
            yield {
                key: (moment.astimezone(UTC) - origin) // timedelta(hours=1)
                for key, moment in (("start", start), ("end", end))
            }


class _Step(NamedTuple):
    fields: dict
    start: cp_model.IntVar
    end: cp_model.IntVar
    sent: cp_model.IntVar  # when its successors in the job may start, but for the lag
    uses: dict


class _Visit(NamedTuple):
    """Start and end are on the machine's clock of working time, on which changeovers are plain gaps."""

    used: cp_model.IntVar
    start: cp_model.IntVar
    end: cp_model.IntVar
    duration: int
    family: str | None


class _Model:
    def __init__(self, request, horizon):
        self.cp, self.request, instance = cp_model.CpModel(), request, request["instance"]
        self.jobs, resources = instance["jobs"], instance.get("resources", [])
        work = sum(
            max(duration_of(job, option) for option in step["options"]) + step.get("lag_after", 0) + 7
            for job in self.jobs
            for step in job["operations"]
        )
        self.horizon = max(horizon, 80 + work + 168 * ("calendars" in instance))
        self.open = {one["id"]: _open_moments(one, instance, self.horizon) for one in instance["machines"] + resources}
        self.queues, self.holds, self.setups = defaultdict(list), defaultdict(list), []
        self.steps = {job["id"]: {one["id"]: self.add_step(job, one) for one in job["operations"]} for job in self.jobs}
        for job in self.jobs:
            self.add_order(job)
        tables = {table["id"]: table["setups"] for table in instance.get("setup_tables", [])}
        for machine in instance["machines"]:
            self.add_sequence(machine, tables.get(machine.get("setup_table"), []) + machine.get("setups", []))
        for resource in resources:
            if holds := self.holds[resource["id"]]:
                self.cp.add_cumulative(*zip(*holds, strict=True), resource.get("capacity", 1))

    def time(self):
        return self.cp.new_int_var(0, self.horizon, "")

    def add_step(self, job, fields):
        step = _Step(fields, self.time(), self.time(), self.time(), {})
        self.cp.add(step.start >= job.get("release", 0))
        for option in fields["options"]:
            name, duration = option["machine"], duration_of(job, option)
            step.uses[name] = used = self.cp.new_bool_var("")
            if duration == 0:
                self.cp.add(step.end == step.start).only_enforce_if(used)
                self.cp.add(step.sent == step.start).only_enforce_if(used)
                continue
            self.queues[name].append(visit := _Visit(used, self.time(), self.time(), duration, fields.get("family")))
            needs = fields.get("needs", []) + option.get("needs", [])
            crews = product(*(need.get("any_of") or [need["resource"]] for need in needs))
            taken = [self.add_crew(step, visit, name, list(zip(needs, crew, strict=True))) for crew in crews]
            self.cp.add(sum(taken) == used)
        self.cp.add_exactly_one(step.uses.values())
        if pin := fields.get("pinned"):
            self.cp.add(step.uses[pin["machine"]] == 1)
            self.cp.add(step.start == pin["start"])
        return step

    def add_crew(self, step, visit, machine, crew):
        """One choice of resources on one machine. Returns whether it is taken."""
        taken, ways = self.cp.new_bool_var(""), []
        for offsets, starts in self.possible_starts(step.fields, visit.duration, machine, crew).items():
            ways.append(way := self.cp.new_bool_var(""))
            self.cp.add_linear_expression_in_domain(step.start, cp_model.Domain.from_values(starts)).only_enforce_if(
                way
            )
            for time, offset in zip((step.end, step.sent, visit.start, visit.end), offsets, strict=True):
                self.cp.add(time == step.start + offset).only_enforce_if(way)
        self.cp.add(sum(ways) == taken)
        for need, resource in crew:
            length = min(need["first"], visit.duration) if "first" in need else self.time()
            until = step.start + length if "first" in need else step.end
            interval = self.cp.new_optional_interval_var(step.start, length, until, taken, "")
            self.holds[resource].append((interval, need.get("amount", 1)))
        return taken

    def possible_starts(self, fields, duration, machine, crew):
        """Grouped by how far the step's other times lie from them."""
        joint = self.open[machine].intersection(*(self.open[name] for need, name in crew if "first" not in need))
        firsts = [(min(need["first"], duration), joint & self.open[name]) for need, name in crew if "first" in need]
        clock = [0, *accumulate(time in self.open[machine] for time in range(self.horizon))]
        moments, ahead, starts = sorted(joint), round(fields.get("send_ahead", 1) * duration), defaultdict(list)
        for at, start in enumerate(moments[: max(0, len(moments) - duration + 1)]):
            end, sent = moments[at + duration - 1] + 1, moments[at + ahead - 1] + 1
            is_loaded = all(hours.issuperset(range(start, start + length)) for length, hours in firsts)
            if is_loaded and (fields.get("resumable") or end == start + duration):
                starts[end - start, sent - start, clock[start] - start, clock[end] - start].append(start)
        return starts

    def add_order(self, job):
        own, previous = self.steps[job["id"]], []
        for name, step in own.items():
            for before in map(own.get, step.fields.get("after", previous)):
                lag = before.fields.get("lag_after", 0)
                self.cp.add(step.start >= before.sent + lag)
                self.cp.add(step.end >= before.end + lag)
                if "max_wait_after" in before.fields:
                    self.cp.add(step.start <= before.end + before.fields["max_wait_after"])
            for other in job.get("waits_for", []) + step.fields.get("waits_for", []):
                for before in self.steps[other].values():
                    self.cp.add(step.start >= before.end + before.fields.get("lag_after", 0))
            previous = [name]

    def add_sequence(self, machine, entries):
        queue = self.queues[machine["id"]]
        self.cp.add_no_overlap(
            self.cp.new_optional_interval_var(
                one.start, self.cp.new_int_var(one.duration, self.horizon, ""), one.end, one.used, ""
            )
            for one in queue
        )
        if not (entries and queue):
            return
        setups = {(entry.get("from"), entry.get("to")): entry["duration"] for entry in entries}
        nodes = [_Visit(None, 0, 0, 0, machine.get("initial_family")), *queue]
        arcs = [(0, 0, self.cp.new_bool_var("")), *((at, at, ~node.used) for at, node in enumerate(queue, 1))]
        for first, second in permutations(range(len(nodes)), 2):
            arcs.append((first, second, follows := self.cp.new_bool_var("")))
            if second:
                setup = _setup(setups, nodes[first].family, nodes[second].family)
                self.cp.add(nodes[second].start >= nodes[first].end + setup).only_enforce_if(follows)
                self.setups.append(setup * follows)
        self.cp.add_circuit(arcs)

    def largest(self, values):
        largest = self.cp.new_int_var(0, 2 * self.horizon, "")
        for value in values:
            self.cp.add(largest >= value)
        return largest

    def is_positive(self, value):
        flag = self.cp.new_bool_var("")
        self.cp.add(value <= 0).only_enforce_if(~flag)
        return flag

    def objective(self, name):
        if name == "disruption":
            return sum(map(self.has_moved, self.request["baseline"]["operations"]))
        loads = [sum(visit.used * visit.duration for visit in queue) for queue in self.queues.values()]
        ends = [
            (job, job.get("weight", 1), self.largest(step.end for step in self.steps[job["id"]].values()))
            for job in self.jobs
        ]
        late = [(weight, self.largest([end - job["due"]])) for job, weight, end in ends if "due" in job]
        return {
            "makespan": self.largest(end for _, _, end in ends),
            "max_workload": self.largest(loads),
            "total_workload": sum(loads),
            "total_tardiness": sum(weight * by for weight, by in late),
            "total_setup": sum(self.setups),
            "late_jobs": sum(weight * self.is_positive(by) for weight, by in late),
            "max_tardiness": self.largest(by for _, by in late),
            "total_flow_time": sum(weight * (end - max(0, job.get("release", 0))) for job, weight, end in ends),
        }[name]

    def has_moved(self, row):
        step, moved = self.steps[row["job"]][row["operation"]], self.cp.new_bool_var("")
        self.cp.add_bool_or([moved, step.uses.get(row["machine"], False)])
        latest = row["start"] + self.request["baseline"]["tolerance"]
        self.cp.add_linear_constraint(step.start, row["start"], latest).only_enforce_if(~moved)
        return moved


def _setup(setups, before, after):
    if before is None or after is None:
        return 0
    keys = [(before, after)] + [(None, after), (before, None), (None, None)] * (before != after)
    return next((setups[key] for key in keys if key in setups), 0)
