"""The floor after some events, worked out from them alone, with no code of the product."""

import itertools
import math
from collections import defaultdict

from tests.service.live.histories import CAPACITIES, subject_of

ROUNDING = 0.0021  # A plan's numbers have three decimals.
RANKS = {"machine_up": 0, "operation_completed": 1, "operation_started": 2, "machine_down": 3}


def work_of(event):
    return event.get("order_id", ""), event.get("operation", "")


def choices_of(need):
    return need.get("any_of") or [need["resource"]]


def _as_corrected(applied):
    for place, event in enumerate(applied):
        corrections = [later["at"] for later in applied[place:] if later["type"] == "time_corrected"]
        yield event | {"at": min([event["at"], *corrections])}


class Truth:
    """The floor after the events that were applied. The shop is defined once, and no order's id is used again."""

    def __init__(self, applied):
        applied = list(_as_corrected(applied))
        self.shop, self.now = applied[0], max(event["at"] for event in applied)
        self.machines = {machine["id"]: machine for machine in self.shop["machines"]}
        corrected = {subject_of(event): event for event in applied}.values()
        self.events = sorted(corrected, key=lambda event: (event["at"], RANKS.get(event["type"], 0), work_of(event)))
        self.orders = {event["order"]["id"]: dict(event["order"]) for event in self._of("order_placed")}
        self.retired = {}
        for event in self._of("order_changed"):
            self._change(event)
        self.cancelled = {event["order_id"]: event["at"] for event in reversed(self._of("order_cancelled"))}
        self.reopened = {work_of(event): event for event in self._of("operation_reopened")}
        self.completions = self._completions(applied)
        self.done = dict(self._done())
        self.progress = {work_of(event): event["at"] for event in self._of("operation_progress")}
        self.absences = {name: self._outages(self._attendance(name)) for name in CAPACITIES}
        self.holds = {}
        self.news, self.running, self.ends = defaultdict(list), {}, defaultdict(list)
        self._place_news()
        self.outages = {name: self._outages(self.news[name]) for name in self.machines}
        self._follow_work()

    def _of(self, kind):
        return [event for event in self.events if event["type"] == kind]

    def _change(self, event):
        name = event["order_id"]
        if "operations" in event:
            gone = [step for step in self.steps(name) if step not in event["operations"]]
            self.retired |= {(name, step["id"]): (event["at"], step) for step in gone}
        self.orders[name] |= {field: event[field] for field in ("quantity", "operations") if field in event}

    def _completions(self, applied):
        """The reported times and the implied ones. A report implies those of the route that was known as it came."""
        found, routes = defaultdict(lambda: ([], [])), {}
        for event in applied:
            if order := event.get("order"):
                routes[order["id"]] = order.get("operations") or self.shop["products"][0]["operations"]
            elif "operations" in event:
                routes[event["order_id"]] = event["operations"]
            elif event["type"] in ("operation_started", "operation_completed"):
                found[work_of(event)][0].extend([event["at"]] * (event["type"] == "operation_completed"))
                names = [step["id"] for step in routes[event["order_id"]]]
                if self.shop.get("backflush") and event["operation"] in names:
                    for earlier in names[: names.index(event["operation"])]:
                        found[event["order_id"], earlier][1].append(event["at"])
        return found

    def _done(self):
        """When each ended. What is only implied must have had its lag before."""
        for work, times in self.completions.items():
            since = self.reopened[work]["at"] if work in self.reopened else -1
            reported, implied = ([at for at in own if at > since] for own in times)
            if reported or implied:
                yield work, max(reported) if reported else min(implied) - self.step(work)["lag_after"]

    def _attendance(self, name):
        kinds = {"resource_up": "machine_up", "resource_down": "machine_down"}
        own = [event | {"type": kinds[event["type"]]} for event in self.events if event.get("resource") == name]
        return sorted(own, key=lambda event: (event["at"], RANKS[event["type"]]))

    def scrapped(self, work):
        rounds = {}
        for event in self._of("operation_completed"):
            if work_of(event) == work and "quantity_scrapped" in event:
                before = [one for one in self._of("operation_reopened") if work_of(one) == work]
                rounds[sum(one["at"] < event["at"] for one in before)] = event["quantity_scrapped"]
        return sum(rounds.values())

    def pieces(self, work):
        works = [(work[0], step["id"]) for step in self.steps(work[0])]
        before = (
            [one for one in self.retired if one[0] == work[0]] + works[: works.index(work)] if work in works else []
        )
        arriving = max(0, self.orders[work[0]]["quantity"] - sum(map(self.scrapped, before)))
        if work in self.reopened and any(self.completions[work]):
            return self.reopened[work]["quantity"] or max(0, arriving - self.scrapped(work)) or arriving
        return arriving

    def pins(self):
        """The machine and start of each. One is spent once its time has come and the work has begun."""
        events = [event for event in self.events if event["type"] in ("operation_pinned", "operation_unpinned")]
        for work, pin in {work_of(event): event for event in events}.items():
            starts = [event["at"] for event in self._of("operation_started") if work_of(event) == work]
            has_begun = any(at >= pin["at"] for at in itertools.chain(starts, *self.completions[work]))
            if "start" in pin and not (has_begun and pin["start"] <= self.now):
                yield work, (pin["machine"], pin["start"])

    def is_open(self, name):
        return name not in self.cancelled and any((name, step["id"]) not in self.done for step in self.steps(name))

    def steps(self, name):
        return self.orders[name].get("operations") or self.shop["products"][0]["operations"]

    def step(self, work):
        if work in self.retired:
            return self.retired[work][1]
        return next(step for step in self.steps(work[0]) if step["id"] == work[1])

    def duration(self, work, machine, pieces=None):
        quantity = self.orders[work[0]]["quantity"] if pieces is None else pieces
        options = self.step(work)["options"]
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
            withdrawn_at = self.retired[work][0] if work in self.retired else self.cancelled.get(work[0], math.inf)
            limits += [event["at"] for event in later if event["at"] >= withdrawn_at]
            is_rework = any((work_of(one), one["at"]) == (work, at) for one in self._of("operation_reopened"))
            ends = [
                time for own in self.completions[work] for time in own if time > at or (time == at and not is_rework)
            ]
            limits += ends or [at if work in self.done else math.inf]
            stop = self._stop(start, min(limits))
            if stop == math.inf:
                self.holds[work] = start.get("resources", []) if self.duration(work, machine) else []
                self.running[work] = machine, at
            elif self.duration(work, machine):
                self.ends[machine].append((stop, self.step(work)["family"]))
        for machine, news in self.news.items():
            for event in news:
                if event["type"] == "operation_completed" and self.duration(work_of(event), machine):
                    self.ends[machine].append((event["at"], self.step(work_of(event))["family"]))

    def _stop(self, start, limit):
        work, machine = work_of(start), start["machine"]
        outages = [*self.outages[machine]]
        if self.duration(work, machine) and "first" not in self.step(work).get("needs", [{}])[0]:
            outages += [one for name in start.get("resources", ()) for one in self.absences[name]]
        struck = [one for one in outages if one["after"] >= start["at"] and one["start"] < limit]
        struck.sort(key=lambda one: one["start"])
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

    def is_away(self, resource):
        return any(outage["end"] == math.inf for outage in self.absences[resource])

    def can_run(self, work, machine):
        needs = self.step(work).get("needs", ()) if self.duration(work, machine, self.pieces(work)) else ()
        return not self.is_dead(machine) and not any(all(map(self.is_away, choices_of(need))) for need in needs)

    def working_time(self, machine, start, end, resources=()):
        own = [*self.machines[machine]["unavailable"], *self.outages[machine]] if machine else []
        spans = [(one["start"], one["end"]) for one in itertools.chain(own, *map(self.absences.get, resources))]
        cuts = sorted({start, end, *(time for span in spans for time in span if start < time < end)})
        return sum(b - a for a, b in itertools.pairwise(cuts) if not any(c <= a < d for c, d in spans))
