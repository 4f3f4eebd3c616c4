"""`paretoshop what-if`."""

import asyncio
import uuid
from typing import Annotated

import typer
from msgspec.structs import replace

from paretoshop.readers.source import read_bytes
from paretoshop_schemas import decode_plan, decode_result, encode
from paretoshop_schemas.codec.event_decoding import supposed_events
from paretoshop_schemas.codec.versions import is_of_version_3
from paretoshop_schemas.messages.event import WhatIf
from paretoshop_service.cli.common import options
from paretoshop_service.cli.common.display import present, say
from paretoshop_service.cli.common.event_files import read_what_if
from paretoshop_service.cli.common.exports import Exports
from paretoshop_service.cli.common.plans import present_what_if
from paretoshop_service.cli.common.requests import rejection_as_json
from paretoshop_service.cli.common.settings import with_settings
from paretoshop_service.client.shops import ask_what_if
from paretoshop_service.runtime.logs import configure_logs
from paretoshop_service.runtime.settings import Connection

OVERDUE_SECONDS = 20


@with_settings
def what_if(
    connection: Connection,
    shop: options.Shop,
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="Events, one a line or as a JSON list; - is standard input.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the answer's message and nothing else.")] = False,
    report: options.Report = None,
    protect: Annotated[
        bool, typer.Option("--protect", help="Give the earliest end that makes no planned order late, or later.")
    ] = False,
) -> None:
    """Plan a copy of a shop with some further events, and print what would change."""
    configure_logs("critical")
    exports = Exports(report, None, file)
    with rejection_as_json(as_json):
        question = read_what_if(read_bytes(file), shop, str(uuid.uuid4()))
        events = supposed_events(question, 0)  # What is wrong with the file itself needs no broker to tell.
    question = replace(question, protect=protect or question.protect)
    if is_of_version_3(question) or any(is_of_version_3(event) for event, _ in events):
        question = replace(question, schema_version=3)
    answer = asyncio.run(_ask(connection, question))
    if (result := decode_result(answer)).error:
        present(result, as_json)
    if as_json:
        typer.echo(answer)
    else:
        present_what_if(decode_plan(answer))
    exports.write(decode_plan(answer))


async def _ask(connection: Connection, question: WhatIf) -> bytes:
    hint = "No answer yet. Is `paretoshop serve` running on this broker and prefix? Ctrl-C gives up."
    asyncio.get_running_loop().call_later(OVERDUE_SECONDS, say, hint)
    return await ask_what_if(connection, question.shop_id, question.event_id, encode(question))
