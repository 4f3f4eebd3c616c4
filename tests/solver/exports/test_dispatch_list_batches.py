"""Batches, outside work, handovers, changeovers and options in the dispatch list, there and back again."""

import csv
import random

import pytest
from msgspec.structs import replace

from paretoshop.exports.dispatch_list import as_csv, as_xlsx
from paretoshop.readers.options import FileOptions
from paretoshop.readers.schedules import load_schedules
from paretoshop_schemas import (
    InputError,
    Instance,
    Job,
    Machine,
    Need,
    Operation,
    Option,
    Resource,
    Schedule,
    ScheduledOperation,
)
from paretoshop_schemas.messages.result import Changeover, Handover
from tests.solver.exports.batched import batched_result
from tests.solver.exports.test_dispatch_list import ODD

NAMES = [*ODD, "Ben", "x at 5", "y at 1 (2026) for need 2"]
SHOP = Instance(
    machines=[Machine("m", setup_needs=[Need("Ben")])],
    jobs=[Job("A", [Operation("o", [Option("m", 9), Option("m", 5, needs=[Need("Ben")])])])],
    resources=[Resource(name) for name in NAMES],
)
HEADER = "machine,job,operation,start,end,resources,handovers,option,changeover_start\n"


@pytest.fixture
def read(tmp_path):
    def read(data, instance=SHOP):
        (tmp_path / "list").write_bytes(data)
        return load_schedules(tmp_path / "list", FileOptions(), instance)["the schedule"].operations

    return read


def test_the_list_shows_batches_outside_work_handovers_and_who_changes_over_when():
    turn, *others = csv.DictReader(as_csv(batched_result()).decode("utf-8-sig").splitlines())

    assert list(turn.items())[-9:] == [
        ("batch", ""),
        ("outside", ""),
        ("handovers", "Ben at 120 (2026-03-02 08:00)"),
        ("changeover_start", "0"),
        ("changeover_end", "20"),
        ("changeover_start_at", "2026-03-02 06:00:00"),
        ("changeover_end_at", "2026-03-02 06:20:00"),
        ("changeover_resources", "setter"),
        ("option", "1"),
    ]
    assert [(row["job"], row["batch"], row["outside"]) for row in others] == [
        *(("B", "1", ""), ("A", "1", ""), ("C", "1", ""), ("D", "2", "")),
        *(("A", "", "yes"), ("B", "", "yes")),
    ]


def random_row(rng, number):
    def time():
        return rng.choice([0, rng.randrange(10_000), rng.randrange(10**7) / 1000])

    row = ScheduledOperation(f"J{number}", "o", "m", number, number + 1, option=rng.choice([None, 0, 3]))
    row.resources = rng.choices(NAMES, k=rng.randrange(4))
    if row.resources:
        needs = rng.choices(range(len(row.resources)), k=rng.randrange(3))
        row.handovers = [Handover(need, time(), rng.choice(NAMES)) for need in needs]
    if rng.random() < 0.5:
        row.changeover = Changeover(time(), time(), rng.choices(NAMES, k=rng.randint(1, 2)))
    return row


@pytest.mark.parametrize("write", [as_csv, as_xlsx])
@pytest.mark.parametrize("has_clock", [False, True])
def test_any_rows_come_back_as_they_were(read, write, has_clock):
    rng = random.Random(1)
    rows = [random_row(rng, number) for number in range(150)]
    result = replace(batched_result(), chosen=Schedule({}, rows))

    assert read(write(result if has_clock else replace(result, clock=None))) == rows


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("Ana,Ben at noon,,", 'row 2, column "handovers": "Ben at noon" is not a handover'),
        ("Ana; die,Ben at 5,,", "must say which of the resources"),
        ("Ana,,0.5,", 'column "option": this must be a whole number'),
        ("Ana,,,3", "row 2: a changeover needs the columns changeover_start, changeover_end"),
    ],
)
def test_an_edit_that_cannot_be_read_is_refused_by_its_row(read, cells, message):
    with pytest.raises(InputError, match=message):
        read(f"{HEADER}m,A,o,0,9,{cells}\n".encode())


def test_another_programs_columns_of_the_same_names_are_passed_over_in_a_shop_that_needs_none(read):
    data = b"Changeover start,Option,Machine,Job,Operation,Start,End\n1,deluxe,m,A,o,3,9\n"

    assert read(data, Instance([], [])) == [ScheduledOperation("A", "o", "m", 3, 9)]
