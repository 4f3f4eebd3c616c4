"""Tells whether a column's times are for one piece or for the whole lot, where its title does not say."""

import math
from collections.abc import Sequence
from statistics import median

from paretoshop.readers.account import Account
from paretoshop.readers.cells.numbers import rough_number
from paretoshop.readers.cells.units import measure_in
from paretoshop.readers.guess.purposes import of_kind
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.mapping.roles import PER_UNIT
from paretoshop.readers.options import either


def settle_basis(table: SheetGuess, tables: Sequence[SheetGuess], account: Account) -> None:
    """Leaves each column of times with a basis, and the quantity unused if nothing needs it."""
    work = [
        one
        for other in (table, *of_kind(tables, "machines"))
        for one in other.used_for("duration", "per_piece", "route")
    ]
    times = [column for column in work if column.has_numbers]
    setup, base = (next((one for one in table.used_for(use) if one.values), None) for use in ("setup", "base_quantity"))
    lists = [other for other in of_kind(tables, "orders") if other.used_for("product")]
    quantities = [
        one
        for other in (*of_kind(tables, "orders"), table, *of_kind(tables, "details"))
        for one in other.used_for("quantity")
        if one.values
    ]
    if not quantities:
        _settle_without_quantity(table, times, account)
        if len(times) == 1 and not _bases(times[0]):
            _check_none_is_quantity([*lists, table] if _is_tiny(times[0], setup) else lists)
    elif open_times := [column for column in times if not _bases(column)]:
        sizes = _sizes(quantities[0])
        is_shared = quantities[0].table in lists
        if base or (set(sizes) != {1} and _is_per_piece(open_times, setup, median(sizes), is_shared, quantities[0])):
            for column in open_times:
                column.measure = column.measure._replace(basis="piece")
            account.warn(
                f"took the times under {open_times[0].name} to be for {'the base quantity' if base else 'one piece'}, "
                f"and scaled them to the quantity; if they are for the whole lot, pass {_flags(open_times, 'duration')}"
            )
    if not any(_bases(column) - {"lot"} for column in times if column.use):
        _drop_quantities(tables, quantities)
    totals = [one for one in times if one.use and one.meaning.has("total") and not one.meaning.has("run", "work")]
    if setup and totals and not totals[0].is_told and sum(bool(column.use) for column in times) == 1:
        readings = {setup.flag("ignore"): "it does", totals[0].flag("duration"): "the setup is to be added"}
        raise table.error(f"the column {totals[0].name} may include the setup. {either(readings)}", [setup])


def _sizes(quantity: ColumnGuess) -> list[float]:
    """One for each order."""
    jobs = quantity.table.jobs if quantity.table.kind == "operations" else range(len(quantity.cells))
    firsts = {job: cell for job, cell in reversed(list(zip(jobs, quantity.cells, strict=True))) if cell != ""}
    return [rough_number(cell) or 0 for cell in firsts.values()]


def _check_none_is_quantity(tables: Sequence[SheetGuess]) -> None:
    for column in (one for table in tables for one in table.unknown if one.holds_amounts):
        raise column.refusal("may be the quantity", {"quantity": "it is", "ignore": "it is not"})


def _drop_quantities(tables: Sequence[SheetGuess], quantities: list[ColumnGuess]) -> None:
    """Where no time is per piece, they count only for an amount per piece, or to tell how much is done."""
    counts = [one for table in tables for one in table.used_for("quantity_done", "quantity_left")]
    has_progress = any(one.is_told or any(map(rough_number, one.values)) for one in counts)
    if not has_progress and not any(one.values for table in tables for one in table.used_for(*PER_UNIT)):
        for column in (*quantities, *counts):
            column.use = None
    for column in (one for table in tables for one in table.used_for("base_quantity")):
        column.use = None


def _bases(column: ColumnGuess) -> set[str]:
    measures = [measure_in(text) for text in set(column.units.texts)] if column.units else []
    return {measure.basis for measure in (*measures, column.measure) if measure and measure.basis}


def _settle_without_quantity(table: SheetGuess, times: list[ColumnGuess], account: Account) -> None:
    for column in (column for column in times if _bases(column) - {"lot"}):
        if not column.is_told and any(other.use == "duration" and not _bases(other) - {"lot"} for other in times):
            column.use = None
        elif column.meaning.has("cycle") and not any(one.holds_amounts for one in table.unknown):
            account.warn(f"no column gives a quantity, so each job takes {column.name} once")
            table.mapping.constants["quantity"] = 1
        else:
            readings = {"--column quantity=TITLE": "a column has it", column.flag("duration"): "each job is one piece"}
            raise column.table.error(
                f"the column {column.name} is per piece, but there is no quantity. {either(readings)}", [column]
            )


def _is_per_piece(
    times: list[ColumnGuess], setup: ColumnGuess | None, quantity: float, is_shared: bool, source: ColumnGuess
) -> bool:
    """Raises InputError unless the titles or the sizes make it clear. `is_shared` says that routes are of products."""
    first = times[0]
    run = _seconds(first)
    if len(times) > 1 and not (is_shared or setup):
        return False
    if first.meaning.has("duration") and not is_shared:
        is_small = run < (180 if _unit(first) else 0.25)
        if not (is_small and quantity >= 10):
            return False
    elif (first.meaning.has("run") and is_shared) or (_is_tiny(first, setup) and quantity >= 5):
        return True
    elif not (setup or is_shared or first.meaning.has("run")):
        size = run / 60 if _unit(first) else run
        if not (size <= 10 and quantity >= max(10, 2 * size)):
            return False
    readings = {
        _flags(times, "per_piece"): f"they are for one piece, to be multiplied by {source.name}",
        _flags(times, "duration"): "they are for the whole quantity",
    }
    raise first.table.error(
        f"the times under {first.name} may be for one piece or for the lot. {either(readings)}", times
    )


def _is_tiny(time: ColumnGuess, setup: ColumnGuess | None) -> bool:
    """Whether it is so small beside the setup that it can hardly be for a whole lot."""
    return bool(setup and bool(_unit(time)) == bool(_unit(setup)) and 4 * _seconds(time) <= _seconds(setup) < math.inf)


def _flags(columns: list[ColumnGuess], role: str) -> str:
    return " ".join(column.flag(role) for column in columns)


def _unit(column: ColumnGuess) -> int | None:
    measure = measure_in(column.units.texts[0]) if column.units else column.measure
    return measure.seconds if measure else None


def _seconds(column: ColumnGuess) -> float:
    """Of a typical cell. With no unit, it is the number as it stands."""
    sizes = [size for cell in column.cells[:2000] if (size := rough_number(cell))]
    return median(sizes) * (_unit(column) or 1) if sizes else math.inf
