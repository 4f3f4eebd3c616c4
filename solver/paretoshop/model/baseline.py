"""Where an earlier schedule had each operation."""

from paretoshop.jit.arrays import Table
from paretoshop.model.numbering import Numbering
from paretoshop.model.resources import Holds
from paretoshop.model.tables import NO_BASELINE, UNUSABLE_BASELINE, OperationRow
from paretoshop_schemas import Baseline, BaselineOperation
from paretoshop_schemas.errors import quote
from paretoshop_schemas.timeline import Timeline


def attach_baseline(
    baseline: Baseline | None,
    numbering: Numbering,
    timeline: Timeline,
    holds: Holds,
    operations: Table[OperationRow],
) -> list[str]:
    """Fills the operations' columns, and returns warnings."""
    operations["baseline_option"] = NO_BASELINE
    if baseline is None:
        return []
    numbers = dict(numbering.numbers)
    baseline_options, baseline_starts, unused = operations["baseline_option"], operations["baseline_start"], []
    for row in baseline.operations:
        number = numbers.pop((row.job, row.operation), None)
        if number is None:
            unused.append(row)
            continue
        option = holds.option_for(number, row.machine, row.option, row.resources)
        baseline_options[number] = UNUSABLE_BASELINE if option is None else option
        baseline_starts[number] = _start(row, timeline)
        if option is not None and row.resources:
            handovers = [(one.need, one.resource) for one in row.handovers]
            operations["given_picks"][number] = holds.picks_of(option, row.resources, handovers)
        if option is not None and row.changeover:
            # The number may have been rounded up from a timestamp. The model takes the next point of its grid.
            start = timeline.point(row.changeover.start) - timeline.per_thousandth // 2
            operations["baseline_changeover"][number] = max(0, start)
            operations["baseline_setters"][number] = holds.setter_picks(option, row.changeover.resources)
    if not unused:
        return []
    first = f"job {quote(unused[0].job)}, operation {quote(unused[0].operation)}"
    return [f"ignored baseline rows that repeat or are not in the instance ({len(unused)} in all, the first {first})"]


def _start(row: BaselineOperation, timeline: Timeline) -> int:
    """A result's timestamp is finer than its number, but an edit to the number alone wins."""
    start = timeline.point(row.start)
    exact = timeline.point(row.start_at) if row.start_at and timeline.origin else start
    return exact if abs(exact - start) <= timeline.per_thousandth / 2 else start
