"""The `paretoshop` command. Exit status: 0 done, 2 bad input or usage, 1 anything else."""

import sys

import typer

from paretoshop_schemas import InputError
from paretoshop_service.cli.demo import demo
from paretoshop_service.cli.display import say
from paretoshop_service.cli.serve import serve
from paretoshop_service.cli.solve import solve
from paretoshop_service.cli.submit import submit
from paretoshop_service.errors import ServiceError

app = typer.Typer(
    help="Schedules a flexible job shop and shows the trade-offs, from a file or over Kafka.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (demo, serve, solve, submit):
    app.command()(command)


def main() -> None:
    status = 0
    try:
        app(prog_name="paretoshop")
    except* InputError as errors:
        status = _report(errors, 2)
    except* ServiceError as errors:
        status = _report(errors, 1)
    sys.exit(status)


def _report(error: BaseException, status: int) -> int:
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[0]
    say(f"error: {error}")
    return status
