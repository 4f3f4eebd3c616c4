"""Tells the columns of a sheet of machines. A title that only shares a word with a role never gets it."""

from collections.abc import Sequence

from paretoshop.readers.account import Account
from paretoshop.readers.cells.numbers import rough_number
from paretoshop.readers.cells.states import OF_MACHINES, state_in
from paretoshop.readers.guess.progress import note_words
from paretoshop.readers.guess.sheet import ColumnGuess, SheetGuess
from paretoshop.readers.mapping.roles import MACHINE_FIELDS
from paretoshop.readers.vocabulary.titles import meaning_of
from paretoshop.readers.vocabulary.words import cell_means, mentions, split, without_phrases, words_of
from paretoshop_schemas.errors import some_of

MOST_COUNTED = 50  # Under a title such as "Machines", a larger number is rather an id.


def take_machine_times(operations: SheetGuess, rosters: Sequence[SheetGuess]) -> bool:
    """Whether the sheets of machines say how long work takes, for operations that have only a quantity."""
    if any(column.meaning.has("time") and column.holds_amounts for column in operations.unknown):
        return False
    for table in rosters:
        speeds = table.offers("per_piece", "duration")
        speeds = [column for column in speeds if column.is_told or column.measure.basis in ("piece", "rate")]
        if len(speeds) > 1:
            raise table.rivalry(speeds, "rate")
        if speeds:
            table.use(speeds[0], speeds[0].role or "per_piece")
        elif operations.offers("quantity") and not any(column.holds_amounts for column in operations.unknown):
            for column in (one for one in table.unused if one.holds_amounts and not one.meaning.has("id", "money")):
                readings = {"rate": "it has the pieces in a unit of time", "per_piece": "it has the time for one"}
                if not column.is_told and not _is_count(column):
                    raise column.refusal("may give each machine's speed", readings)
    return any(table.used_for("per_piece", "duration") for table in rosters)


def take_machine_columns(
    table: SheetGuess, used: set[str], named_elsewhere: set[str], has_shifts: bool, account: Account
) -> None:
    """`used` are the names by which operations call machines, and `named_elsewhere` the texts of the other sheets."""
    ids = table.use(id_column(table, "machine", "group"), "machine")
    if (
        counts := [column for column in table.unused if column.is_told and column.role in ("capacity", "quantity")]
    ) or (counts := [column for column in table.unused if not column.is_told and _is_count(column)]):
        table.use(counts[0], "capacity")
    for use in (*MACHINE_FIELDS, "speed", "setup"):
        column = table.take(use) if use in MACHINE_FIELDS or any(one.is_told for one in table.offers(use)) else None
        if column and not column.is_told and not _is_borne_out(column, has_shifts):
            column.use = None
    _take_groups(table, ids, used, named_elsewhere)
    _take_state(table, account)


def id_column(table: SheetGuess, *roles: str) -> ColumnGuess:
    """Of a table with a row for each machine or resource: the first fitting column in which no name comes twice."""
    fitting = [column for role in roles for column in table.unused if column.role == role] or table.unused[:1]
    if not fitting:
        raise table.lack(roles[0])
    ranked = sorted(
        fitting, key=lambda one: (len(set(one.texts)) < len(one.texts), one.meaning.has("name"), _is_count(one))
    )
    return ranked[0]


def _is_count(column: ColumnGuess) -> bool:
    """Whether it counts identical machines, as "Number of machines" or a plain "Stations" does, unlike "Batch size"."""
    if not column.holds_amounts:
        return False
    rest = words_of(" ".join(without_phrases(column.title, "count")))
    if not all(word.concept in ("machine", "equipment", "filler", "total", "place") for word in rest):
        return False
    meaning = column.meaning
    if meaning.has("quantity"):
        return mentions(column.title, "count")
    words = split(column.title)
    is_plural = mentions(column.title, "plural_machines") or any(word.endswith("s") and len(word) > 3 for word in words)
    are_few = all((rough_number(cell) or 0) in range(1, MOST_COUNTED + 1) for cell in column.values)
    return (
        are_few and bool(rest) and (is_plural or "parallel" in words) and meaning.has("machine", "equipment", "place")
    )


def _is_borne_out(column: ColumnGuess, has_shifts: bool) -> bool:
    if column.use == "calendar":
        return has_shifts
    if column.use != "release" or column.holds_dates or not column.values:
        return True
    # Times from which machines are free have a 0 among them, unlike their hours in a month.
    may_be_amount = mentions(column.title, "available_time") or column.meaning.unknown
    return not may_be_amount or ("0" in column.texts and not column.meaning.unknown)


def _take_groups(table: SheetGuess, ids: ColumnGuess, used: set[str], named_elsewhere: set[str]) -> None:
    """Routes may name a machine's work centre or its long name, and so may changeovers, shifts and downtime."""
    others = [one for one in table.unused if not one.holds_amounts or one.role in ("machine", "group")]
    own_names = {"", *ids.texts}
    group = max(others, key=lambda column: len(used.intersection(column.texts) - own_names), default=None)
    for column in others:
        names = set(column.texts) - own_names
        is_titled = column.role in ("machine", "group") or column.meaning.has("kind")
        if (
            (column is group and names & used)
            or (is_titled and names & named_elsewhere)
            or (column.is_told and column.role == "group")
        ):
            table.use(column, "group")


def _take_state(table: SheetGuess, account: Account) -> None:
    """From a status, from a column of any title that has such words, or from yes and no under "Active"."""
    for column in sorted(table.unused, key=lambda one: (not one.is_told, one.role != "status")):
        is_status = column.role == "status" or column.meaning.has("status")
        if (column.is_told and not is_status) or column.role == "ignore" or not column.title:
            continue
        states = {text: _state(column, text) for text in dict.fromkeys(column.texts) if text}
        unknown = [text for text, state in states.items() if not state]
        has_down = "down" in states.values()
        if not (has_down or column.is_told or (is_status and (not unknown or len(states) > 1))):
            continue
        table.use(column, "status")
        note_words(column, {text: state or ("up" if column.is_told else "?") for text, state in states.items()})
        if unknown and not column.is_told:
            problem = f"it is unclear whether a machine works that has {some_of(unknown)} under {column.name}"
            raise table.error(f"{problem}. Pass {column.flag('status')} if it does, or say which do not in a mapping")
        if has_down and not is_status:
            account.warn(
                f"{table.label}took {column.name} for the machines' status; if it is not, pass {column.flag('ignore')}"
            )
        return


def _state(column: ColumnGuess, text: str) -> str | None:
    answer = cell_means(text)
    rest = [
        word
        for subject in ("in_service", "out_of_service")
        if mentions(column.title, subject)
        for word in without_phrases(column.title, subject)
    ]
    is_question = all(word in ("is", "flag") or meaning_of(word).has("machine", "status") for word in rest)
    if answer in ("yes", "no") and is_question:
        if mentions(column.title, "out_of_service"):
            return "down" if answer == "yes" else "up"
        if mentions(column.title, "in_service"):
            return "up" if answer == "yes" else "down"
    return state_in(text, OF_MACHINES)
