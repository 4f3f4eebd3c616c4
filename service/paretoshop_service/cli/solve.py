"""`paretoshop solve`."""

import contextlib
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator

from msgspec.structs import replace
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

import paretoshop
from paretoshop.readers.options import FileOptions
from paretoshop.solving.stopping import StoppedError
from paretoshop_schemas import failed
from paretoshop_service.cli.common import options
from paretoshop_service.cli.common.display import COMPILING, present, print_json, say
from paretoshop_service.cli.common.exports import Exports
from paretoshop_service.cli.common.loads import print_loads
from paretoshop_service.cli.common.requests import load_request, rejection_as_json
from paretoshop_service.runtime.errors import ServiceError


@options.with_file_options
def solve(
    reading: FileOptions,
    file: options.File,
    budget: options.Budget = None,
    algorithm: options.Algorithm = None,
    objectives: options.Objectives = None,
    seed: options.Seed = None,
    threads: options.Threads = 1,
    as_json: options.Json = False,
    report: options.Report = None,
    csv: options.Csv = None,
    load: options.Load = False,
) -> None:
    """Solve a file with no broker. Flags override the request. Ctrl-C gives the best so far."""
    with rejection_as_json(as_json):
        exports = Exports(report, csv, file)
        # The budget counts reading, but not waiting for whoever writes to a pipe, nor loading the solver.
        timer = time.perf_counter if os.path.isfile(file) else time.process_time  # noqa: PTH113  # Path's may raise.
        began = timer()
        request, warnings = load_request(file, reading, budget, algorithm, objectives, seed)
        reading_seconds = timer() - began
        from paretoshop.solving.run import Controls, run  # Numba is slow to import.
        from paretoshop.solving.warmup import warm_up_for

        warm_up_for(request.algorithm, lambda: say(COMPILING))
        with _first_interrupt() as interrupted, _progress_bar(request.budget_seconds) as show:
            controls = Controls(threads, on_progress=show, should_stop=interrupted.is_set)
            try:
                result = run(request, controls, started=time.perf_counter() - reading_seconds)
            except StoppedError as stop:  # The input is not at fault, so it is not rejected.
                if as_json:
                    print_json(failed(stop.code, stop.message, request.request_id, request.schema_version))
                raise ServiceError(stop.message) from None
    result = replace(result, warnings=[*warnings, *result.warnings])
    present(result, as_json)
    if load and result.chosen and not as_json:
        print_loads(result.chosen)
    exports.write(result)


@contextlib.contextmanager
def _first_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C only sets the event. A second one ends the program."""
    interrupted = threading.Event()

    def note(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, before)

    before = signal.signal(signal.SIGINT, note)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, before)


@contextlib.contextmanager
def _progress_bar(budget: float) -> Iterator[Callable[["paretoshop.Progress"], None] | None]:
    console = Console(stderr=True)
    if not console.is_terminal:
        yield None
        return
    columns = BarColumn(16), TextColumn("{task.completed:.1f} of {task.total:g} s"), TextColumn("{task.description}")
    with Progress(*columns, console=console, transient=True, auto_refresh=False) as bar:
        task = bar.add_task("looking for a first schedule", total=budget)

        def show(progress: "paretoshop.Progress") -> None:
            best = ", ".join(f"{name} {value}" for name, value in list(progress.best.items())[:2])
            bar.update(task, completed=progress.seconds, description=f"best: {best}", refresh=True)

        yield show
