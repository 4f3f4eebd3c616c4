"""What a plan must be like after some events, worked out from them alone, with no code of the product."""

import itertools
import math
from collections import defaultdict

from tests.service.live.histories import subject_of

ROUNDING = 0.0021  # A plan's numbers have three decimals.
RANKS = {"machine_up": 0, "operation_completed": 1, "operation_started": 2, "machine_down": 3}


def work_of(event):
    return event.get("order_id", ""), event.get("operation", "")


class Truth:
    """The floor after the events that were applied. The shop is defined once, and no order's id is used again."""

    def __init__(self, applied):
        self.shop, self.now = applied[0], max(event["at"] for event in applied)
        self.machines = {machine["id"]: machine for machine in self.shop["machines"]}
        corrected = {subject_of(event): event for event in applied}.values()
        self.events = sorted(corrected, key=lambda event: (event["at"], RANKS.get(event["type"], 0), work_of(event)))
        self.orders = {event["order"]["id"]: dict(event["order"]) for event in self._of("order_placed")}
        for event in self._of("order_changed"):
            self.orders[event["order_id"]]["quantity"] = event["quantity"]
        self.cancelled = {event["order_id"]: event["at"] for event in reversed(self._of("order_cancelled"))}
        self.done = {work_of(event): event["at"] for event in self._of("operation_completed")}
        self.progress = {work_of(event): event["at"] for event in self._of("operation_progress")}
        self.news, self.running, self.ends = defaultdict(list), {}, defaultdict(list)
        self._place_news()
        self.outages = {name: self._outages(self.news[name]) for name in self.machines}
        self._follow_work()

    def _of(self, kind):
        return [event for event in self.events if event["type"] == kind]

    def steps(self, name):
        return self.orders[name].get("operations") or self.shop["products"][0]["operations"]

    def step(self, work):
        return next(step for step in self.steps(work[0]) if step["id"] == work[1])

    def duration(self, work, machine):
        quantity, options = self.orders[work[0]]["quantity"], self.step(work)["options"]
        times = {one["machine"]: one["duration"] + one["duration_per_unit"] * quantity for one in options}
        return times.get(machine, max(times.values()))

    def _place_news(self):
        last_started = {}
        for event in (event for event in self.events if event["type"] in RANKS):
            machine, work = event.get("machine"), work_of(event)
            if event["type"] == "operation_started":
                last_started[work] = machine
            elif machine is None:
                options = self.step(work)["options"]
                machine = last_started.get(work, options[0]["machine"] if len(options) == 1 else None)
            self.news[machine].append(event)

    def _outages(self, news):
        """One that strikes `after` a time interrupts what was started by then."""
        found, blip_at = [], None
        for event in news:
            at, kind = event["at"], event["type"]
            is_down = bool(found) and not found[-1]["is_over"] and found[-1]["end"] >= at
            if kind == "machine_down":
                until = math.inf if event["until"] is None else event["until"]
                if not is_down:
                    found.append({"start": at, "after": at - ROUNDING * (blip_at == at), "is_over": blip_at == at})
                found[-1] |= {"end": at if blip_at == at else until, "is_timed": until < math.inf}
            elif kind != "operation_completed" and is_down:
                found[-1] |= {"end": at, "is_over": True}
            elif kind == "machine_up":
                blip_at = at
        return found

    def _follow_work(self):
        starts = self._of("operation_started")
        for start in starts:
            work, machine, at = work_of(start), start["machine"], start["at"]
            later = self.news[machine][self.news[machine].index(start) + 1 :]
            limits = [other["at"] for other in starts if work_of(other) == work and other["at"] > at]
            limits += [event["at"] for event in later if event["at"] >= self.cancelled.get(work[0], math.inf)]
            completions = [event["at"] for event in self._of("operation_completed") if work_of(event) == work]
            limits += [time for time in completions if time >= at] or [at if completions else math.inf]
            stop = self._stop(start, min(limits))
            if stop == math.inf:
                self.running[work] = machine, at
            elif self.duration(work, machine):
                self.ends[machine].append((stop, self.step(work)["family"]))
        for machine, news in self.news.items():
            for event in news:
                if event["type"] == "operation_completed" and self.duration(work_of(event), machine):
                    self.ends[machine].append((event["at"], self.step(work_of(event))["family"]))

    def _stop(self, start, limit):
        work, machine = work_of(start), start["machine"]
        struck = [one for one in self.outages[machine] if one["after"] >= start["at"] and one["start"] < limit]
        rivals = [
            event["at"]
            for event in self.news[machine]
            if event["type"] == "operation_started" and work_of(event) != work and event["at"] > start["at"]
            if self.duration(work_of(event), machine)
        ]
        for outage, until in zip(struck, [*(one["start"] for one in struck[1:]), limit], strict=False):
            went_on = outage["end"] < self.progress.get(work, -1) < limit
            gave_way = not went_on and any(outage["start"] <= at <= until for at in rivals)
            if gave_way or not outage["is_timed"] or not self.step(work)["resumable"]:
                return outage["start"]
        return limit

    def is_dead(self, machine):
        return any(outage["end"] == math.inf for outage in self.outages[machine])

    def working_time(self, machine, start, end):
        spans = [(one["start"], one["end"]) for one in (*self.machines[machine]["unavailable"], *self.outages[machine])]
        cuts = sorted({start, end, *(time for span in spans for time in span if start < time < end)})
        return sum(b - a for a, b in itertools.pairwise(cuts) if not any(c <= a < d for c, d in spans))


def faults_of(plan, applied):
    truth = Truth(applied)
    if plan["now"] != truth.now:
        yield "now is wrong"
    running = {(work["job"], work["operation"]) for work in plan["running"]}
    yield from (f"{work} runs, but was not started or has stopped" for work in running - truth.running.keys())
    yield from (f"{work} has started, but is not running" for work in truth.running.keys() - running)
    left_out = {order["order_id"] for order in plan["unscheduled"]}
    for schedule in (plan["chosen"], *plan["alternatives"]):
        yield from _schedule_faults(truth, schedule, left_out)


def _schedule_faults(truth, schedule, left_out):
    rows, tardiness = {(row["job"], row["operation"]): row for row in schedule["operations"]}, 0
    known = {(name, step["id"]) for name in truth.orders for step in truth.steps(name)}
    if len(rows) < len(schedule["operations"]) or rows.keys() - known:
        yield "a row is stray, or there twice"
        return
    for name, order in truth.orders.items():
        yield from _order_faults(truth, name, rows, name in left_out)
        ends = [row["end"] for work, row in rows.items() if work[0] == name]
        if ends and name not in left_out and name not in truth.cancelled:
            tardiness += max(0, max(ends) - order["due"])
    if abs(schedule["objectives"].get("total_tardiness", 0) - tardiness) > 0.01:
        yield f"the tardiness is not {tardiness}"
    for machine in truth.machines:
        yield from _machine_faults(truth, machine, {w: row for w, row in rows.items() if row["machine"] == machine})


def _order_faults(truth, name, rows, is_left_out):
    steps = {(name, step["id"]): step for step in truth.steps(name)}
    ends = truth.done | {work: rows[work]["end"] for work in truth.running if work in rows}
    after_begun = [ends[work] + step["lag_after"] for work, step in steps.items() if work in ends]
    ready, is_stuck = max(truth.now, *after_begun or [truth.orders[name].get("release", 0)]), False
    for work, step in steps.items():
        row = rows.get(work)
        if work in truth.running:
            if not row or (row["machine"], row["start"]) != truth.running[work] or row["end"] < truth.now:
                yield f"{work} is not running so"
            continue
        is_open = work not in truth.done and name not in truth.cancelled
        is_stuck |= is_open and all(truth.is_dead(option["machine"]) for option in step["options"])
        if bool(row) != (is_open and not is_left_out):
            yield f"{work} is missing, or should not be there"
        elif row:
            yield from _waiting_faults(truth, work, row, ready)
            ready = row["end"] + step["lag_after"]
    if is_stuck != is_left_out:
        yield f"{name} is wrongly scheduled or unscheduled"


def _waiting_faults(truth, work, row, ready):
    step, machine = truth.step(work), row["machine"]
    worked = truth.working_time(machine, row["start"], row["end"])
    if row["start"] < ready - ROUNDING:
        yield f"{row} is too early"
    if truth.is_dead(machine) or machine not in [option["machine"] for option in step["options"]]:
        yield f"{row} is on a machine that cannot run it"
    if work not in truth.progress and abs(worked - truth.duration(work, machine)) > ROUNDING:
        yield f"{row} does not get its time"
    if not step["resumable"] and row["end"] - row["start"] > worked + ROUNDING:
        yield f"{row} pauses"


def _machine_faults(truth, name, rows):
    """Running work may overlap, since the floor said so. Of work that ends at one time, any may have been the last."""
    machine = truth.machines[name]
    setups = {(setup["from"], setup["to"]): setup["duration"] for setup in machine["setups"]}
    held = [work for work in rows if work in truth.running and truth.duration(work, name)]
    ends = [(rows[work]["end"], truth.step(work)["family"]) for work in held] or truth.ends[name]
    free = max((end for end, _ in ends), default=truth.shop["at"])
    families = [family for end, family in ends if end == free] or [machine["initial_family"]]
    waiting = [(work, row) for work, row in rows.items() if work not in truth.running and row["end"] > row["start"]]
    for work, row in sorted(waiting, key=lambda entry: entry[1]["start"]):
        family = truth.step(work)["family"]
        setup = min(setups.get((before, family), 0) for before in families)
        if row["start"] < free - ROUNDING:
            yield f"{name} does two things at {row['start']}"
        elif truth.working_time(name, free, row["start"]) < setup - ROUNDING:
            yield f"{name} has no time for the changeover before {row}"
        free, families = row["end"], [family]
