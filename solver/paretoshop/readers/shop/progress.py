"""How far each order and operation has come, by its status, its quantity done or its actual end."""

import functools
from collections.abc import Sequence

from paretoshop.readers.cells.numbers import rough_number
from paretoshop.readers.cells.states import OF_WORK, state_in
from paretoshop.readers.layouts.lines import Way
from paretoshop.readers.layouts.routes import Step
from paretoshop.readers.shop.times import Times
from paretoshop.readers.tables.cells import is_blank
from paretoshop.readers.tables.table import Column, Entry, Record
from paretoshop.readers.tables.titles import folded
from paretoshop.readers.vocabulary.words import cell_means
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.event import ListedProgress
from paretoshop_schemas.messages.request import Number

OVER = ("done", "cancelled")
COUNTS = ("quantity_done", "quantity_left", "percent_done")


def state_of(entry: Entry, states: tuple[str, ...] = OF_WORK) -> str:
    """The mapping's words come before the usual ones."""
    listed = entry.column.states.get(folded(entry.text))
    if (state := listed or state_in(entry.text, states)) not in states:
        choices = f"{', '.join(states[:-1])} or {states[-1]}"
        raise entry.error(
            f"{quote(entry.text)} is no known status; list it under status_words in a mapping, as {choices}"
        )
    return str(state)


def is_over(rows: Sequence[Record], field: str = "status") -> bool:
    """Whether these rows of an order say that it is done or cancelled."""
    states = [state_of(row[field]) for row in rows if field in row]
    has_ended = field == "status" and any(map(_has_ended, rows))
    return has_ended or (bool(states) and all(state in OVER for state in states))


def is_cancelled(way: Way) -> bool:
    return "status" in way.row and state_of(way.row["status"]) == "cancelled"


def is_withdrawn(step: Step) -> bool:
    return bool(step.ways) and all(map(is_cancelled, step.ways))


class ProgressReader:
    """Unless the rows `are_of_steps`, each is of a whole job, and does not tell which of its steps is running."""

    def __init__(self, times: Times, are_of_steps: bool) -> None:
        self._times = times
        self._are_of_steps = are_of_steps
        self._has_shares = functools.cache(_has_shares)

    def of(self, step: Step, order_rows: Sequence[Record], quantity: Entry | None) -> ListedProgress | None:
        """None if it has not begun. `quantity` is the order's."""
        states = [state_of(row["status"]) for row in step.rows if "status" in row]
        if "done" in states or any(map(_has_ended, step.rows)):
            return ListedProgress(step.name, "done")
        quantity = next((row["quantity"] for row in step.rows if "quantity" in row), quantity)
        own = self._pieces_done(step.rows, quantity)
        pieces = max(own, self._pieces_done(order_rows, quantity))
        if pieces >= (self._times.amount(quantity) if quantity else 1) > 0:
            return ListedProgress(step.name, "done")
        started = next((row["started"] for row in step.rows if "started" in row), None)
        is_running = self._are_of_steps and ("running" in states or (not states and bool(own or started)))
        if not is_running:
            return ListedProgress(step.name, "running", quantity_done=pieces, paused=True) if pieces else None
        return ListedProgress(
            step.name, "running", started=started and self._times.past(started), quantity_done=pieces or None
        )

    def _pieces_done(self, rows: Sequence[Record], quantity: Entry | None) -> Number:
        return max(
            (self._pieces_in(row[field], quantity) for row in rows for field in COUNTS if field in row), default=0
        )

    def _pieces_in(self, entry: Entry, quantity: Entry | None) -> Number:
        total = self._times.amount(quantity) if quantity else 1
        if entry.column.role == "percent_done":
            return total * self._percent(entry) / 100
        count = self._times.amount(entry)
        is_left = entry.column.role == "quantity_left"
        if quantity is None and (count or is_left):
            raise entry.error("this needs the quantity beside it; name its column with --column quantity=TITLE")
        return max(0, total - count) if is_left else count

    def _percent(self, entry: Entry) -> Number:
        """A workbook keeps 50% as 0.5, so a column with nothing above 1 has shares."""
        if entry.text.endswith("%"):
            return self._times.amount(entry._replace(cell=entry.text.rstrip("% ")))
        return self._times.amount(entry) * (100 if self._has_shares(entry.column) else 1)


def running_way(step: Step) -> Way | None:
    """Of several rows of an operation, the only one that says that it is running."""
    running = [way for way in step.ways if "status" in way.row and state_of(way.row["status"]) == "running"]
    return running[0] if len(running) == 1 < len(step.ways) else None


def _has_shares(column: Column) -> bool:
    return all((rough_number(cell) or 0) <= 1 for cell in column.values)


def _has_ended(row: Record) -> bool:
    """The cell may have a date, or a mark such as "x"."""
    if "finished" not in row:
        return False
    text = row["finished"].text
    is_no_date = not text.strip("0-./: ")  # Some systems write 00.00.0000 for none.
    return cell_means(text) == "yes" or not (is_blank(text) or is_no_date or cell_means(text) == "no")
