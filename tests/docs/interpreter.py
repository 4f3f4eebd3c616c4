"""Runs in one child process for all pages, so that the solver is loaded once and the tests' process stays untouched."""

import contextlib
import io
import os
import sys
from collections import defaultdict
from unittest import mock

from paretoshop_service.cli import main

_variables_by_folder = defaultdict(dict)


@contextlib.contextmanager
def _terminal(folder, environment):
    screen = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    with (
        contextlib.chdir(folder),
        mock.patch.dict(os.environ, environment),
        contextlib.redirect_stdout(screen),
        contextlib.redirect_stderr(screen),
    ):
        yield screen


def run_command(folder, environment, words):
    """The exit status of a `paretoshop` command, and what it printed. It may end in `> FILE`."""
    status = 0
    with _terminal(folder, environment) as screen, contextlib.ExitStack() as stack:
        if words[-2:-1] == [">"]:
            *words, _, file = words
            stack.enter_context(contextlib.redirect_stdout(stack.enter_context((folder / file).open("w"))))
        stack.enter_context(mock.patch.object(sys, "argv", words))
        try:
            main()
        except SystemExit as ending:
            status = ending.code
    return status, screen.buffer.getvalue().decode()


def run_python(folder, environment, code):
    """Likewise for Python. The blocks of one page share their variables."""
    with _terminal(folder, environment) as screen:
        exec(code, _variables_by_folder[folder])
    return 0, screen.buffer.getvalue().decode()
