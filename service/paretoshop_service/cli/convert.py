"""`paretoshop convert`."""

import sys
from pathlib import Path
from typing import Annotated

import msgspec
import typer

from paretoshop.readers import load, mapping_of
from paretoshop.readers.account import counts_of
from paretoshop.readers.options import SAVE_A_MAPPING, FileOptions
from paretoshop_schemas import InputError, encode
from paretoshop_service.cli.common import options
from paretoshop_service.cli.common.display import say
from paretoshop_service.cli.common.exports import check_writable, write_file, write_output

SaveMapping = Annotated[
    Path | None, typer.Option(metavar="M.toml", help="Write how each sheet and column is taken, to keep and edit.")
]


@options.with_file_options
def convert(
    reading: FileOptions, file: options.File, output: options.Output = None, save_mapping: SaveMapping = None
) -> None:
    """Write the request that a file holds as JSON, and say how each sheet and column was taken."""
    check_writable([output, save_mapping], file)
    if reading.mapping:
        check_writable([output, save_mapping], reading.mapping)
    if save_mapping:
        if file == "-":
            raise InputError("invalid_value", "--save-mapping needs a file or a folder, not standard input")
        write_file(save_mapping, mapping_of(file, reading).encode())
    try:
        request, account = load(file, reading)
    except InputError as error:
        advice = f"Settle this in {save_mapping}, and pass that with --mapping"
        raise InputError(
            error.code, error.message.replace(SAVE_A_MAPPING, advice) if save_mapping else error.message
        ) from None
    for line in (account.summary or [counts_of(request.instance, None)]) + account.details:
        say(line)
    for warning in account.warnings:
        say(f"warning: {warning}")
    if output or not (save_mapping and sys.stdout.isatty()):
        write_output(output, msgspec.json.format(encode(request)) + b"\n")
