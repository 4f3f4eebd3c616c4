"""`paretoshop plan`."""

import asyncio
from typing import Annotated

import typer

from paretoshop_schemas import decode_plan
from paretoshop_schemas.errors import quote
from paretoshop_service.cli.common import options
from paretoshop_service.cli.common.exports import Exports
from paretoshop_service.cli.common.loads import print_loads
from paretoshop_service.cli.common.plans import present_plan
from paretoshop_service.cli.common.settings import with_settings
from paretoshop_service.client.shops import current_plan
from paretoshop_service.runtime.errors import ServiceError
from paretoshop_service.runtime.logs import configure_logs
from paretoshop_service.runtime.settings import Connection


@with_settings
def plan(
    connection: Connection,
    shop: options.Shop,
    as_json: Annotated[bool, typer.Option("--json", help="Print the plan message and nothing else.")] = False,
    report: options.Report = None,
    csv: options.Csv = None,
    load: options.Load = False,
) -> None:
    """Print a shop's current plan."""
    configure_logs("critical")
    exports = Exports(report, csv)
    found = asyncio.run(current_plan(connection, shop))
    if found is None:
        raise ServiceError(
            f"{connection.plans_topic} has no plan for shop {quote(shop)}; the first comes within its budget "
            "after shop_defined, unless `paretoshop dead-letters list` shows that event"
        )
    if as_json:
        typer.echo(found)
    else:
        present_plan(decode_plan(found))
        if load:
            print_loads(decode_plan(found).chosen)
    exports.write(decode_plan(found))
