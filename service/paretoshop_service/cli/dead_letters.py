"""`paretoshop dead-letters list` and `replay`."""

import asyncio
from collections.abc import Sequence
from typing import Annotated

import typer

from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote
from paretoshop_service.cli.common.display import print_json, printable, say
from paretoshop_service.cli.common.settings import with_settings
from paretoshop_service.client import dead_letters as letters
from paretoshop_service.runtime.errors import ServiceError
from paretoshop_service.runtime.logs import configure_logs
from paretoshop_service.runtime.settings import Connection

Code = Annotated[str | None, typer.Option("--code", metavar="CODE", help="Only letters with this error code.")]

dead_letters = typer.Typer(help="See and resend the inputs that could not be served.", no_args_is_help=True)


@dead_letters.command("list")
@with_settings
def list_letters(
    connection: Connection,
    code: Code = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")] = False,
) -> None:
    """Print each dead letter's id and cause, oldest first."""
    found = _find(connection, code)
    for letter in found:
        if as_json:
            print_json(letter)
        else:
            key = "no key" if letter.key is None else f"key {quote(letter.key)}"
            place = f"{letter.topic}:{letter.partition}:{letter.offset}"
            print(printable(f"{letter.id}  {letter.time:%Y-%m-%d %H:%M:%SZ}  {letter.code}  {place}  {key}"))
            print(printable(f"    {letter.cause}"))
    if not found:
        say(f"No dead letters{f' with the code {quote(code)}' if code else ''} on {connection.dead_letters_topic}.")


@dead_letters.command()
@with_settings
def replay(
    connection: Connection,
    ids: Annotated[list[str] | None, typer.Argument(metavar="[ID]...", help="As `list` prints them.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Every letter.")] = False,
    code: Code = None,
    again: Annotated[bool, typer.Option("--again", help="Also letters that were replayed before.")] = False,
) -> None:
    """Publish the inputs of dead letters anew, unchanged. Each gets a new answer."""
    if bool(ids) == bool(everything or code):
        raise typer.BadParameter("name the letters by their ids, or else with --code or --all")
    found = {letter.id: letter for letter in _find(connection, code)}
    if unknown := [name for name in ids or [] if name not in found]:
        raise InputError("invalid_value", f"no dead letter has the id {quote(unknown[0])}; see `dead-letters list`")
    asyncio.run(_replay(connection, [found[name] for name in dict.fromkeys(ids or found)], again))


def _find(connection: Connection, code: str | None) -> list[letters.Letter]:
    configure_logs("critical")
    return [letter for letter in asyncio.run(letters.list_letters(connection)) if code in (None, letter.code)]


async def _replay(connection: Connection, chosen: Sequence[letters.Letter], again: bool) -> None:
    sent = impossible = 0
    async for letter, obstacle in letters.replay(connection, chosen, again):
        outcome = f"not sent: {obstacle}" if obstacle else f"sent to {letter.topic}"
        print(printable(f"{letter.id}  {outcome}"), flush=True)
        sent += not obstacle
        impossible += obstacle not in ("", letters.ALREADY_REPLAYED)
    say(f"Replayed {sent} of {len(chosen)}.")
    if impossible:
        raise ServiceError(f"{impossible} could not be replayed")
