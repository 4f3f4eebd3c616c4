"""Tells the columns of machines and of times, in a table with a row for each operation."""

from paretoshop.readers.guess.grouping import is_constant_in
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.layouts.rows import is_no_tick, is_tick
from paretoshop.readers.options import either


def machine_columns(table: SheetGuess) -> list[ColumnGuess]:
    """Those that name machines. A column of times under a title such as "Machine 2" is not one."""
    titled = [one for one in table.unused if one.role in ("machine", "machines") and not one.is_empty]
    fitting = [one for one in titled if one.is_told or one.meaning.plain_role or (one.values and not one.holds_amounts)]
    if told := [column for column in fitting if column.is_told]:
        return told
    clear = [column for column in fitting if not column.meaning.unknown] or fitting
    return [column for column in clear if not column.meaning.has("name")] or clear


def take_machines(table: SheetGuess, columns: list[ColumnGuess]) -> list[ColumnGuess]:
    """The machine's column, and those of its alternatives."""
    others = [one for one in columns if one.meaning.has("alternative") or one.meaning.tag or one.is_told]
    rivals = [one for one in columns if one not in others]
    # Of a work centre and its machines, the machines are meant.
    finest = [one for one in rivals if all(is_constant_in(other.texts, one.texts) for other in rivals)]
    if rivals and not finest:
        raise table.rivalry(rivals, "machine")
    return [table.use(column, "machine") for column in finest[:1] + others]


def take_times(table: SheetGuess) -> list[ColumnGuess]:
    """The column of durations, that of times per piece, or both. A total beside a run time checks it."""
    durations = [column for column in table.offers("duration") if column.values or column.is_told]
    totals = [column for column in durations if column.meaning.has("total") and not column.is_told]
    per_piece = table.take("per_piece")
    if len(durations) == 2 and len(totals) == 1:
        (part,) = (column for column in durations if column not in totals)
        if per_piece or not table.offers("quantity") or part.measure.basis:
            return [table.use(part, "duration"), *filter(None, [per_piece])]
        part.measure = part.measure._replace(basis="piece")
        return [table.use(totals[0], "duration"), table.use(part, "per_piece")]
    if len(durations) > 1 and any(column.cells != durations[0].cells for column in durations):
        names = " and ".join(column.name for column in durations[:5])
        readings = {column.flag("setup"): f"{column.name} is a setup" for column in durations[:3]}
        readings |= {column.flag("ignore"): f"{column.name} does not count" for column in durations[:3]}
        raise table.error(f"the columns {names} may each give the duration. {either(readings)}", durations)
    is_weak = per_piece and durations and durations[0].meaning.is_fallback and not durations[0].is_told
    taken = [] if is_weak else [table.use(column, "duration") for column in durations[:1]]
    return [*taken, per_piece] if per_piece else taken


def marked_machines(table: SheetGuess) -> list[ColumnGuess]:
    """Columns that only tick the operations that a machine can run."""
    columns = [one for one in table.unused if one.title and not one.is_aside and (not one.role or one.meaning.tag)]
    marked = [one for one in columns if all(is_tick(text) or is_no_tick(text) for text in set(one.texts))]
    return [table.use(column, "can_run") for column in marked] if len(marked) > 1 else []
