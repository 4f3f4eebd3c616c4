"""Tries each remedy from one schedule, and tells its gain apart from that of more search.

Each remedy's schedule is carried back to the shop as it is. If it is as good there, the remedy did nothing, and that
schedule is the one that all remedies must beat.
"""

import time
from collections.abc import Callable
from typing import Literal, NamedTuple

from msgspec import convert, to_builtins
from msgspec.structs import replace

from paretoshop.advice.materials import MoreStock, stock_candidates
from paretoshop.advice.remedies import HOUR_MS, Candidate, candidates_for, held_by
from paretoshop.model.calendars import Calendar
from paretoshop.model.model import Model
from paretoshop.situation import Situation
from paretoshop.solving.run import Controls, run
from paretoshop.verify.reading import Reading
from paretoshop.verify.verifier import Verification
from paretoshop_schemas import (
    Baseline,
    BaselineOperation,
    InputError,
    Instance,
    Request,
    Schedule,
    ScheduledOperation,
    Window,
)
from paretoshop_schemas.codec.validation import objectives_of
from paretoshop_schemas.messages.insight import Advice, Remedy
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.timeline import Timeline, tidy

FIRST_SHARE = 0.25  # of the budget, for the shop as it is
CARRYING_SHARE = 0.3  # of each trial, for carrying its schedule back
LEAST_TRIAL = 4  # times what a solve takes that does not search
LEAST_GAIN = 0.005  # of the tardiness
REPORTED = ("total_tardiness", "late_jobs", "makespan")

Progress = Callable[[int, int, str], None]  # the trials that are done, their count, and what is tried now


class _Trial(NamedTuple):
    candidate: Candidate | MoreStock
    schedule: Schedule


def advise(request: Request, situation: Situation, seconds: float, controls: Controls, progress: Progress) -> Advice:
    """The request's baseline, if any, is where the search begins. Raises InputError if it has no schedule."""
    return _Advisor(request, situation, controls).advise(seconds, progress)


class _Advisor:
    def __init__(self, request: Request, situation: Situation, controls: Controls) -> None:
        self._names = list(dict.fromkeys([*REPORTED, *(one for one in objectives_of(request) if one != "disruption")]))
        self._request = replace(
            request, objectives=["total_tardiness"], preference=None, max_alternatives=0, algorithm="hybrid"
        )
        self._situation = replace(situation, most_differences=None)
        self._controls = controls
        self._timeline = Timeline(request.instance.clock)

    def advise(self, seconds: float, progress: Progress) -> Advice:
        deadline, instance = time.monotonic() + seconds, self._request.instance
        progress(0, 1, "the shop as it is")
        first = best = self._solve(instance, None, FIRST_SHARE * seconds)
        if not _tardiness(first):
            return Advice(self._objectives(instance, first), _late(first), [], [], [])
        model = Model(self._request, ["total_tardiness"], self._situation)
        candidates: list[Candidate | MoreStock] = [*stock_candidates(instance, first), *candidates_for(model, first)]
        began = time.thread_time()  # A stall of the machine must not make every trial look dear.
        self._solve(instance, first, 0.001)
        least, trials = LEAST_TRIAL * (time.thread_time() - began), list[_Trial]()
        tried = 0
        for candidate in candidates:
            is_stopped = self._controls.should_stop is not None and self._controls.should_stop()
            if is_stopped or ((left := deadline - time.monotonic()) < least and tried):
                break
            progress(tried, len(candidates), candidate.title)
            share, tried = max(least, left / (len(candidates) - tried)), tried + 1
            try:
                schedule = self._solve(candidate.applied_to(instance), first, (1 - CARRYING_SHARE) * share)
                if _tardiness(schedule) < _tardiness(best):
                    trials.append(_Trial(candidate, schedule))
                    carried = self._solve(instance, schedule, CARRYING_SHARE * share, _subject_of(candidate)[1])
                    best = min(best, carried, key=_tardiness)
            except InputError:  # Overtime can end paused work sooner than a pin or a longest wait allows.
                continue
        # If search alone gained this much, a smaller gain may be luck too.
        noise = max(LEAST_GAIN * _tardiness(best), (_tardiness(first) - _tardiness(best)) / 2)
        gainful = [one for one in trials if _tardiness(one.schedule) < _tardiness(best) - noise]
        remedies = {one.candidate.title: remedy for one in gainful if (remedy := self._remedy(one, best))}
        return Advice(
            self._objectives(instance, best),
            _late(best),
            sorted(remedies.values(), key=lambda one: (-one.saves, one.overtime_hours)),
            [one.title for one in candidates[:tried] if one.title not in remedies],
            [one.title for one in candidates[tried:]],
        )

    def _solve(self, instance: Instance, start: Schedule | None, seconds: float, original: str = "") -> Schedule:
        """Rows of the start on a machine that the instance lacks go to the `original` of that twin."""
        request, machines = replace(self._request, instance=instance, budget_seconds=seconds), _ids(instance)
        if start:
            rows = [_as_baseline(row, row.machine if row.machine in machines else original) for row in start.operations]
            request = replace(request, baseline=Baseline(rows))
        chosen = run(request, self._controls, self._situation).chosen
        assert chosen
        return chosen

    def _verification(self, instance: Instance, schedule: Schedule) -> Verification:
        return Verification(Reading(replace(self._request, instance=instance), self._situation), schedule.operations)

    def _objectives(self, instance: Instance, schedule: Schedule) -> dict[str, Number]:
        measured = self._verification(instance, schedule).objectives
        return {name: measured[name] for name in self._names}

    def _remedy(self, trial: _Trial, best: Schedule) -> Remedy | None:
        """None if its schedule is valid without it."""
        (candidate, schedule), instance = trial, self._request.instance
        if not self._verification(instance, schedule).faults:
            return None
        change, hours = candidate.title, 0.0
        if isinstance(candidate, MoreStock):
            candidate = candidate.as_used(instance, schedule)
            change = f"{candidate.amount} {change}"
        elif candidate.windows:
            candidate = self._as_used(candidate, schedule)
            hours = sum(end - start for start, end in self._spans(candidate)) / HOUR_MS
            others = [name for name in (*candidate.machines, *candidate.resources) if name != candidate.holder[1]]
            days = f"{len(candidate.windows)} times" if candidate.windows[1:] else "once"
            change += f": {round(hours, 1):g} h of overtime, {days}" + f", with {', '.join(others)}" * bool(others)
        before, after = _late(best), _late(schedule)
        return Remedy(
            *_subject_of(candidate),
            change,
            self._objectives(candidate.applied_to(instance), schedule),
            tidy(_tardiness(best) - _tardiness(schedule)),
            tidy(hours),
            sorted(set(before) - set(after), key=before.index),
            sorted(set(after) - set(before), key=after.index),
            candidate.events(),
        )

    def _as_used(self, candidate: Candidate, schedule: Schedule) -> Candidate:
        """With only the hours and the partners that the schedule uses, if that is still valid then."""
        point, span, instance = self._timeline.point, self._timeline.span, self._request.instance
        spans, (kind, name) = self._spans(candidate), candidate.holder
        overtime = Calendar(spans)
        for reach in (0, 1):  # A changeover may lie anywhere before its operation, so at first it is left out.
            times = [(row, point(row.start) - reach * span(row.setup), point(row.end)) for row in schedule.operations]
            within = [one for one in times if overtime.working_time(*one[1:]) < one[2] - one[1]]
            used = [one for one in within if one[0].machine in candidate.machines]
            own = [one for one in used if (one[0].machine == name if kind == "machine" else name in held_by(one[0]))]
            for rows in (own, used):
                trimmed = self._trimmed(candidate, rows)
                if trimmed.windows and not self._verification(trimmed.applied_to(instance), schedule).faults:
                    return trimmed
        return candidate

    def _trimmed(self, candidate: Candidate, rows: list[tuple[ScheduledOperation, int, int]]) -> Candidate:
        """To the hours, machines and resources of these rows, each with its start and end."""
        work, windows = Calendar([(start, end) for _, start, end in rows]).pairs, []
        for start, end in self._spans(candidate):
            if len(within := work[(work[:, 0] < end) & (work[:, 1] > start)].clip(start, end)):
                windows.append(Window(*(self._timeline.timestamp(int(at)) for at in (within.min(), within.max()))))
        names = {name for row, _, _ in rows for name in (row.machine, *held_by(row))}
        machines, resources = (
            tuple(filter(names.__contains__, own)) for own in (candidate.machines, candidate.resources)
        )
        return candidate._replace(windows=tuple(windows), machines=machines, resources=resources)

    def _spans(self, candidate: Candidate) -> list[tuple[int, int]]:
        return [(self._timeline.point(one.start), self._timeline.point(one.end)) for one in candidate.windows]


def _as_baseline(row: ScheduledOperation, machine: str) -> BaselineOperation:
    return replace(convert(to_builtins(row), BaselineOperation), machine=machine)


def _subject_of(candidate: Candidate | MoreStock) -> tuple[Literal["machine", "resource", "material"], str]:
    return ("material", candidate.material.id) if isinstance(candidate, MoreStock) else candidate.holder


def _ids(instance: Instance) -> set[str]:
    return {machine.id for machine in instance.machines}


def _tardiness(schedule: Schedule) -> Number:
    return schedule.objectives["total_tardiness"]


def _late(schedule: Schedule) -> list[str]:
    return [job.job for job in schedule.explanation.late_jobs] if schedule.explanation else []
