"""Finds the batches of an oven, and checks that the members of each may share it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from paretoshop.verify.hours import Hours
from paretoshop.verify.reading import QUANTITY_MARGIN, Run
from paretoshop_schemas import Machine
from paretoshop_schemas.errors import quote, rounded
from paretoshop_schemas.messages.request import Number


def batches_in(queue: Sequence[Run]) -> list[list[Run]]:
    """Runs that start together are one batch. The one whose row tells of the changeover comes first."""
    by_start: dict[int, list[Run]] = defaultdict(list)
    for run in sorted(queue, key=lambda run: run.row.changeover is None):
        by_start[run.start].append(run)
    return list(by_start.values())


def batch_faults(oven: Machine, batch: Sequence[Run]) -> Iterator[str]:
    first = batch[0]
    for run in batch[1:]:
        together = f"starts on machine {quote(oven.id)} together with {first.name}"
        if run.operation.family != first.operation.family:
            yield f"{run.name} {together}, which is of another family"
        elif run.end != first.end:
            yield f"{run.name} {together}, but does not end with it"
    size = sum(map(_size_of, batch))
    if size > (oven.batch_capacity or 0) + QUANTITY_MARGIN:
        room = f"machine {quote(oven.id)} has a batch_capacity of {oven.batch_capacity}"
        yield f"the batch of {first.name} has the size {rounded(size)}, but {room}"


def join(batch: Sequence[Run]) -> None:
    """Gives each member the longest duration of all, and the downtime of all."""
    longest = max(batch, key=lambda run: run.stated)
    start = batch[0].start
    end = max(run.end for run in batch)
    distinct = {hours for run in batch for hours in run.hours}
    shared = Hours(span for hours in distinct for span in hours.closed_within(start, end))
    for run in batch:
        run.duration = longest.duration
        run.stated = longest.stated
        run.hours = [shared]


def _size_of(run: Run) -> Number:
    operation = run.operation
    if operation.size is None and operation.size_per_unit is None:
        return 1
    return (operation.size or 0) + (operation.size_per_unit or 0) * run.job.quantity
