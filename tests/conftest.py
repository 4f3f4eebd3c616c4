import gc

import pytest

from tests import tools
from tests.checking import who_checks
from tests.paths import ROOT

TESTS = ROOT / "tests"
# What makes a test a system test, besides that marker itself.
SYSTEM_MARKERS = {"cluster", "image", "long"}
SYSTEM_FIXTURES = {"real_kafka", "browser"}
SYSTEM_PLACES = [
    TESTS / "ops",
    TESTS / "test_version.py",
    # These are slow by nature.
    TESTS / "docs/test_examples.py",
    TESTS / "schemas/codec/test_limits.py",
    TESTS / "solver/jit/test_cache.py",
    TESTS / "solver/solving/test_warmup.py",
    TESTS / "test_benchmarks.py",
]
CHECKED_FOR_BOUNDS = [TESTS / "schemas", TESTS / "solver", TESTS / "bounds_checks_are_on.py"]


def lies_in(places, item):
    return any(item.path.is_relative_to(place) for place in places)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Adds the markers by which the Makefile's targets choose their tests."""
    for item in items:
        markers = {marker.name for marker in item.iter_markers()}
        if markers & SYSTEM_MARKERS or SYSTEM_FIXTURES.intersection(item.fixturenames) or lies_in(SYSTEM_PLACES, item):
            item.add_marker("system")
        elif lies_in(CHECKED_FOR_BOUNDS, item) and not markers & {"slow", "system"}:
            item.add_marker("quick")


def pytest_collection_finish():
    """Else each full collection of garbage would walk through all of Numba and all the tests."""
    gc.freeze()


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    tools.are_allowed = item.get_closest_marker("system") is not None


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(who_checks())


@pytest.fixture(scope="module")
def browser():
    from tests.browser import chromium  # Playwright would slow the start of every test run.

    with chromium() as browser:
        yield browser
