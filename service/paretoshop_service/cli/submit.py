"""`paretoshop submit`."""

import asyncio
import uuid
from typing import Annotated

import typer

from paretoshop.readers.options import FileOptions
from paretoshop_schemas import Request, Result, decode_result, encode
from paretoshop_schemas.codec.versions import with_needed_version
from paretoshop_service.cli.common import options
from paretoshop_service.cli.common.display import present, printable, say
from paretoshop_service.cli.common.exports import Exports
from paretoshop_service.cli.common.requests import load_request, rejection_as_json
from paretoshop_service.cli.common.settings import with_settings
from paretoshop_service.client import requests
from paretoshop_service.runtime.logs import configure_logs
from paretoshop_service.runtime.settings import Connection

OVERDUE_SECONDS = 15


@with_settings
@options.with_file_options
def submit(
    connection: Connection,
    reading: FileOptions,
    file: options.File,
    wait: Annotated[bool, typer.Option("--wait", help="Wait for the result and print it.")] = False,
    budget: options.Budget = None,
    algorithm: options.Algorithm = None,
    objectives: options.Objectives = None,
    seed: options.Seed = None,
    threads: Annotated[int, typer.Option(metavar="N", min=1, help="Ignored: the service lends its idle cores.")] = 1,
    as_json: options.Json = False,
    report: options.Report = None,
    csv: options.Csv = None,
) -> None:
    """Publish a file as a request, and print its id. Flags override the request."""
    if (as_json or report or csv) and not wait:
        raise typer.BadParameter("each of --json, --report and --csv shows the result, and so needs --wait")
    exports = Exports(report, csv, file)
    configure_logs("critical")
    with rejection_as_json(as_json):
        request, warnings = load_request(
            file, reading, budget, algorithm, objectives, seed, default_id=str(uuid.uuid4())
        )
        if threads != 1:
            warnings.append("--threads is ignored, because the service decides: it lends a solve its idle cores")
        for warning in warnings:
            say(f"warning: {warning}")
        result = asyncio.run(_exchange(connection, with_needed_version(request), wait))
    if result:
        present(result, as_json)
        exports.write(result)
    else:
        print(printable(request.request_id))


async def _exchange(connection: Connection, request: Request, wait: bool) -> Result | None:
    def on_sent() -> None:
        say(f"Sent {request.request_id} to {connection.requests_topic}.")
        hint = "No result yet. Is `paretoshop serve` running on this broker and prefix? Ctrl-C leaves it queued."
        asyncio.get_running_loop().call_later(request.budget_seconds + OVERDUE_SECONDS, say, hint)

    answer = await requests.submit(connection, request.request_id, encode(request), wait, on_sent)
    return None if answer is None else decode_result(answer)
