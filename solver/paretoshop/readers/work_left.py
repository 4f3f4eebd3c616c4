"""What is left to plan of a file that says how far its work has come, and which machines are down."""

from collections.abc import Collection

from msgspec.structs import replace

from paretoshop.readers.account import Account, counted
from paretoshop_schemas import InputError, Job, Operation, Request
from paretoshop_schemas.errors import quote, some_of
from paretoshop_schemas.messages.event import ListedProgress
from paretoshop_schemas.routes import duration_left
from paretoshop_schemas.timeline import tidy


def work_left(request: Request, account: Account) -> Request:
    """Finished operations are gone, begun ones are shorter, and no option has a machine that is down."""
    down = [name for name, state in account.machine_states.items() if state == "down"]
    if account.finished_jobs and not request.instance.jobs:
        advice = "if the status is not to count, pass --column ignore=TITLE"
        raise InputError("empty", f"all jobs are done or cancelled, so there is nothing to plan; {advice}")
    if not account.progress and not down:
        return request
    jobs = [_job_left(job, account.progress.get(job.id, []), down) for job in request.instance.jobs]
    statuses = [one.status for listed in account.progress.values() for one in listed]
    if done := statuses.count("done"):
        account.warn(f"left out {counted(done, 'finished operation')} of jobs that are still open")
    if begun := statuses.count("running"):
        account.warn(f"planned what is left of {counted(begun, 'operation')} in progress, which need not come first")
    if down:
        account.warn(f"gave no work to {some_of(down)}, which the file marks as down")
    return replace(request, instance=replace(request.instance, jobs=jobs))


def without_operations(steps: list[Operation], gone: Collection[str]) -> list[Operation]:
    """Those that followed one that is gone now follow what that one did."""
    if not gone:
        return steps
    before = {
        step.id: [other.id for other in steps[max(0, place - 1) : place]] if step.after is None else step.after
        for place, step in enumerate(steps)
    }
    kept: list[Operation] = []
    for step in (step for step in steps if step.id not in gone):
        after = _predecessors(step.id, before, gone)
        kept.append(replace(step, after=None if after == [other.id for other in kept[-1:]] else after))
    return kept


def _predecessors(name: str, before: dict[str, list[str]], gone: Collection[str]) -> list[str]:
    pending = list(before[name])
    for other in pending:  # The list grows as it is read.
        if other in gone:
            pending += [earlier for earlier in before[other] if earlier not in pending]
    return [other for other in pending if other not in gone]


def _job_left(job: Job, progress: list[ListedProgress], down: list[str]) -> Job:
    by_step = {one.operation: one for one in progress}
    steps = without_operations(job.operations, {one.operation for one in progress if one.status == "done"})
    steps = [_step_left(job, step, by_step[step.id]) if step.id in by_step else step for step in steps]
    return replace(job, operations=[_on_working_machines(job, step, down) for step in steps] if down else steps)


def _step_left(job: Job, step: Operation, progress: ListedProgress) -> Operation:
    """It took its materials when it began."""
    options = [option for option in step.options if progress.machine in (None, option.machine)]
    if pieces := progress.quantity_done:
        lengths = [tidy(duration_left(option, job.quantity, pieces)) for option in options]
        options = [
            replace(option, duration=length, duration_per_unit=None, units_per_cycle=None)
            for option, length in zip(options, lengths, strict=True)
        ]
    return replace(step, options=options, consumes=[], pinned=None)


def _on_working_machines(job: Job, step: Operation, down: list[str]) -> Operation:
    if options := [option for option in step.options if option.machine not in down]:
        return replace(step, options=options)
    problem = f"it can only run on {some_of([option.machine for option in step.options])}, which the file marks as down"
    advice = "to plan with it from some time on, give that as its release or its downtime in place of a status"
    raise InputError("invalid_file", f"job {quote(job.id)}, operation {quote(step.id)}: {problem}; {advice}")
