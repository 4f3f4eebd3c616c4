"""`paretoshop report`."""

from pathlib import Path
from typing import Annotated

import typer
from msgspec.structs import replace

from paretoshop.readers.source import read_bytes
from paretoshop_schemas import InputError, Plan, decode_plan, decode_result
from paretoshop_schemas.codec.decoding import parse_json
from paretoshop_service.cli.common import options
from paretoshop_service.cli.common.display import say
from paretoshop_service.cli.common.exports import Exports, check_writable
from paretoshop_service.cli.common.plans import lack_of


def report(
    file: Annotated[str, typer.Argument(metavar="RESULT.json", help="A result or a plan; - is standard input.")],
    page: Annotated[
        Path | None, typer.Option("--report", "--output", "-o", metavar="OUT.html", help="RESULT.html by default.")
    ] = None,
    csv: options.Csv = None,
    alternative: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="The alternative for --csv, in place of the chosen schedule.")
    ] = None,
) -> None:
    """Write a page with the front and Gantt charts of a result or a plan."""
    data = read_bytes(file)
    document = parse_json(data)
    result = decode_plan(data) if isinstance(document, dict) and "shop_id" in document else decode_result(data)
    if result.chosen is None:
        cause = f": {error.message}" if (error := getattr(result, "error", None)) else ""
        raise InputError("invalid_value", f"the result is {result.status}, and has no schedule{cause}")
    if isinstance(result, Plan) and result.stale:  # CSV has no place to say so.
        say(f"warning: this plan is stale: {lack_of(result.stale)}")
    if not (page or csv):
        page = Path("report" if file == "-" else file).with_suffix(".html")
    check_writable([page, csv], file)
    if alternative is not None and not (csv and alternative <= len(result.alternatives)):
        problem = f"there are only {len(result.alternatives)} alternatives" if csv else "it needs --csv"
        raise InputError("invalid_value", f"--alternative is {alternative}, but {problem}")
    Exports(page, None, file).write(result)
    listed = replace(result, chosen=result.alternatives[alternative - 1]) if alternative else result
    Exports(None, csv, file).write(listed)
