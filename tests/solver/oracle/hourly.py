"""Work whose crew or duration depends on other choices, as with handovers and batches. It is modelled hour by hour."""

from collections import defaultdict

from tests.solver.oracle.resources import choices_of
from tests.solver.oracle.variables import Visit


class HourlyRun:
    """One option of an operation. In an oven its `duration` is that of its batch, and so at least its own."""

    def __init__(self, plant, step, used, machine, needs, own_duration):
        cp = self.cp = plant.cp
        self.plant = plant
        self.step = step
        self.used = used
        self.machine = machine
        self.own_duration = own_duration
        self.duration = cp.new_int_var(own_duration, cp.horizon, "")
        self.active = [cp.covers(used, step.start, step.end, hour) for hour in range(cp.horizon)]
        self.held = defaultdict(list)  # by resource and hour
        self.absences = defaultdict(list)  # by hour: each flag says that it holds somebody who is away
        self._loading = defaultdict(list)  # by hour: each flag says that it must not pause then
        for need in needs:
            self._add_need(need)

    def _add_need(self, need):
        cp = self.cp
        names = choices_of(need)
        active = self._first_hours(need["first"]) if "first" in need else self.active
        chosen = [cp.flag() for _ in names]
        cp.add(sum(chosen) == self.used)
        for hour, is_active in enumerate(active):
            holding = [cp.flag() if need.get("handover") else cp.all_of(is_active, one) for one in chosen]
            cp.add(sum(holding) == is_active)
            for name, holds in zip(names, holding, strict=True):
                self.held[name, hour].append(need.get("amount", 1) * holds)
                if hour not in self.plant.open[name]:
                    self.absences[hour].append(holds)
            if "first" in need:
                self._loading[hour].append(is_active)

    def _first_hours(self, length):
        cp = self.cp
        until = cp.time()
        cp.add_min_equality(until, [self.step.start + length, self.step.end])
        return [cp.covers(self.used, self.step.start, until, hour) for hour in range(cp.horizon)]

    def add_working_time(self, sharers):
        """It pauses for the machine, and for whoever one of the `sharers` holds. It starts and ends with work."""
        cp = self.cp
        step = self.step
        working = {}
        for hour, is_active in enumerate(self.active):
            absences = [flag for run in sharers for flag in run.absences[hour]]
            if hour in self.plant.open[self.machine]:
                works = cp.all_of(is_active, *(~flag for flag in absences)) if absences else is_active
                working[hour] = works
            unless_working = [working[hour]] if hour in working else []
            for flag in self._loading[hour]:
                cp.add_bool_or([~flag, *unless_working])
            if step.fields.get("resumable"):
                for neighbour in (hour - 1, hour + 1):
                    cp.add_bool_or([~is_active, *unless_working, *self.active[max(0, neighbour) : neighbour + 1]])
            else:
                cp.add_bool_or([~is_active, *unless_working])
        cp.add(sum(working.values()) == self.duration).only_enforce_if(self.used)
        cp.add(step.end >= step.start + self.duration).only_enforce_if(self.used)
        if not step.fields.get("resumable"):
            cp.add(step.end == step.start + self.duration).only_enforce_if(self.used)
        self._add_sending(working)

    def _add_sending(self, working):
        cp = self.cp
        part, whole = self.step.fields.get("send_ahead", 1).as_integer_ratio()
        if part == whole:
            cp.add(self.step.sent == self.step.end).only_enforce_if(self.used)
            return
        done = [cp.all_of(works, ~cp.is_reached(self.step.sent, hour)) for hour, works in working.items()]
        cp.add(whole * sum(done) >= part * self.duration).only_enforce_if(self.used)
        cp.add(whole * (self.step.sent - self.step.start) >= part * self.duration).only_enforce_if(self.used)

    def visit(self, used, load):
        cp = self.cp
        on_clock = [cp.time(), cp.time()]
        for time, reading in zip((self.step.start, self.step.end), on_clock, strict=True):
            cp.add_element(time, self.plant.clocks[self.machine], reading)
        return Visit(self.step, used, *on_clock, self.own_duration, load)


def add_alone(run):
    """Returns the visit of a run that shares its machine with no other."""
    run.cp.add(run.duration == run.own_duration)
    run.add_working_time([run])
    for (name, hour), amounts in run.held.items():
        run.plant.resources.hold_for_an_hour(name, hour, sum(amounts))
    return run.visit(run.used, run.own_duration * run.used)
