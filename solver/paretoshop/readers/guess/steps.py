"""Tells what several rows of one job are: its steps, the alternatives for a step, or one step again and again."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence

from paretoshop.readers.account import Account
from paretoshop.readers.cells.lists import parts
from paretoshop.readers.guess.grouping import by_job, counts_steps, is_constant_in, is_in_runs, is_numbered
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.layouts.rows import stage_of
from paretoshop.readers.options import either
from paretoshop.readers.vocabulary.titles import meaning_of
from paretoshop_schemas.errors import some_of

AS_STEPS = "each row is an operation of its own, in the order of the rows"
AS_OPTIONS = "a job runs on just one of its machines"
AS_STAGES = "machines whose names differ only in a number are the alternatives of one step"
# Of the visits of jobs to a stage that has several machines, the share that lists more than one of them.
SURE_SHARE = 0.5
DOUBTFUL_SHARE = 0.2
# What may differ between the rows of one operation, if each row is for one of its components.
OF_COMPONENTS = (None, "product", "quantity", "unit", "group", "date", "due", "release", "weight", "ignore")


def layout_without_names(machine: ColumnGuess, account: Account) -> str:
    """For a table in which no column names the operations."""
    table = machine.table
    if not (routes := [route for route in by_job(machine, table.jobs) if len(set(route)) > 1]):
        return "steps"
    for column in table.unused:
        if column.role in (None, "job") and not column.is_told and _may_tell_operations_apart(column, table.jobs):
            readings = {"operation": "it numbers or names the operations", "ignore": AS_STEPS}
            raise column.refusal("may tell a job's operations apart", readings)
    if _are_stages(machine, routes):
        account.warn(f"no column names the operation, so {AS_STAGES}; if {AS_STEPS}, pass --layout steps")
        return "stages"
    are_distinct = all(len(set(route)) == len(route) for route in routes)
    is_alike = all(route == routes[0] for route in routes) or all(route == sorted(route) for route in routes)
    is_listed = len(routes) > 1 and is_alike and are_distinct and machine.meaning.role not in ("operation", "sequence")
    is_by_machine = not is_in_runs(table.jobs) and is_in_runs(machine.texts)
    if are_distinct and _lists_able_machines(machine, routes, has_no_order=is_listed or is_by_machine):
        account.warn(f"no column names the operation, so {AS_OPTIONS}; if {AS_STEPS}, pass --layout steps")
        return "rows"
    if is_listed:
        problem = "no column names the operation, and all jobs list their machines in the same order"
        raise table.error(f"{problem}. {either({'--layout steps': AS_STEPS, '--layout rows': AS_OPTIONS})}")
    if is_by_machine:
        readings = {
            "--column sequence=TITLE": "a column gives it",
            "--layout steps": AS_STEPS,
            "--layout rows": AS_OPTIONS,
        }
        raise table.error(f"the rows are sorted by machine, so a job's order of work is unclear. {either(readings)}")
    account.warn(f"no column names the operation, so {AS_STEPS}; if {AS_OPTIONS}, pass --layout rows")
    return "steps"


def are_linked_by_machine(machine: ColumnGuess, keys: Sequence[ColumnGuess]) -> bool:
    """Whether predecessors name machines and no operations. Rows with one step number must then all be done."""
    links = [text for column in machine.table.used_for("after") for text in set(column.texts)]
    named = {name for text in links for name in parts(text, "[,;|\n]")} - {"-"}
    steps = {text for key in keys for text in key.texts}
    return bool(named.intersection(machine.texts)) and named.isdisjoint(steps)


def merge_component_rows(table: SheetGuess, keys: Sequence[ColumnGuess], account: Account) -> None:
    """An export may repeat an operation, with its machine and its time, for each component that it takes."""
    places = [column.filled_down for column in (*keys, *table.used_for("machine"))]
    steps = list(zip(table.jobs, *places, strict=True))
    if not keys or len(set(steps)) == len(steps):
        return
    varying = [
        column for column in table.columns if column not in keys and not is_constant_in(column.filled_down, steps)
    ]
    if any(
        column.use or column.role not in OF_COMPONENTS or (column.is_told and column.role != "ignore")
        for column in varying
    ):
        return
    names = [name[:2] for name in steps]
    is_placed = is_in_runs(names) or len(keys) > 1 or is_numbered(keys[0])
    if is_placed and any(_names_components(column, names) for column in varying):
        table.mapping.repeated_rows = "merge"
        for column in varying:
            column.role = "ignore"
        titles = some_of([column.title for column in varying])
        account.warn(
            f"took rows that differ only under {titles} for one operation with its components, which are not read"
        )


def _names_components(column: ColumnGuess, steps: Sequence[tuple[str, ...]]) -> bool:
    """Parts of a lot would all pass each of their job's operations, unlike its components."""
    if column.holds_dates or (column.holds_amounts and column.role != "product" and not column.meaning.has("id")):
        return False
    by_step = defaultdict(set)
    for step, text in zip(steps, column.texts, strict=True):
        by_step[step].add(text)
    by_own_job = defaultdict(set)
    for (job, _), texts in by_step.items():
        by_own_job[job].add(frozenset(texts))
    if len(by_own_job) == len(by_step):  # With one operation each, only the title can tell.
        return column.role == "product"
    only_counts_rows = column.holds_amounts and column.role != "product" and len(column.values) == len(steps)
    return any(len(own) > 1 for own in by_own_job.values()) and not only_counts_rows


def _are_stages(machine: ColumnGuess, routes: list[list[str]]) -> bool:
    """Raises InputError if only a few jobs list several machines of one name."""
    sizes = Counter(map(stage_of, set(machine.texts) - {""}))
    shared = {stage for stage, size in sizes.items() if size > 1 and _is_kind_of_machine(stage)}
    if len(sizes) < 2 or not shared or any(len(set(route)) < len(route) for route in routes):
        return False
    stages = [list(map(stage_of, route)) for route in by_job(machine, machine.table.jobs)]
    visits = [len(list(own)) for route in stages for stage, own in itertools.groupby(route) if stage in shared]
    share = sum(count > 1 for count in visits) / len(visits)
    if share < DOUBTFUL_SHARE or not all(map(is_in_runs, stages)):
        return False
    if share >= SURE_SHARE and len(shared) > 1:
        return True
    readings = either({"--layout stages": AS_STAGES, "--layout steps": AS_STEPS, "--layout rows": AS_OPTIONS})
    raise machine.table.error(f"no column names the operation, and jobs list several machines of one kind. {readings}")


def _lists_able_machines(machine: ColumnGuess, routes: list[list[str]], has_no_order: bool) -> bool:
    """Whether the sheet says where each product can run. The machines are then of one kind, or differ in no order."""
    stages = set(map(stage_of, set(machine.texts)))
    job = machine.table.job_column
    is_recipe = job is not None and job.role == "product" and not job.meaning.has("product")
    is_joined = machine.sheet != machine.table.grid.name
    is_one_kind = len(stages) == 1 and _is_kind_of_machine(next(iter(stages)))
    if is_recipe or is_joined:
        return is_one_kind or (has_no_order and len(stages) == 1 and any(route != routes[0] for route in routes))
    return is_one_kind and has_no_order


def _is_kind_of_machine(stage: str) -> bool:
    """As "Mixer" is, unlike "M" and "Station"."""
    meaning = meaning_of(stage)
    return len(stage) > 2 and not (
        meaning.concepts and meaning.concepts <= {"machine", "place", "sequence", "operation", "id"}
    )


def _may_tell_operations_apart(column: ColumnGuess, jobs: Sequence[str]) -> bool:
    texts = by_job(column, jobs)
    is_unsorted = any(own != sorted(set(own), key=lambda text: (len(text), text)) for own in texts)
    has_twins = any(1 < len(set(own)) < len(own) and is_in_runs(own) for own in texts)
    return (is_unsorted and counts_steps(column, jobs)) or (has_twins and column in column.table.unknown)
