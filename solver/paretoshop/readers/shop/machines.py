"""The machines that a cell names, and what a table of machines says of them."""

from collections.abc import Sequence

from paretoshop.readers.account import Account
from paretoshop.readers.layouts.rows import ONE_MACHINE
from paretoshop.readers.shop.machine_lists import split_lists
from paretoshop.readers.shop.times import Times
from paretoshop.readers.tables.table import Column, Entry, Record, Table
from paretoshop_schemas import Machine
from paretoshop_schemas.errors import did_you_mean, quote

MOST_COPIES = 1000
USES = (
    "calendar",
    "setup_table",
    "initial_family",
    "release",
    "unlimited",
    "batch_capacity",
    "location",
    "setup_needs",
)


class Machines:
    """`by_id` has those that operations use, in the order in which they are first named.

    `rows` has what the `rosters`, which are the tables of machines, say of each.
    """

    def __init__(self, cells: Sequence[Entry], rosters: Sequence[Table], times: Times, account: Account) -> None:
        self.by_id: dict[str, Machine] = {}
        self.rows: dict[str, Record] = {}
        self._members: dict[str, list[str]] = {}
        self._named: dict[str, list[str]] = {}
        self._times = times
        firsts = {entry.text: entry for entry in reversed(cells)}
        listed = {text for table in rosters for column in table.columns for text in column.texts}
        self._names = split_lists(firsts, listed, account)
        used = {name for text in firsts for name in self._names.get(text, [text])}
        for table in rosters:
            self._read_roster(table, used)
        if rosters and used == {ONE_MACHINE} and len(self.rows) > 1:
            raise cells[0].column.table.lack("machine")
        if rosters and (missing := sorted(used - self._members.keys() - {""})):
            problem = f"the machine {quote(missing[0])} is not in the sheet {quote(rosters[0].grid.name)}"
            if any(self.rows.values()):  # It would be always open, and need no changeover.
                raise rosters[0].error(f"{problem}{did_you_mean(missing[0], self._members)}; give it a row there")
            account.warn(problem + did_you_mean(missing[0], self._members))
        for text in dict.fromkeys(entry.text for entry in cells if entry.text):
            self.by_id |= {name: Machine(name) for name in self.named(text) if name not in self.by_id}

    def named(self, text: str) -> list[str]:
        """A cell may list machines, or name a group of them, or one of which there are several."""
        if text not in self._named:
            names = (one for name in self._names.get(text, [text]) for one in self._members.get(name, [name]))
            self._named[text] = list(dict.fromkeys(names))
        return self._named[text]

    def _read_roster(self, table: Table, used: set[str]) -> None:
        ids = table.use(id_column(table, "machine", "group"), "machine")
        counts = [one for one in table.offers("capacity", "quantity") if one.is_told or one.meaning.has("quantity")]
        taken = [table.take(use) for use in USES]
        rows = table.records([*taken, *(table.use(column, "capacity") for column in counts[:1])])
        # Routes may name a machine's group, or its long name.
        others = [one for one in table.unused if not one.holds_amounts or one.role in ("machine", "group")]
        group = max(others, key=lambda column: len(used.intersection(column.texts) - {*ids.texts}), default=None)
        if group and used.intersection(group.texts) - {*ids.texts, ""}:
            table.use(group, "group")
        own_names = {"", *ids.texts}
        for line, (name, row) in enumerate(zip(ids.texts, rows, strict=True)):
            if not name:
                raise ids.entry(line).row_error("the machine's name is missing")
            count = self._times.positive(row["capacity"]) if "capacity" in row else 1
            if count not in range(1, MOST_COPIES + 1):
                raise row["capacity"].error(f"{count} is not a whole number of machines, up to {MOST_COPIES:,}")
            copies = [name] if count == 1 else [f"{name} #{number + 1}" for number in range(int(count))]
            self.rows |= dict.fromkeys(copies, row)
            self._members[name] = copies
            if group and group.use and group.texts[line] not in own_names:
                self._members.setdefault(group.texts[line], []).extend(copies)


def id_column(table: Table, *roles: str) -> Column:
    """Of a table with a row for each machine or resource: the first fitting column in which no name comes twice."""
    fitting = [column for role in roles for column in table.unused if column.role == role] or table.unused[:1]
    ranked = sorted(fitting, key=lambda one: (len(set(one.texts)) < len(one.texts), one.meaning.has("name")))
    return ranked[0]
