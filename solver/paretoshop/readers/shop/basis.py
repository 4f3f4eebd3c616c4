"""Whether a column's times are for one piece or for the whole lot, where its title does not say."""

import math
from collections.abc import Sequence
from statistics import median

from paretoshop.readers.account import Account
from paretoshop.readers.cells.numbers import rough_number
from paretoshop.readers.options import either
from paretoshop.readers.shop.orders import Order
from paretoshop.readers.tables.table import Column, Table
from paretoshop.readers.vocabulary.titles import measure_in


def settle_basis(
    table: Table, orders: Sequence[Order], lists: Sequence[Table], has_amounts_per_piece: bool, account: Account
) -> None:
    """Leaves each column of times with a basis, and the quantity unused if nothing needs it.

    `lists` are the tables that order products.
    """
    used = [column for column in table.columns if column.values]
    times = [column for column in used if column.use in ("duration", "per_piece", "route") and column.has_numbers]
    setup, base = (next((one for one in used if one.use == use), None) for use in ("setup", "base_quantity"))
    entries = [entry for order in orders for entry in order.entries("quantity")[:1]]
    if not entries:
        _settle_without_quantity(table, times, account)
        if len(times) == 1 and not _bases(times[0]):
            suspects = [*(one for other in lists for one in other.unknown), *table.unknown * _is_tiny(times[0], setup)]
            for column in (one for one in suspects if one.holds_amounts):
                raise column.refusal("may be the quantity", {"quantity": "it is", "ignore": "it is not"})
    elif open_times := [column for column in times if not _bases(column)]:
        sizes = [rough_number(entry.cell) or 0 for entry in entries]
        is_shared = entries[0].column.table in lists
        if base or (
            set(sizes) != {1} and _is_per_piece(open_times, setup, median(sizes), is_shared, entries[0].column)
        ):
            for column in open_times:
                column.measure = column.measure._replace(basis="piece")
            account.warn(
                f"took the times under {open_times[0].name} to be for {'the base quantity' if base else 'one piece'}, "
                f"and scaled them to the quantity; if they are for the whole lot, pass {_flags(open_times, 'duration')}"
            )
    if not any(_bases(column) - {"lot"} for column in times if column.use):
        quantities = set() if has_amounts_per_piece else {entry.column for entry in entries}
        for column in quantities | ({base} if base else set()):
            column.use = None
    totals = [one for one in times if one.use and one.meaning.has("total") and not one.meaning.has("run", "work")]
    if setup and totals and not totals[0].is_told and sum(bool(column.use) for column in times) == 1:
        readings = {setup.flag("ignore"): "it does", totals[0].flag("duration"): "the setup is to be added"}
        raise table.error(f"the column {totals[0].name} may include the setup. {either(readings)}")


def _bases(column: Column) -> set[str]:
    measures = [measure_in(text) for text in set(column.units.texts)] if column.units else []
    return {measure.basis for measure in (*measures, column.measure) if measure and measure.basis}


def _settle_without_quantity(table: Table, times: list[Column], account: Account) -> None:
    for column in (column for column in times if _bases(column) - {"lot"}):
        if not column.is_told and any(other.use == "duration" and not _bases(other) - {"lot"} for other in times):
            column.use = None
        elif column.meaning.has("cycle") and not any(one.holds_amounts for one in table.unknown):
            account.warn(f"no column gives a quantity, so each job takes {column.name} once")
        else:
            readings = {"--column quantity=TITLE": "a column has it", column.flag("duration"): "each job is one piece"}
            raise table.error(f"the column {column.name} is per piece, but there is no quantity. {either(readings)}")


def _is_per_piece(times: list[Column], setup: Column | None, quantity: float, is_shared: bool, source: Column) -> bool:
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
    raise first.table.error(f"the times under {first.name} may be for one piece or for the lot. {either(readings)}")


def _is_tiny(time: Column, setup: Column | None) -> bool:
    """Whether it is so small beside the setup that it can hardly be for a whole lot."""
    return bool(setup and bool(_unit(time)) == bool(_unit(setup)) and 4 * _seconds(time) <= _seconds(setup) < math.inf)


def _flags(columns: list[Column], role: str) -> str:
    return " ".join(column.flag(role) for column in columns)


def _unit(column: Column) -> int | None:
    measure = measure_in(column.units.texts[0]) if column.units else column.measure
    return measure.seconds if measure else None


def _seconds(column: Column) -> float:
    """Of a typical cell. With no unit, it is the number as it stands."""
    sizes = [size for cell in column.cells[:2000] if (size := rough_number(cell))]
    return median(sizes) * (_unit(column) or 1) if sizes else math.inf
