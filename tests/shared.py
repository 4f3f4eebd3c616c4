"""The optional folder ../shared beside the checkout, which has public benchmarks and an independent checker."""

import functools
import importlib.util
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
CHECKER = SHARED / "check_result.py"


def shared_file(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"it reads ../shared/{name}, an extra that is not beside this checkout")
    return path


@functools.cache
def independent_checker():
    """The function `check(request, result) -> faults`, written with no code of ours, or None where it is missing."""
    if not CHECKER.exists():
        return None
    spec = importlib.util.spec_from_file_location("check_result", CHECKER)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.check
