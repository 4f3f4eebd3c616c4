"""`paretoshop events` and `paretoshop plan`."""

import asyncio
import json
from typing import Annotated

import typer

from paretoshop.files import read_bytes
from paretoshop_schemas import InputError, decode_plan
from paretoshop_schemas.errors import quote
from paretoshop_schemas.event_decoding import decode_event
from paretoshop_service.cli import options
from paretoshop_service.cli.display import say
from paretoshop_service.cli.exports import Exports
from paretoshop_service.cli.plans import present_plan
from paretoshop_service.cli.settings import with_settings
from paretoshop_service.errors import ServiceError
from paretoshop_service.kafka.shop_client import current_plan, publish_events
from paretoshop_service.logs import configure_logs
from paretoshop_service.settings import Connection


@with_settings
def events(
    connection: Connection,
    file: Annotated[str, typer.Argument(metavar="FILE", help="One JSON event a line; - is standard input.")],
) -> None:
    """Publish a shop's events. Nothing is sent unless every line is an event."""
    configure_logs("critical")
    found = read_events(read_bytes(file))
    asyncio.run(publish_events(connection, found))
    say(f"Sent {len(found)} event{'s' * (len(found) > 1)} to {connection.events_topic}.")
    say("`paretoshop plan SHOP` shows the plan, and `paretoshop dead-letters list` any event that could not apply.")


@with_settings
def plan(
    connection: Connection,
    shop: Annotated[str, typer.Argument(metavar="SHOP", help="The shop's id.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the plan message and nothing else.")] = False,
    report: options.Report = None,
    csv: options.Csv = None,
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
    exports.write(decode_plan(found))


def read_events(data: bytes) -> list[tuple[str, bytes]]:
    """Each event's shop id and its line, in UTF-8."""
    encoding = json.detect_encoding(data)
    try:
        lines = data.decode(encoding).encode().splitlines()  # As bytes, so that only CR and LF end a line.
    except UnicodeError:
        raise InputError("not_json", f"the file is not {encoding.upper()} text; save it as UTF-8") from None
    found = []
    for number, line in enumerate(lines, 1):
        if line.strip():
            try:
                event, warnings = decode_event(line)
            except InputError as error:
                hint = "; each event must be on a line of its own" if line.strip() in (b"{", b"[") else ""
                raise InputError(error.code, f"line {number}: {error.message}{hint}", error.path) from None
            for warning in warnings:
                say(f"warning: line {number}: {warning}")
            found.append((event.shop_id, line.strip()))
    if not found:
        raise InputError("empty", "the file has no events")
    return found
