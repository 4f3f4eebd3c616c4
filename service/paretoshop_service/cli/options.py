"""The flags that several commands share, apart from the settings."""

import math
from typing import Annotated

import typer

from paretoshop_schemas import ALGORITHMS, OBJECTIVES


def positive_seconds(seconds: float | None) -> float | None:
    if seconds is not None and not 0 < seconds < math.inf:
        raise typer.BadParameter("give a number of seconds above 0")
    return seconds


File = Annotated[
    str, typer.Argument(metavar="FILE", help="A request or bare instance in JSON, or .fjs; - is standard input.")
]
Budget = Annotated[float | None, typer.Option(metavar="S", help="Seconds of wall time.", callback=positive_seconds)]
Algorithm = Annotated[str | None, typer.Option(metavar="A", help=f"{' or '.join(ALGORITHMS)}.")]
Objectives = Annotated[
    str | None, typer.Option(metavar="A,B", help=f"To minimise, most important first: {', '.join(OBJECTIVES)}.")
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Seed of the search.")]
Threads = Annotated[int, typer.Option(metavar="N", min=1, help="Threads for a solve on this machine.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result message and nothing else on standard output.")]
