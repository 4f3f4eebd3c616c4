"""Access to the optional folder of public benchmarks and the independent checker beside the checkout."""

import functools
import importlib.util
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_file(name):
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is not beside this checkout")
    return path


@functools.cache
def independent_checker():
    """The function `check(request, result) -> faults` over plain JSON values, written with no code of ours."""
    spec = importlib.util.spec_from_file_location("check_result", shared_file("check_result.py"))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.check
