"""The times to carry a lot between places."""

from collections.abc import Sequence

from paretoshop.readers.shop.changeovers import ANY
from paretoshop.readers.shop.machines import Machines
from paretoshop.readers.shop.times import Times
from paretoshop.readers.tables.table import Record, Table
from paretoshop_schemas import Travel
from paretoshop_schemas.errors import did_you_mean, quote

ENDS = ("travel_from", "travel_to")


def read_travel(tables: Sequence[Table], machines: Machines, times: Times) -> list[Travel]:
    """A machine that no operation uses is left out of the shop, and so is travel to a place with only such machines."""
    used = {machine.location or name for name, machine in machines.by_id.items()}
    listed = used | {row["location"].text if "location" in row else name for name, row in machines.rows.items()}
    travel = []
    for row in (row for table in tables for row in table.full_records(["travel_time"], ENDS)):
        source, target = (_place(row, end, listed) for end in ENDS)
        duration = times.length(row["travel_time"])
        if {source, target} <= {None, *used}:
            travel.append(Travel(source, target, duration))
    return travel


def _place(row: Record, end: str, places: set[str]) -> str | None:
    """None stands for any other place."""
    name = row[end].text if end in row else ""
    if name in places:
        return name
    if name.casefold() in ANY:
        return None
    raise row[end].error(f"no machine is at the place {quote(name)}{did_you_mean(name, places)}")
