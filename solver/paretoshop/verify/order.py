"""Checks that each operation of a schedule waits for what it must, and no longer than it may."""

import math
from collections.abc import Iterator, Mapping

from paretoshop.verify.hours import working_time
from paretoshop.verify.reading import TICK_NOISE, Reading, Run
from paretoshop_schemas import Job
from paretoshop_schemas.errors import quote

Runs = Mapping[str, Mapping[str, Run]]  # by job and operation; those that are missing are a fault elsewhere


def order_faults(reading: Reading, runs: Runs) -> Iterator[str]:
    ends: dict[str, tuple[int, Run] | None] = {}  # of the jobs that are waited for, with lags

    def end_of(name: str) -> tuple[int, Run] | None:
        if name not in ends:
            with_lags = [(run.end + reading.timeline.span(run.operation.lag_after), run) for run in runs[name].values()]
            ends[name] = max(with_lags, key=lambda entry: entry[0], default=None)
        return ends[name]

    for job in reading.jobs:
        own, previous = runs[job.id], list[str]()
        for operation in job.operations:
            before, previous = previous if operation.after is None else operation.after, [operation.id]
            if (run := own.get(operation.id)) is None:
                continue
            for name in before:
                if name in own and (fault := _link_fault(reading, own[name], run)):
                    yield fault
            for name in job.waits_for + operation.waits_for if operation.waits_for else job.waits_for:
                if (end := end_of(name)) and run.start < end[0] - reading.slack:
                    yield _too_early(reading, run, end[0], f"after {end[1].name}")
        yield from _limit_faults(reading, job, own)


def _link_fault(reading: Reading, before: Run, run: Run) -> str | None:
    timeline, slack, operation = reading.timeline, reading.slack, before.operation
    travel = reading.travel(before, run) if reading.travel_times else 0
    lag = timeline.span(operation.lag_after + travel) if operation.lag_after or travel else 0
    if operation.send_ahead is not None and operation.send_ahead < 1 and before.duration:
        done = working_time(before.hours, before.start, max(before.start, min(before.end, run.start - lag)))
        if done < operation.send_ahead * before.stated * timeline.per_unit - slack - TICK_NOISE:
            share = f"the share {operation.send_ahead} of operation {quote(operation.id)}"
            return f"{run.name} starts at {timeline.number(run.start)}, before {share} has been sent ahead"
        if run.end < before.end + lag - slack:
            last = f"the last of operation {quote(operation.id)}"
            return f"{run.name} ends at {timeline.number(run.end)}, before {last} arrives"
    elif run.start < before.end + lag - slack:
        carried = f" and {travel} of travel" if travel else ""
        return _too_early(reading, run, before.end + lag, f"after operation {quote(operation.id)}{carried}")
    longest = operation.max_wait_after
    if longest is not None and run.start > before.end + timeline.span(longest) + slack:
        waited = f"waits {timeline.number(run.start - before.end)} after operation {quote(operation.id)}"
        return f"{run.name} {waited}, whose max_wait_after is {longest}"
    return None


def _limit_faults(reading: Reading, job: Job, own: Mapping[str, Run]) -> Iterator[str]:
    """Of its release and its deadline, and of what work that has begun allows."""
    situation, slack = reading.situation, reading.slack
    release = max(situation.now, reading.timeline.point(job.release))
    deadline = situation.deadlines.get(job.id, math.inf)
    if job.deadline is not None:
        deadline = min(deadline, reading.timeline.point(job.deadline))
    for name, run in own.items():
        if run.end - slack > deadline:
            yield f"{run.name} ends at {reading.timeline.number(run.end)}, after its job's deadline"
        if run.start < release - slack:
            yield _too_early(reading, run, release, "by its release")
        elif situation.machines:
            key = (job.id, name)
            ready = situation.ready.get(key, 0)
            if key in situation.ready_on:
                ready = max(ready, situation.ready_on[key].get(run.row.machine, 0))
            is_early = run.start < ready - slack or run.end < situation.earliest_ends.get(key, 0) - slack
            if is_early or run.start > situation.latest_starts.get(key, run.start) + slack:
                yield f"{run.name} at {reading.timeline.number(run.start)} does not fit the work that has begun"


def _too_early(reading: Reading, run: Run, ready: int, cause: str) -> str:
    number = reading.timeline.number
    return f"{run.name} starts at {number(run.start)}, before it is ready at {number(ready)} {cause}"
