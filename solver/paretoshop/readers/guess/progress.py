"""Tells the columns that say how far work has come."""

from collections.abc import Sequence
from typing import cast

from paretoshop.readers.account import Account
from paretoshop.readers.cells.numbers import rough_number
from paretoshop.readers.cells.states import OF_WORK, state_in
from paretoshop.readers.guess.grouping import by_job, is_constant_in
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.mapping.model import State
from paretoshop.readers.vocabulary.words import cell_means, mentions, without_phrases
from paretoshop_schemas.errors import some_of

HAS_BEGUN = {"running", "done", "cancelled"}


def take_quantities_done(table: SheetGuess, tables: Sequence[SheetGuess]) -> None:
    """This comes first, since "Qty finished" would else be a rival of the quantity, or a machine of a matrix."""
    for role in ("quantity_done", "quantity_left", "percent_done"):
        table.take(role)
    done = [column for column in table.unused if not column.is_told and _counts_done(column)]
    quantities = [one for other in tables for one in other.columns if one.role == "quantity" and one not in done]
    for column in done:
        is_share = "%" in column.title or any("%" in text for text in set(column.texts))
        if not table.used_for("quantity_done", "quantity_left", "percent_done") and (is_share or quantities):
            table.use(column, "percent_done" if is_share else "quantity_done")


def take_status(table: SheetGuess, account: Account) -> None:
    """In the operations, or in a sheet of orders. Also takes actual starts and ends."""
    is_of_operations = table.kind == "operations"
    titled = [one for one in table.unused if one.role in ("status", "order_status") or _may_be_status(one)]
    for column in sorted(titled, key=lambda one: (not one.is_told, bool(one.meaning.unknown), -_known_share(one))):
        use = "order_status" if is_of_operations and _is_of_orders(column) else "status"
        if not table.used_for(use) and _settle_words(column, account):
            table.use(column, use)
    ends = [column for column in table.unused if _marks_ends(column)]
    if end := table.take("finished") or next(iter(ends), None):
        table.use(end, "finished")
    starts = [column for column in table.unused if _is_actual(column, "start") and column.holds_dates]
    if is_of_operations and not table.take("started") and starts and _has_running_work(table):
        table.use(starts[0], "started")


def _counts_done(column: ColumnGuess) -> bool:
    meaning = column.meaning
    numbers = [rough_number(text.rstrip("% ")) for text in set(column.texts) - {"", "-"}]
    if meaning.has("time", "duration", "date", "money", "product", "machine") or None in numbers or column.holds_dates:
        return False
    if meaning.has("quantity", "piece"):
        # In a list of sales orders, the confirmed quantity is the one that was promised.
        is_promise = column.table.kind == "orders" and mentions(column.title, "confirmed")
        return not is_promise and any(mentions(column.title, subject) for subject in ("done", "confirmed", "good"))
    is_share = "%" in column.title + "".join(set(column.texts))
    is_flag = not is_share and set(numbers) <= {0, 1}
    is_bare = not without_phrases(column.title, "done") or (is_share and column.role == "status")
    return bool(column.title) and is_bare and not is_flag and not column.is_one_of_many and column.title != "%"


def _may_be_status(column: ColumnGuess) -> bool:
    """A column of another title, all of whose words are those of a status."""
    is_free = column in column.table.unknown and not column.holds_amounts and not column.holds_dates
    return is_free and _known_share(column) == 1 and "done" in _states(column).values()


def _states(column: ColumnGuess) -> dict[str, str | None]:
    return {text: state_in(text, OF_WORK) for text in dict.fromkeys(column.texts) if text}


def _known_share(column: ColumnGuess) -> float:
    states = _states(column)
    return sum(map(bool, states.values())) / max(1, len(states))


def _is_of_orders(column: ColumnGuess) -> bool:
    """Whether the rows of a job all repeat its order's status, or only the first has it."""
    if column.is_told:
        return column.role == "order_status"
    jobs = column.table.jobs
    if len(set(jobs)) == len(jobs) or not is_constant_in(column.filled_down, jobs):
        return False
    own = by_job(column, jobs)
    is_all_running = any(len(texts) > 1 and state_in(texts[0], OF_WORK) == "running" for texts in own)
    is_once = len(own) == len(set(jobs)) and all(len(texts) == 1 for texts in own)
    return column.meaning.has("job") or is_once or (is_all_running and not column.meaning.has("operation"))


def _settle_words(column: ColumnGuess, account: Account) -> bool:
    """Whether the column is to be read. Its words go into the mapping."""
    states = _states(column)
    unknown = [text for text, state in states.items() if not state]
    has_begun = not HAS_BEGUN.isdisjoint(states.values())
    is_clear = column.is_told or (
        column.role == "status" and not without_phrases(" ".join(column.meaning.unknown), "own_status")
    )
    if not column.is_told and not has_begun and (not is_clear or (unknown and len(unknown) == len(states))):
        return False
    is_open_question = bool(unknown) and has_begun and not column.is_told
    note_words(column, {text: state or ("?" if is_open_question else "open") for text, state in states.items()})
    if not is_clear:
        raise column.refusal("may say which work is done", {"status": "it does", "ignore": "it does not"})
    if is_open_question:
        column.use = "status"
        problem = f"the status {some_of(unknown)} under {column.name} is unknown"
        raise column.table.error(
            f"{problem}. Pass {column.flag('status')} if such work is open, or say what it is in a mapping"
        )
    if unknown:
        account.warn(
            f"{column.label}took work with the status {some_of(unknown)} to be open; a mapping can say otherwise"
        )
    return True


def note_words(column: ColumnGuess, states: dict[str, str]) -> None:
    """Writes what each word of a status means into the mapping of the column's sheet."""
    for text, state in states.items():
        words = column.status_words.setdefault(cast("State", state), [])
        if text not in words:
            words.append(text)


def _is_actual(column: ColumnGuess, concept: str) -> bool:
    """As "Actual start" and "Completed on" are, unlike a planned start or end."""
    if column.is_told or column.meaning.has("due", "release", "quantity"):
        return False
    if column.meaning.has(concept) or (concept == "end" and "finish" in column.meaning.unknown):
        return mentions(column.title, "actual")
    left = without_phrases(column.title, "started" if concept == "start" else "done")
    return bool(column.title) and set(left) <= {"on", "at", "date", "am", "is"} and column.title.casefold() not in left


def _marks_ends(column: ColumnGuess) -> bool:
    """Only a column that some rows fill and others do not tells finished work from open work."""
    if not _is_actual(column, "end") or column.is_one_of_many:
        return False
    marks = {cell_means(text) for text in set(column.texts) - {"", "-"}}
    if marks and marks <= {"yes", "no"}:
        return marks != {"yes"} or "" in column.texts
    return (
        column.holds_dates and not column.is_full and (mentions(column.title, "actual") or column.meaning.has("aside"))
    )


def _has_running_work(table: SheetGuess) -> bool:
    is_stated = any("running" in _states(column).values() for column in table.used_for("status"))
    return is_stated or bool(table.used_for("finished", "quantity_done", "quantity_left", "percent_done"))
