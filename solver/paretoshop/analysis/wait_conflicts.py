"""Refuses longest waits that contradict the durations and lags of their own job, where its route forks and joins."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from paretoshop.analysis.refusals import ImpossibleOperationsError
from paretoshop.model.features import Feature
from paretoshop.model.model import Model
from paretoshop.model.tables import NEVER
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote

MOST_ROUNDS = 12  # Each follows a path forward and back. A contradiction that winds more is left to the search.
MOST_NAMED = 8


class _Gap(NamedTuple):
    """The moment `after` is at least `length` later than `before`. Operation n starts at moment 2n and ends at 2n+1."""

    before: int
    after: int
    length: int
    is_wait: bool = False


def check_longest_waits(model: Model) -> None:
    """Raises for each job whose gaps form a cycle of positive length, which no times can satisfy."""
    if Feature.MAX_WAITS in model.features:
        cycles = filter(None, map(_positive_cycle, _gaps_by_job(model)))
        if errors := [_contradiction(model, cycle) for cycle in cycles]:
            raise ImpossibleOperationsError(errors)


def _gaps_by_job(model: Model) -> list[list[_Gap]]:
    """Only what holds on any machine and in any calendar, for the jobs that have a longest wait and a join."""
    arcs, job_of = model.arcs, model.numbering.job_of
    arcs = arcs[(job_of[arcs["source"]] == job_of[arcs["target"]]) & (model.numbering.places[arcs["target"]] >= 0)]
    joining = job_of[np.bincount(arcs["target"], minlength=model.size) > 1]
    limited = job_of[arcs["source"][arcs["max_lag"] < NEVER]]
    arcs = arcs[np.isin(job_of[arcs["source"]], np.intersect1d(joining, limited))]
    longest, may_pause = np.maximum.reduceat(model.durations, model.first_options), model.tables.operations["resumable"]
    gaps: defaultdict[int, list[_Gap]] = defaultdict(list)
    for number in np.union1d(arcs["source"], arcs["target"]).tolist():
        own = gaps[int(job_of[number])]
        own.append(_Gap(2 * number, 2 * number + 1, int(model.shortest[number])))
        if not may_pause[number]:
            own.append(_Gap(2 * number + 1, 2 * number, -int(longest[number])))
    columns = (arcs[name].tolist() for name in ("source", "target", "lag", "max_lag", "overlaps"))
    for source, target, lag, max_lag, overlaps in zip(*columns, strict=True):
        own = gaps[int(job_of[source])]
        if overlaps:
            own += [_Gap(2 * source, 2 * target, lag), _Gap(2 * source + 1, 2 * target + 1, lag)]
        else:
            own.append(_Gap(2 * source + 1, 2 * target, lag))
        if max_lag < NEVER:
            own.append(_Gap(2 * target, 2 * source + 1, -max_lag, is_wait=True))
    return list(gaps.values())


def _positive_cycle(gaps: list[_Gap]) -> list[_Gap]:
    """By Bellman and Ford: if the gaps that last put each moment off form a cycle, its length is positive."""
    forward, back = (sorted(gap for gap in gaps if (gap.before < gap.after) == ahead) for ahead in (True, False))
    times, causes = defaultdict[int, int](int), dict[int, _Gap]()
    for _ in range(MOST_ROUNDS):
        is_settled = True
        for gap in (*forward, *reversed(back)):
            if (time := times[gap.before] + gap.length) > times[gap.after]:
                times[gap.after], causes[gap.after], is_settled = time, gap, False
        if is_settled:
            break
        if cycle := _cycle_in(causes):
            return cycle
    return []


def _cycle_in(causes: dict[int, _Gap]) -> list[_Gap]:
    reached_from: dict[int, int] = {}
    for origin in causes:
        moment = origin
        while moment in causes and moment not in reached_from:
            reached_from[moment], moment = origin, causes[moment].before
        if reached_from.get(moment) == origin:
            cycle = [causes[moment]]
            while cycle[-1].before != moment:
                cycle.append(causes[cycle[-1].before])
            return cycle
    return []


def _contradiction(model: Model, cycle: list[_Gap]) -> InputError:
    numbering, number = model.numbering, min(gap.after // 2 for gap in cycle if gap.is_wait)
    names = [quote(numbering.operations[one].id) for one in sorted({gap.after // 2 for gap in cycle})]
    excess = model.timeline.number(sum(gap.length for gap in cycle) * model.grid)
    message = (
        f"{numbering.operation_name(number)}: its max_wait_after of {numbering.operations[number].max_wait_after} "
        f"cannot be kept even in an empty shop: the durations and lags of operations {', '.join(names[:MOST_NAMED])}"
        f"{', ...' * (len(names) > MOST_NAMED)} need {excess} more than their longest waits allow"
    )
    return InputError("impossible_operation", message, f"{numbering.path(number)}.max_wait_after")
