"""People and tools, and what an operation needs of them."""

import re
from collections.abc import Sequence

from paretoshop.exports.cells import split
from paretoshop.readers.cells.lists import OR, parts
from paretoshop.readers.shop.times import Times
from paretoshop.readers.tables.cells import is_blank
from paretoshop.readers.tables.table import Entry, Record, Table
from paretoshop_schemas import Need, Resource
from paretoshop_schemas.codec.limits import MOST_NEEDS
from paretoshop_schemas.errors import did_you_mean, quote

NEED = re.compile(
    r"(?:(?P<amount>\d{1,9}) ?[x\xd7*] )?(?P<names>.+?)(?: ?\((?:first (?P<first>[^()]+)|(?P<handover>handover))\))?",
    re.IGNORECASE,
)


class Resources:
    """With no table of them, each name that an operation needs is one person or tool."""

    def __init__(self, rosters: Sequence[Table], times: Times) -> None:
        self.by_id: dict[str, Resource] = {}
        self.rows: dict[str, Record] = {}
        self._skilled: dict[str, list[str]] = {}
        self._times, self._are_listed = times, bool(rosters)
        for table in rosters:
            ids = table.require("resource")
            rows = table.records(table.having(("capacity", "calendar", "skills")))
            for line, row in enumerate(rows):
                self._add(ids.entry(line), row)

    def _add(self, name: Entry, row: Record) -> None:
        is_more_skills = name.text in self.rows and row.keys() == {"skills"}
        if not name.text or (name.text in self.rows and not is_more_skills):
            raise name.error(f"{quote(name.text)} is listed twice" if name.text else "the name is missing")
        capacity = self._times.positive(row["capacity"]) if "capacity" in row else 1
        if not isinstance(capacity, int):
            raise row["capacity"].error(f"{capacity} is not a whole number")
        self.by_id.setdefault(name.text, Resource(name.text, capacity))
        self.rows.setdefault(name.text, row)
        for skill in listed(row["skills"]) if "skills" in row else ():
            self._skilled.setdefault(skill, []).append(name.text)

    @property
    def skills(self) -> list[str]:
        return list(self._skilled)

    def needs_in(self, row: Record) -> list[Need]:
        cells = [entry for use, entry in row.items() if use.startswith("needs ") or use == "option_needs"]
        return [need for entry in cells for need in self.needs_of(entry)]

    def needs_of(self, entry: Entry) -> list[Need]:
        return [] if is_blank(entry.cell) else [need for item in listed(entry) for need in self._needs(entry, item)]

    def _needs(self, entry: Entry, item: str) -> list[Need]:
        """Such as "die-7", "2 x fitters", "Ana or Ben (handover)", or "setters (first 30)"."""
        found = None if item in self.by_id else NEED.fullmatch(item[:1000])
        if not found:
            return [Need(item)]
        names = [found["names"]] if found["names"] in self.by_id else parts(found["names"], rf"{OR}|[/|]")
        names = [one for name in names for one in ([name] if name in self.by_id else self._skilled.get(name, [name]))]
        for name in names:
            if name not in self.by_id and (self._are_listed or name.isdecimal()):
                hint = did_you_mean(name, [*self.by_id, *self._skilled])
                raise entry.error(f"{quote(name)} is not among the people, tools and skills{hint}")
            self.by_id.setdefault(name, Resource(name))
        names, amount = list(dict.fromkeys(names)), int(found["amount"] or 1)
        first = self._times.length(entry._replace(cell=found["first"])) if found["first"] else None
        if amount > min(MOST_NEEDS if len(names) > 1 else amount, sum(self.by_id[name].capacity for name in names)):
            raise entry.error(
                f"{quote(item)} needs more than there are; a sheet of people and tools gives each capacity"
            )
        if len(names) == 1:
            return [Need(names[0], amount, first)]
        # Several with one skill may be different people.
        return [Need(None, 1, first, names, handover=bool(found["handover"]))] * amount


def listed(entry: Entry) -> list[str]:
    try:
        return split(entry.text)
    except ValueError:
        raise entry.error('write names with commas between, and one that has a comma in quotes: a, "b, c"') from None
