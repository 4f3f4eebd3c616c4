"""`paretoshop shops list`, `export`, `import` and `delete`."""

import asyncio
from typing import Annotated

import typer

from paretoshop.readers.source import read_bytes
from paretoshop_schemas.codec import limits
from paretoshop_schemas.errors import quote
from paretoshop_service.cli.common import options
from paretoshop_service.cli.common.display import printable, say
from paretoshop_service.cli.common.exports import check_writable, write_output
from paretoshop_service.cli.common.settings import with_settings
from paretoshop_service.client import stored_shops
from paretoshop_service.live.storage.export import decode_export, encode_export
from paretoshop_service.runtime.logs import configure_logs
from paretoshop_service.runtime.settings import Connection

FromPartition = Annotated[int | None, typer.Option(metavar="N", min=0, help="Which, if the shop is in several.")]

shops = typer.Typer(help="Back up, move and delete live shops.", no_args_is_help=True)


@shops.callback()
def _quiet() -> None:
    configure_logs("critical")


@shops.command("list")
@with_settings
def list_shops(connection: Connection) -> None:
    """Print each shop's id, partition, open orders and revision, with tabs between."""
    for name, places in asyncio.run(stored_shops.stored_shops(connection)).items():
        for place, state in ((place, place.state) for place in places):
            print(
                printable(name),
                place.partition,
                len(state.facts.orders),
                state.plan.revision if state.plan else 0,
                sep="\t",
            )


@shops.command()
@with_settings
def export(
    connection: Connection,
    shop: options.Shop,
    output: options.Output = None,
    partition: FromPartition = None,
) -> None:
    """Write all that is stored of a shop to a file."""
    check_writable([output])
    data = encode_export(asyncio.run(stored_shops.find_shop(connection, shop, partition)).state) + b"\n"
    write_output(output, data)


@shops.command("import")
@with_settings
def import_shop(
    connection: Connection,
    file: Annotated[str, typer.Argument(metavar="FILE", help="From `export`; - is standard input.")],
    partition: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Where its senders put its events, if not where Java would.")
    ] = None,
) -> None:
    """Bring an exported shop back, and wait until the service has it."""
    state = decode_export(read_bytes(file, limits.MOST_BYTES))
    asyncio.run(stored_shops.import_shop(connection, state, partition))
    say(f"Imported shop {quote(state.facts.definition.shop_id)}.")


@shops.command()
@with_settings
def delete(connection: Connection, shop: options.Shop, partition: FromPartition = None) -> None:
    """Delete a shop and its plan for good, and wait until the service has done so."""
    asyncio.run(stored_shops.delete_shop(connection, shop, partition))
    say(f"Deleted shop {quote(shop)}.")
