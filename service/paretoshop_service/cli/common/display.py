"""What people read on a terminal. A sender's text is never markup or a control code here."""

import sys
from collections import defaultdict
from collections.abc import Sequence

from msgspec import Struct
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from paretoshop_schemas import InputError, Plan, Result, Schedule, ScheduledOperation, encode
from paretoshop_service.cli.common.causes import bottleneck_text, lateness
from paretoshop_service.runtime.errors import ServiceError

MOST_OPERATIONS_SHOWN = 60
MOST_LINES = 12
PIPE_WIDTH = 100_000  # No line is broken.
COMPILING = "Compiling the solver. This happens once and takes up to a minute."
ENDINGS = {
    "budget": "the budget was used up",
    "evaluations": "max_evaluations was reached",
    "converged": "nothing more was to be gained",
    "interrupted": "interrupted",
}


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def say(text: str) -> None:
    """A remark on standard error."""
    print(printable(text), file=sys.stderr, flush=True)


def print_section(heading: str, lines: Sequence[str], most: int = MOST_LINES) -> None:
    more = [f"and {len(lines) - most} more"] * (len(lines) > most)
    print(heading, *(printable(f"  {line}") for line in [*lines[:most], *more]), sep="\n", flush=True)


def print_json(message: Struct) -> None:
    sys.stdout.buffer.write(encode(message) + b"\n")
    sys.stdout.flush()


def present(result: Result, as_json: bool) -> None:
    """Prints the result, and raises if it is not ok, so that the exit status tells."""
    if as_json:
        print_json(result)
    else:
        for warning in result.warnings:
            say(f"warning: {warning}")
        if result.chosen:
            print_front(str(result.request_id), result)
            print_bottleneck(result.chosen)
            if late := result.chosen.explanation.late_jobs if result.chosen.explanation else []:
                print_section(f"Late jobs: {len(late)}", [lateness(job, result.clock) for job in late])
    if result.error:
        if result.status == "rejected":
            raise InputError(result.error.code, result.error.message)
        raise ServiceError(result.error.message)


def print_bottleneck(schedule: Schedule) -> None:
    if schedule.explanation and schedule.explanation.main_bottleneck:
        print_section(printable(bottleneck_text(schedule.explanation.main_bottleneck)), [])


def print_front(title: str, result: Result | Plan) -> None:
    chosen = result.chosen
    assert chosen
    console = _console()
    shown = 1 + len(result.alternatives)
    heading = f"{title}: {shown} of {result.front_size} on the Pareto front"
    if solve := result.solve:
        heading += f" after {solve.seconds:.2f} s ({solve.algorithm}, seed {solve.seed}; {ENDINGS[solve.stopped_by]})"
    console.print(Text(printable(heading), style="bold"), soft_wrap=True)
    _print_table(console, _front_table(result, chosen))
    if len(chosen.operations) > MOST_OPERATIONS_SHOWN:
        console.print(f"--report, --csv and --json give the {len(chosen.operations):,} operations.")
    elif chosen.operations:
        _print_table(console, _machine_table(chosen))


def print_rows(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """A table whose first column has names, and whose others have numbers."""
    table = _table(titles[0])
    for title in titles[1:]:
        table.add_column(title, justify="right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    _print_table(_console(), table)


def _console() -> Console:
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = PIPE_WIDTH
    return console


def _print_table(console: Console, table: Table) -> None:
    if console.is_terminal:
        console.print(table)
        return
    table.box, table.pad_edge = None, False
    with console.capture() as capture:
        console.print(table)
    print("", *(line.rstrip() for line in capture.get().splitlines()), "", sep="\n", flush=True)


def _table(first_column: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD)
    table.add_column(first_column, overflow="fold")
    return table


def _front_table(result: Result | Plan, chosen: Schedule) -> Table:
    table, names = _table("schedule"), list(chosen.objectives)
    for name in names:
        table.add_column(printable(name), justify="right", overflow="fold")
    table.add_row("* chosen", *(str(chosen.objectives[name]) for name in names), style="bold")
    for number, schedule in enumerate(result.alternatives, 1):
        index = f" (index {number - 1})" if isinstance(result, Plan) else ""  # as `alternative_selected` counts
        table.add_row(f"  alternative {number}{index}", *(str(schedule.objectives[name]) for name in names))
    table.add_row("lower bound", *(str(result.lower_bounds.get(name, "")) for name in names), style="dim")
    gaps = (_gap(chosen.objectives[name], result.lower_bounds.get(name, 0)) for name in names)
    table.add_row("chosen's gap to it", *gaps, style="dim")
    return table


def _gap(value: float, bound: float) -> str:
    return f"{value / bound - 1:.1%}" if bound else "-" if value else "0.0%"


def _machine_table(chosen: Schedule) -> Table:
    by_machine: dict[str, list[ScheduledOperation]] = defaultdict(list)
    for operation in sorted(chosen.operations, key=lambda operation: operation.start):
        by_machine[operation.machine].append(operation)
    table = _table("machine")
    table.add_column("chosen schedule, as job/operation@start-end", overflow="fold")
    ovens = {use.machine for use in chosen.explanation.machines if use.batch_capacity} if chosen.explanation else set()
    for machine, operations in by_machine.items():
        runs = _batches(operations) if machine in ovens else [[step] for step in operations]
        table.add_row(Text(printable(machine)), Text(printable("  ".join(map(_run_text, runs)))))
    return table


def _batches(operations: Sequence[ScheduledOperation]) -> list[list[ScheduledOperation]]:
    by_time: dict[tuple[float, float], list[ScheduledOperation]] = defaultdict(list)
    for step in operations:
        by_time[step.start, step.end].append(step)
    return list(by_time.values())


def _run_text(steps: Sequence[ScheduledOperation]) -> str:
    """One operation, or the members of a batch with + between them."""
    names = "+".join(f"{step.job}/{step.operation}" for step in steps)
    return f"{names}@{steps[0].start}-{steps[0].end}"
