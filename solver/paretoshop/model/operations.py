"""The rows of jobs, operations and options. The other modules fill in the columns of their own constraints."""

import math

import numpy as np

from paretoshop.jit.arrays import Floats, Table, ranges_of, table
from paretoshop.model.numbering import Numbering
from paretoshop.model.tables import JobRow, OperationRow, OptionRow
from paretoshop.model.ticks import Ticks
from paretoshop_schemas import Job
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.timeline import Timeline


def job_rows(numbering: Numbering, ticks: Ticks) -> Table[JobRow]:
    """Due dates are left for `due_dates`, which needs the grid."""
    jobs = table(JobRow, len(numbering.jobs))
    jobs["first"], jobs["last"] = numbering.firsts, numbering.ends - 1
    releases = [job.release for job in numbering.jobs]
    jobs["release"] = np.maximum(0, ticks.points(releases, lambda job: numbering.job_name(numbering.firsts[job])))
    jobs["weight"] = [job.weight for job in numbering.jobs]
    return jobs


def due_of(job: Job, timeline: Timeline) -> Number:
    """In the instance's unit and not rounded, since nothing is scheduled at it. Infinite if there is none."""
    if isinstance(job.due, str):
        return timeline.point(job.due) / timeline.per_unit
    return math.inf if job.due is None else job.due


def due_dates(numbering: Numbering, timeline: Timeline, grid: int) -> Floats:
    dues: Floats = np.array([due_of(job, timeline) for job in numbering.jobs], float) * (timeline.per_unit / grid)
    # Binary noise must not make a job that ends exactly on its due date late.
    return np.asarray(np.where(np.isclose(dues, np.rint(dues), rtol=4e-16, atol=1e-9), np.rint(dues), dues))


def operation_and_option_rows(numbering: Numbering, ticks: Ticks) -> tuple[Table[OperationRow], Table[OptionRow]]:
    """A pinned operation keeps only the option of its pin."""
    steps, numbers = numbering.operations, numbering.machine_numbers
    owners = np.repeat(np.arange(len(steps)), [len(step.options) for step in steps])
    stated = [option for step in steps for option in step.options]
    machines = np.array([numbers[option.machine] for option in stated], np.int64)
    durations = ticks.spans([option.duration for option in stated], lambda at: numbering.job_name(owners[at]))
    pinned_to = np.array([numbers[step.pinned.machine] if step.pinned else -1 for step in steps], np.int64)
    kept = (pinned_to[owners] < 0) | (pinned_to[owners] == machines)

    operations = table(OperationRow, len(steps) + 1)
    rows = operations[:-1]
    rows["job"], rows["pinned"] = numbering.job_of, pinned_to >= 0
    rows["ends_job"][numbering.ends - 1] = True
    rows["resumable"] = [step.resumable for step in steps]
    rows["first_option"], rows["end_option"] = ranges_of(np.bincount(owners[kept], minlength=len(steps)))

    total = int(kept.sum())
    options = table(OptionRow, total + 1 + len(numbers))
    options["machine"][:total], options["duration"][:total] = machines[kept], durations[kept]
    options["queues"][:total] = ((durations > 0) & (pinned_to[owners] < 0))[kept]
    options["machine"][total + 1 :] = np.arange(len(numbers))
    return operations, options
