"""`paretoshop report` and `paretoshop check`."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from paretoshop import check as checking
from paretoshop.files import load, read_bytes
from paretoshop.files.options import FileOptions
from paretoshop.files.schedules import load_schedules
from paretoshop_schemas import InputError, decode_plan, decode_result
from paretoshop_schemas.decoding import parse_json
from paretoshop_service.cli import options
from paretoshop_service.cli.display import print_section, say
from paretoshop_service.cli.exports import Exports

MOST_FAULTS_SHOWN = 50


def report(
    file: Annotated[str, typer.Argument(metavar="RESULT.json", help="A result or a plan; - is standard input.")],
    page: Annotated[
        Path | None, typer.Option("--report", "--output", "-o", metavar="OUT.html", help="RESULT.html by default.")
    ] = None,
    csv: options.Csv = None,
) -> None:
    """Write a page with the front and Gantt charts of a result or a plan."""
    data = read_bytes(file)
    document = parse_json(data)
    result = decode_plan(data) if isinstance(document, dict) and "shop_id" in document else decode_result(data)
    if result.chosen is None:
        cause = f": {error.message}" if (error := getattr(result, "error", None)) else ""
        raise InputError("invalid_value", f"the result is {result.status}, and has no schedule{cause}")
    if not (page or csv):
        page = Path("report" if file == "-" else file).with_suffix(".html")
    Exports(page, csv, file).write(result)


@options.with_file_options
def check(
    reading: FileOptions,
    request_file: Annotated[str, typer.Argument(metavar="REQUEST", help="Any file that `solve` takes.")],
    result_file: Annotated[
        str, typer.Argument(metavar="RESULT", help="A result, one schedule, or a dispatch list from --csv.")
    ],
) -> None:
    """Verify schedules against their request, and name what they break. Exits with 1 if any does."""
    with _naming(request_file):
        request, warnings = load(request_file, reading)
    with _naming(result_file):
        schedules = load_schedules(result_file, FileOptions(decimal=reading.decimal))
    for warning in warnings:
        say(f"warning: {warning}")
    verdicts = checking.check(request, schedules)
    for name, (faults, objectives) in verdicts.items():
        verdict = f"has {len(faults)} fault{'s' * (len(faults) > 1)}" if faults else "is valid"
        measured = ", ".join(f"{objective} {value}" for objective, value in objectives.items())
        print_section(f"{name} {verdict}{f' ({measured})' if measured else ''}", faults, MOST_FAULTS_SHOWN)
    if any(verdict.faults for verdict in verdicts.values()):
        raise typer.Exit(1)


@contextlib.contextmanager
def _naming(file: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.code, error.message if file in error.message else f"{file}: {error.message}") from None
