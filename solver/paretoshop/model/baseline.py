"""Where an earlier schedule had each operation."""

from paretoshop.jit.arrays import Table
from paretoshop.model.numbering import Numbering
from paretoshop.model.resources import Holds
from paretoshop.model.tables import NO_BASELINE, UNUSABLE_BASELINE, OperationRow, OptionRow
from paretoshop_schemas import Baseline, BaselineOperation
from paretoshop_schemas.errors import quote
from paretoshop_schemas.timeline import Timeline


def attach_baseline(
    baseline: Baseline | None,
    numbering: Numbering,
    timeline: Timeline,
    holds: Holds,
    operations: Table[OperationRow],
    options: Table[OptionRow],
) -> list[str]:
    """Fills the operations' columns, and returns warnings."""
    operations["baseline_option"] = NO_BASELINE
    if baseline is None:
        return []
    numbers = dict(numbering.numbers)
    firsts, ends, machines = (
        c.tolist() for c in (operations["first_option"], operations["end_option"], options["machine"])
    )
    baseline_options, baseline_starts, unused = operations["baseline_option"], operations["baseline_start"], []
    for row in baseline.operations:
        number = numbers.pop((row.job, row.operation), None)
        if number is None:
            unused.append(row)
            continue
        machine = numbering.machine_numbers.get(row.machine)
        on_machine = (option for option in range(firsts[number], ends[number]) if machines[option] == machine)
        baseline_options[number], baseline_starts[number] = next(on_machine, UNUSABLE_BASELINE), _start(row, timeline)
        if row.resources and baseline_options[number] >= 0:
            operations["given_picks"][number] = holds.picks_of(baseline_options[number], row.resources)
    if not unused:
        return []
    first = f"job {quote(unused[0].job)}, operation {quote(unused[0].operation)}"
    return [f"ignored baseline rows that repeat or are not in the instance ({len(unused)} in all, the first {first})"]


def _start(row: BaselineOperation, timeline: Timeline) -> int:
    """A result's timestamp is finer than its number, but an edit to the number alone wins."""
    start = timeline.point(row.start)
    exact = timeline.point(row.start_at) if row.start_at and timeline.origin else start
    return exact if abs(exact - start) <= timeline.per_thousandth / 2 else start
