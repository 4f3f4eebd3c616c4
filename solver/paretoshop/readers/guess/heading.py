"""The titles of a header that takes several rows."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from paretoshop.readers.cells.dates import is_date
from paretoshop.readers.cells.numbers import is_amount
from paretoshop.readers.cells.units import measure_in
from paretoshop.readers.grids.grid import Row, text_of
from paretoshop.readers.vocabulary.measures import Measure
from paretoshop.readers.vocabulary.titles import meaning_of

MOST_TITLES_COMPARED = 1000
MOST_ROWS_COMPARED = 100


class Title(NamedTuple):
    """With the measure that a title above it, or a unit below it, gives."""

    text: str
    measure: Measure = Measure()


def heading_at(rows: Sequence[Row], first: int) -> tuple[list[Title], Literal[1, 2], bool]:
    """The titles, how many rows they take, and whether a row of units follows them."""
    titles = [Title(text_of(cell)) for cell in rows[first].cells]
    count: Literal[1, 2] = 1
    if first + 1 < len(rows) and not _holds_units(rows, first + 1) and are_one_header(rows[first], rows[first + 1]):
        titles = _two_rows(rows[first], rows[first + 1])
        count = 2
    has_units = _holds_units(rows, first + count)
    if has_units:
        units = (measure_in(text_of(rows[first + count].at(place))) for place in range(len(titles)))
        titles = [Title(one.text, unit or one.measure) for one, unit in zip(titles, units, strict=True)]
    return titles, count, has_units


def are_one_header(upper: Row, lower: Row) -> bool:
    above, below = ([text_of(row.at(place)) for place in range(_width(upper, lower))] for row in (upper, lower))
    keys = [place for place, text in enumerate(above) if meaning_of(text).plain_role in ("job", "product")]
    news = [(over, text) for over, text in zip(above, below, strict=True) if text not in ("", over)]
    if not keys or not news or any(meaning_of(text).plain_role == "job" for _, text in news):
        return False
    has_no_job = below[keys[0]] in ("", above[keys[0]]) or meaning_of(below[keys[0]]).concepts in ({"id"}, {"name"})
    are_titles = all(meaning_of(text).plain_role or meaning_of(f"{over} {text}").plain_role for over, text in news)
    return has_no_job and (are_titles or _names_machines(above, below))


def general_measure(texts: Sequence[str]) -> Measure:
    """What a sheet's name or a line above the header says of all times, as "All times in minutes" does."""
    for text in texts:
        meaning = meaning_of(text)
        is_of_times = meaning.has("unit") or meaning_of(text.split("(")[0]).has("time", "duration", "setup")
        is_statement = meaning.has("filler", "unit") or "(" in text or meaning.measure.basis
        is_of_something_else = meaning.tag or meaning.has("day", "week", "total", "batch")
        if is_of_times and is_statement and not is_of_something_else and meaning.measure != Measure():
            return meaning.measure
    return Measure()


def _holds_units(rows: Sequence[Row], at: int) -> bool:
    """A unit stands above numbers, unlike the name of a calendar that is called "day"."""
    below = rows[at + 1 : at + MOST_ROWS_COMPARED]
    if not below or any(is_amount(cell) or is_date(cell) for cell in rows[at].cells):
        return False
    texts = [text_of(cell) for cell in rows[at].cells[:MOST_TITLES_COMPARED]]
    if any(meaning_of(text).role in ("machine", "setup") for text in texts):
        return False
    places = [place for place, text in enumerate(texts) if measure_in(text)]
    has_only_units = len(places) == len(texts) - texts.count("") and 0 not in places
    return has_only_units or any(is_amount(row.at(place)) for place in places for row in below)


def _names_machines(above: list[str], below: list[str]) -> bool:
    """Whether the lower row has the names of machines, under one title such as "Machines"."""
    roles = [meaning_of(text).plain_role for text in above]
    unknown = {text for text, role in zip(above, roles, strict=True) if not role} - {""}
    own = [place for place, role in enumerate(roles) if role not in (None, "machine", "duration", "per_piece", "route")]
    is_long = {"machine", "duration"} <= set(roles)
    return all(below[place] in ("", above[place]) for place in own) and len(unknown) <= 1 and not is_long


def _two_rows(upper: Row, lower: Row) -> list[Title]:
    """A title that wraps is joined. One that spans several columns only lends them its unit."""
    titles, group = [], ""
    for place in range(max(len(upper.cells), len(lower.cells))):
        above, below = text_of(upper.at(place)), text_of(lower.at(place))
        group, joined = above or group, f"{above} {below}"
        spans_on = upper.at(place + 1) in ("", upper.at(place)) and lower.at(place + 1) != ""
        spans = spans_on or above in ("", text_of(upper.at(place - 1)))
        if below in ("", above):
            titles.append(Title(above))
        elif not spans and meaning_of(joined).plain_role:
            titles.append(Title(joined))
        else:
            titles.append(Title(below, meaning_of(group).measure))
    return titles


def _width(*rows: Row) -> int:
    return min(MOST_TITLES_COMPARED, max(len(row.cells) for row in rows))
