"""`paretoshop advise`."""

import asyncio
import contextlib
import time
from collections.abc import Callable, Iterator
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from paretoshop.readers.options import FileOptions
from paretoshop.situation import Situation
from paretoshop_schemas import Request
from paretoshop_schemas.messages.insight import Advice, Remedy
from paretoshop_schemas.messages.result import ShownClock
from paretoshop_service.cli.common import options
from paretoshop_service.cli.common.causes import length_text
from paretoshop_service.cli.common.display import COMPILING, print_json, print_section, printable, say
from paretoshop_service.cli.common.requests import load_request, rejection_as_json
from paretoshop_service.cli.common.settings import with_settings
from paretoshop_service.client.stored_shops import find_shop
from paretoshop_service.live.facts.clock import at_wall_clock
from paretoshop_service.runtime.logs import configure_logs
from paretoshop_service.runtime.settings import Connection

MOST_NAMED = 8


@with_settings
@options.with_file_options
def advise(
    connection: Connection,
    reading: FileOptions,
    file: Annotated[str | None, typer.Argument(metavar="[FILE]", help="Whatever `solve` reads.")] = None,
    shop: Annotated[str | None, typer.Option("--shop", metavar="SHOP", help="A live shop, in place of a file.")] = None,
    budget: Annotated[
        float, typer.Option(metavar="S", help="Seconds for all trials together.", callback=options.positive_seconds)
    ] = 10,
    seed: options.Seed = None,
    threads: options.Threads = 1,
    as_json: Annotated[bool, typer.Option("--json", help="Print the advice as JSON and nothing else.")] = False,
) -> None:
    """Try one more machine or person, an extra shift and a Saturday, and rank them by the lateness that they save."""
    if (file is None) == (shop is None):
        raise typer.BadParameter("give either a FILE or --shop SHOP")
    configure_logs("critical")
    with rejection_as_json(as_json):
        request, warnings = load_request(file, reading, None, None, None, seed) if file else (None, [])
        state = asyncio.run(find_shop(connection, shop, None)).state if shop else None
        from paretoshop.advice.trials import advise as find_advice  # Numba is slow to import.
        from paretoshop.solving.run import Controls
        from paretoshop.solving.warmup import warm_up_for
        from paretoshop.solving.writer import shown_clock
        from paretoshop_service.live.planning.replan import as_request

        warm_up_for("hybrid", lambda: say(COMPILING))
        situation = Situation()
        if state:
            request, situation, warnings = as_request(at_wall_clock(state, time.time()))
        assert isinstance(request, Request)
        for warning in warnings:
            say(f"warning: {warning}")
        with _progress() as show:
            advice = find_advice(request, situation, budget, Controls(threads), show)
    if as_json:
        print_json(advice)
    else:
        _present(advice, shown_clock(request))


@contextlib.contextmanager
def _progress() -> Iterator[Callable[[int, int, str], None]]:
    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda _done, _count, title: say(f"trying {title}")
        return
    columns = BarColumn(16), TextColumn("trying {task.description}", markup=False)
    with Progress(*columns, console=console, transient=True, auto_refresh=False) as bar:
        task = bar.add_task("")
        yield lambda done, count, title: bar.update(
            task, completed=done, total=count, description=printable(title), refresh=True
        )


def _present(advice: Advice, clock: ShownClock | None) -> None:
    if not advice.late:
        print_section("No job is late, so there is nothing to cure.", [])
        return
    tardiness = advice.objectives["total_tardiness"]
    print_section(
        f"Late as it is: {len(advice.late)}, with a weighted tardiness of {length_text(tardiness, clock)}", []
    )
    for number, remedy in enumerate(advice.remedies, 1):
        print_section(printable(f"{number}. {remedy.change}"), _effects(remedy, tardiness, clock))
    if not advice.remedies:
        print_section("No remedy was found that helps.", [])
    if advice.no_gain:
        print_section("No gain was found from:", advice.no_gain)
    if advice.untried:
        print_section("Not tried; a larger --budget would:", advice.untried)


def _effects(remedy: Remedy, tardiness: float, clock: ShownClock | None) -> list[str]:
    lines = [f"saves {length_text(remedy.saves, clock)} ({remedy.saves / tardiness:.0%})"]
    for heading, names in (("then on time", remedy.then_on_time), ("but then late", remedy.then_late)):
        more = f", and {len(names) - MOST_NAMED} more (see --json)" * (len(names) > MOST_NAMED)
        lines += [f"{heading}: {', '.join(names[:MOST_NAMED])}{more}"] * bool(names)
    return lines
