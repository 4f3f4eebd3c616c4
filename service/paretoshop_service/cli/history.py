"""`paretoshop history`."""

import asyncio
import time
from collections import defaultdict
from typing import Annotated

import msgspec
import typer

from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.insight import MachineHours, PastWeek
from paretoshop_service.cli.common import options
from paretoshop_service.cli.common.display import print_rows, print_section
from paretoshop_service.cli.common.settings import with_settings
from paretoshop_service.client.stored_shops import find_shop
from paretoshop_service.live.facts.clock import at_wall_clock
from paretoshop_service.runtime.logs import configure_logs
from paretoshop_service.runtime.settings import Connection


@with_settings
def history(
    connection: Connection,
    shop: options.Shop,
    as_json: Annotated[bool, typer.Option("--json", help="Print each week with its machines as JSON.")] = False,
) -> None:
    """Print a shop's last 13 weeks: the orders finished and on time, and planned beside actual hours."""
    from paretoshop_service.live.floor.weeks import past_weeks  # Numba is slow to import.

    configure_logs("critical")
    state = at_wall_clock(asyncio.run(find_shop(connection, shop, None)).state, time.time())
    if state.facts.definition.clock is None:
        raise InputError("invalid_value", f"shop {quote(shop)} has no clock, so it has no weeks")
    weeks = past_weeks(state)
    if as_json:
        typer.echo(msgspec.json.encode({"shop_id": shop, "weeks": weeks}))
    elif not weeks:
        print_section("No work has been completed in the last 13 weeks.", [])
    else:
        print_rows(["week of", "orders finished", "on time", "share"], list(map(_week_row, weeks)))
        print_rows(
            ["machine", "operations", "planned hours", "actual hours", "actual to planned"], _machine_rows(weeks)
        )


def _week_row(week: PastWeek) -> list[str]:
    share = "-" if week.on_time_share is None else f"{week.on_time_share:.0%}"
    return [week.monday, str(week.finished), str(week.on_time), share]


def _machine_rows(weeks: list[PastWeek]) -> list[list[str]]:
    """Over all the weeks, with the machine whose times are furthest off first."""
    by_machine: dict[str, list[MachineHours]] = defaultdict(list)
    for hours in (hours for week in weeks for hours in week.machines):
        by_machine[hours.machine].append(hours)
    totals = [
        (name, sum(x.operations for x in own), sum(x.planned_hours for x in own), sum(x.actual_hours for x in own))
        for name, own in by_machine.items()
    ]
    return [
        [name, str(count), f"{planned:.1f}", f"{actual:.1f}", f"{actual / planned:.0%}" if planned else "-"]
        for name, count, planned, actual in sorted(totals, key=lambda total: -abs(total[3] - total[2]))
    ]
