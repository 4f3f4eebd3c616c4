import pytest

from paretoshop.model import setups
from tests.solver.tiny import having, job, shop, solved, step

ENTRIES = [
    {"from": "a", "to": "b", "duration": 1},
    {"to": "b", "duration": 2},
    {"from": "a", "duration": 3},
    {"duration": 4},
    {"from": "c", "to": "c", "duration": 5},
    {"from": "d", "to": "b", "duration": 0},
    {"to": "e", "duration": 0},
]


@pytest.fixture(params=["dense", "sparse"], autouse=True)
def _either_table(request, monkeypatch):
    if request.param == "sparse":
        monkeypatch.setattr(setups, "LARGEST_DENSE_TABLE", 0)


def changeover(before, after, own=()):
    """The same from the machine's initial family and from an operation."""
    last, machine = step("last", {"m": 1}, family=after), {"setup_table": "shared", "setups": list(own)}
    requests = [
        shop(job("A", last), m=machine | {"initial_family": before}),
        shop(job("A", step("first", {"m": 1}, family=before), last), m=machine),
    ]
    results = (solved(having(one, setup_tables=[{"id": "shared", "setups": ENTRIES}])) for one in requests)
    alone, second = (result["chosen"]["operations"][-1]["start"] for result in results)
    assert alone == second - 1
    return alone


@pytest.mark.parametrize(
    ("before", "after", "duration"),
    [("a", "b", 1), ("c", "b", 2), ("a", "c", 3), ("b", "c", 4), ("d", "b", 0), ("a", "e", 0), ("x", "y", 4)],
)
def test_the_most_exact_entry_wins(before, after, duration):
    assert changeover(before, after) == duration


@pytest.mark.parametrize(
    ("before", "after", "duration"), [("c", "c", 5), ("b", "b", 0), ("a", "a", 0), ("a", None, 0), (None, "b", 0)]
)
def test_rules_apply_only_between_two_different_families(before, after, duration):
    assert changeover(before, after) == duration


def test_a_machines_entry_replaces_only_the_tables_with_the_same_sides():
    own = [{"to": "b", "duration": 9}]
    assert [changeover("c", "b", own), changeover("a", "b", own)] == [9, 1]
