"""The `paretoshop` command. Exit status: 0 done, 2 bad input or usage, 1 anything else."""

import io
import sys

import typer

from paretoshop_schemas import InputError
from paretoshop_service.cli.advise import advise
from paretoshop_service.cli.board import board
from paretoshop_service.cli.check import check
from paretoshop_service.cli.common.display import say
from paretoshop_service.cli.convert import convert
from paretoshop_service.cli.dead_letters import dead_letters
from paretoshop_service.cli.demo import demo
from paretoshop_service.cli.doctor import doctor
from paretoshop_service.cli.events import events
from paretoshop_service.cli.history import history
from paretoshop_service.cli.plan import plan
from paretoshop_service.cli.report import report
from paretoshop_service.cli.serve import serve
from paretoshop_service.cli.shops import shops
from paretoshop_service.cli.solve import solve
from paretoshop_service.cli.submit import submit
from paretoshop_service.cli.sync import sync
from paretoshop_service.cli.template import template
from paretoshop_service.cli.what_if import what_if
from paretoshop_service.runtime.errors import ServiceError, first_cause

TYPER_INTERRUPTED = 130

app = typer.Typer(
    help="Schedules a flexible job shop and shows the trade-offs, from a file or over Kafka.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
WITHOUT_BROKER = demo, solve, advise, template, convert, report, check
WITH_BROKER = serve, submit, sync, events, plan, what_if, history, board, doctor
for command in (*WITHOUT_BROKER, *WITH_BROKER):
    app.command()(command)
app.add_typer(shops, name="shops")
app.add_typer(dead_letters, name="dead-letters")


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # An id may lie outside the terminal's character set.
    try:
        app(prog_name="paretoshop")
    except SystemExit as ending:
        sys.exit(1 if ending.code == TYPER_INTERRUPTED else ending.code)
    except Exception as error:
        cause = first_cause(error)
        if not isinstance(cause, InputError | ServiceError):
            raise
        say(f"error: {cause}")
        sys.exit(2 if isinstance(cause, InputError) else 1)
