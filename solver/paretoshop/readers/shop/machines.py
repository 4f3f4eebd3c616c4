"""The machines that a cell names, and what a table of machines says of them."""

from collections.abc import Sequence

from paretoshop.readers.account import Account
from paretoshop.readers.cells.states import OF_MACHINES
from paretoshop.readers.mapping.roles import MACHINE_FIELDS
from paretoshop.readers.shop.machine_lists import lists_in
from paretoshop.readers.shop.progress import state_of
from paretoshop.readers.shop.times import Times
from paretoshop.readers.tables.table import Entry, Record, Table
from paretoshop_schemas import Machine
from paretoshop_schemas.errors import did_you_mean, quote

MOST_COPIES = 1000
TIME_FIELDS = ("duration", "per_piece", "rate", "setup", "speed")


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
        for table in rosters:
            self._read_roster(table)
        firsts = {entry.text: entry for entry in reversed(cells)}
        self._lists = lists_in(firsts, set(self._members))
        used = {name for text in firsts for name in self._lists.get(text, [text])}
        if rosters and (missing := sorted(used - self._members.keys() - {""})):
            problem = f"the machine {quote(missing[0])} is not in the sheet {quote(rosters[0].name)}"
            if any(self.rows.values()):  # It would be always open, and need no changeover.
                raise rosters[0].error(f"{problem}{did_you_mean(missing[0], self._members)}; give it a row there")
            account.warn(problem + did_you_mean(missing[0], self._members))
        for text in dict.fromkeys(entry.text for entry in cells if entry.text):
            self.by_id |= {name: Machine(name) for name in self.named(text) if name not in self.by_id}
        self._read_groups_beside(cells, used)

    def named(self, text: str) -> list[str]:
        """A cell may list machines, or name a group of them, or one of which there are several."""
        if text not in self._named:
            names = (one for name in self._lists.get(text, [text]) for one in self._members.get(name, [name]))
            self._named[text] = list(dict.fromkeys(names))
        return self._named[text]

    def states(self) -> dict[str, str]:
        """Whether each machine is up or down, if its sheet has a column for that."""
        rows = {name: self.rows.get(name, {}) for name in self.by_id}
        return {name: state_of(row["status"], OF_MACHINES) for name, row in rows.items() if "status" in row}

    def times_of(self, name: str) -> Record:
        """What its row says of the time that any work takes on it."""
        return {field: entry for field, entry in self.rows.get(name, {}).items() if field in TIME_FIELDS}

    def _read_roster(self, table: Table) -> None:
        ids = table.require("machine")
        rows = table.records(table.having((*MACHINE_FIELDS, *TIME_FIELDS, "capacity")))
        status = table.one("status")
        groups = table.all("group")
        own_names = {"", *ids.texts}
        for line, (name, row) in enumerate(zip(ids.texts, rows, strict=True)):
            if not name:
                raise ids.entry(line).row_error("the machine's name is missing")
            count = self._times.positive(row["capacity"]) if "capacity" in row else 1
            if count not in range(1, MOST_COPIES + 1):
                raise row["capacity"].error(f"{count} is not a whole number of machines, up to {MOST_COPIES:,}")
            if status:
                row["status"] = status.entry(line)
            copies = [name] if count == 1 else [f"{name} #{number + 1}" for number in range(int(count))]
            for copy in copies:
                self.rows[copy] = self.rows.get(copy, {}) | row
            self._members[name] = copies
            for group in {column.texts[line] for column in groups} - own_names:
                self._members.setdefault(group, []).extend(copies)

    def _read_groups_beside(self, cells: Sequence[Entry], used: set[str]) -> None:
        """The operations may name each machine's work centre, for which another sheet gives shifts or changeovers."""
        for column in cells[0].column.table.all("group") if cells else ():
            for group, text in dict.fromkeys((column.texts[entry.line], entry.text) for entry in cells):
                if group and group not in used:
                    self._members.setdefault(group, []).extend(self.named(text))
