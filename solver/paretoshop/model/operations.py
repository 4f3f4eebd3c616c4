"""The rows of jobs, operations and options. The other modules fill in the columns of their own constraints."""

import math

import numpy as np

from paretoshop.jit.arrays import Floats, Ints, Table, ranges_of, table
from paretoshop.model.numbering import Numbering
from paretoshop.model.tables import NEVER, JobRow, MachineRow, OperationRow, OptionRow
from paretoshop.model.ticks import Ticks
from paretoshop.situation import Situation
from paretoshop_schemas import Job, Option
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.routes import duration_of
from paretoshop_schemas.timeline import MOST_TICKS, Timeline


def job_rows(numbering: Numbering, ticks: Ticks, situation: Situation) -> Table[JobRow]:
    """Due dates are left for `due_dates`, which needs the grid."""
    jobs = table(JobRow, len(numbering.jobs))
    jobs["first"], jobs["last"] = numbering.firsts, numbering.ends - 1
    releases = [job.release for job in numbering.jobs]
    released = np.maximum(0, ticks.points(releases, lambda job: numbering.job_name(numbering.firsts[job])))
    jobs["release"], jobs["flows_from"] = np.maximum(situation.now, released), released
    jobs["weight"] = [job.weight for job in numbering.jobs]
    jobs["earliness_weight"] = [0 if job.due is None else job.earliness_weight for job in numbering.jobs]
    return jobs


def earliest_starts(numbering: Numbering, jobs: Table[JobRow], situation: Situation) -> Ints:
    """What releases and work that has begun allow, whatever the schedule."""
    starts: Ints = jobs["release"][numbering.job_of]
    for name, ready in situation.ready.items():
        starts[numbering.numbers[name]] = max(ready, starts[numbering.numbers[name]])
    for milestone in np.flatnonzero(numbering.places < 0).tolist():
        running_until = situation.job_ends.get(numbering.jobs[numbering.job_of[milestone]].id, 0)
        starts[milestone] = max(running_until, starts[milestone])
    return starts


def machine_rows(numbering: Numbering, situation: Situation) -> Table[MachineRow]:
    machines = table(MachineRow, len(numbering.machines))
    for name, state in situation.machines.items():
        number = numbering.machine_numbers[name]
        machines["free_at"][number], machines["load"][number] = state.free_at, state.load
    return machines


def due_of(job: Job, timeline: Timeline) -> Number:
    """In the instance's unit, and not rounded. Infinite if there is none."""
    if isinstance(job.due, str):
        return timeline.point(job.due) / timeline.per_unit
    return math.inf if job.due is None else job.due


def due_dates(numbering: Numbering, timeline: Timeline, grid: int) -> Floats:
    dues: Floats = np.array([due_of(job, timeline) for job in numbering.jobs], float) * (timeline.per_unit / grid)
    # Binary noise must not make a job that ends exactly on its due date late.
    return np.asarray(np.where(np.isclose(dues, np.rint(dues), rtol=4e-16, atol=1e-9), np.rint(dues), dues))


def due_moments(numbering: Numbering, timeline: Timeline) -> Ints:
    """In ticks, those due dates at which a job could end."""
    dues = due_dates(numbering, timeline, 1)
    return np.asarray(dues[(dues > 0) & (dues < MOST_TICKS)].astype(np.int64))


def _durations(numbering: Numbering, options: list[Option], owners: Ints) -> list[Number]:
    if not [option for option in options if option.duration_per_unit]:
        return [option.duration or 0 for option in options]
    quantities = [job.quantity for job in numbering.jobs]
    return list(map(duration_of, options, map(quantities.__getitem__, numbering.job_of[owners].tolist())))


def operation_and_option_rows(
    numbering: Numbering, ticks: Ticks, situation: Situation
) -> tuple[Table[OperationRow], Table[OptionRow]]:
    steps, numbers, owners = numbering.operations, numbering.machine_numbers, numbering.option_owners
    durations = ticks.spans(_durations(numbering, numbering.options, owners), lambda at: numbering.job_name(owners[at]))

    operations = table(OperationRow, len(steps) + 1)
    rows = operations[:-1]
    rows["job"] = numbering.job_of
    rows["pinned"] = [step.pinned is not None for step in steps]
    rows["ends_job"][numbering.ends - 1] = True
    rows["is_milestone"] = numbering.places < 0
    operations["latest_start"] = NEVER
    for column, limits in (("earliest_end", situation.earliest_ends), ("latest_start", situation.latest_starts)):
        rows[column][[numbering.numbers[name] for name in limits]] = list(limits.values())
    _add_deadlines(numbering, ticks, situation, rows)
    rows["resumable"] = [step.resumable for step in steps]
    rows["first_option"], rows["end_option"] = ranges_of(np.bincount(owners, minlength=len(steps)))

    total = len(owners)
    options = table(OptionRow, total + 1 + len(numbers))
    options["machine"][:total] = [numbers[option.machine] for option in numbering.options]
    options["duration"][:total] = durations
    options["queues"][:total] = (durations > 0) & ~rows["pinned"][owners]
    shares = np.array([step.send_ahead or 0 for step in steps], float)[owners]
    thousandths = np.ceil(shares * (durations // ticks.timeline.per_thousandth) * (1 - 1e-12)).astype(np.int64)
    options["transfer"][:total] = np.where(shares < 1, thousandths, 0) * ticks.timeline.per_thousandth
    options["machine"][total + 1 :] = np.arange(len(numbers))
    return operations, options


def _add_deadlines(numbering: Numbering, ticks: Ticks, situation: Situation, rows: Table[OperationRow]) -> None:
    """A job's deadline is the latest start of its milestone."""
    firm = [job for job in numbering.jobs if job.deadline is not None]
    stated = ticks.points([job.deadline or 0 for job in firm], lambda at: f"job {quote(firm[at].id)}").tolist()
    for name, deadline in [*zip((job.id for job in firm), stated, strict=True), *situation.deadlines.items()]:
        last = numbering.lasts[name]
        rows["latest_start"][last] = min(deadline, rows["latest_start"][last])
