"""The flags that several commands share, apart from the settings."""

import dataclasses
import functools
import inspect
import math
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from paretoshop.readers.options import FileOptions
from paretoshop_schemas import ALGORITHMS, OBJECTIVES

FILE_OPTIONS = {
    "encoding": "Of a text file, such as cp1252 or gbk, where that cannot be told.",
    "sheet": "The only sheet to read, or several with commas between.",
    "decimal": "The decimal mark, where a number such as 1,250 leaves it open.",
    "date_order": "Day or month first, where no date shows it.",
    "unit": "Of a table's times, where their titles name none.",
    "start": "The date and time at which a table's work may begin.",
    "timezone": "Of a table's dates, such as Europe/Berlin.",
    "cannot": 'Numbers that mean "cannot run here", such as 0,9999; or none.',
    "column": "What a column is, such as due=Promised or ignore=Cost. Repeat it for several.",
    "layout": "How a table or a benchmark is laid out, where that cannot be told.",
    "unlisted": "What to do with a predecessor that a table does not list.",
    "mapping": "Says what each sheet and column is, so that nothing is guessed. `convert --save-mapping` writes one.",
}
METAVARS = {"column": "ROLE=TITLE", "mapping": "M.toml"}


def spread(
    command: Callable[..., None], base: type, option: Callable[[str], Any], check: Callable[[Any], object] = id
) -> Callable[..., None]:
    """Replaces the command's parameter whose type is this dataclass, or a subclass, by an option for each field."""
    parameters = list(inspect.signature(command).parameters.values())
    group = next(one for one in parameters if isinstance(one.annotation, type) and issubclass(one.annotation, base))
    defaults = group.annotation()
    options = [
        inspect.Parameter(
            field.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=getattr(defaults, field.name),
            annotation=Annotated[field.type, option(field.name)],
        )
        for field in dataclasses.fields(defaults)
    ]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        values = group.annotation(**{one.name: arguments.pop(one.name) for one in options})
        check(values)
        command(**arguments, **{group.name: values})

    parameters = [*(one for one in parameters if one is not group), *options]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]  # Typer reads it.
    run.__annotations__ = {one.name: one.annotation for one in parameters}
    return run


def with_file_options(command: Callable[..., None]) -> Callable[..., None]:
    return spread(command, FileOptions, lambda name: typer.Option(help=FILE_OPTIONS[name], metavar=METAVARS.get(name)))


def positive_seconds(seconds: float | None) -> float | None:
    if seconds is not None and not 0 < seconds < math.inf:
        raise typer.BadParameter("give a number of seconds above 0")
    return seconds


File = Annotated[
    str,
    typer.Argument(
        metavar="FILE", help="A JSON request, a spreadsheet, a folder of them, or a benchmark; - is standard input."
    ),
]
Shop = Annotated[str, typer.Argument(metavar="SHOP", help="The shop's id.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="OUT.json", help="Standard output by default.")]
Budget = Annotated[float | None, typer.Option(metavar="S", help="Seconds of wall time.", callback=positive_seconds)]
Algorithm = Annotated[str | None, typer.Option(metavar="A", help=f"{' or '.join(ALGORITHMS)}.")]
Objectives = Annotated[
    str | None, typer.Option(metavar="A,B", help=f"To minimise, most important first: {', '.join(OBJECTIVES)}.")
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Seed of the search.")]
Threads = Annotated[int, typer.Option(metavar="N", min=1, help="Threads for a solve on this machine.")]
Report = Annotated[Path | None, typer.Option(metavar="OUT.html", help="Write a page with the front and Gantt charts.")]
Csv = Annotated[Path | None, typer.Option(metavar="OUT.csv", help="Write a dispatch list; as a workbook for OUT.xlsx.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result message and nothing else on standard output.")]
Load = Annotated[bool, typer.Option("--load", help="Also print each machine's and resource's load by week and day.")]
