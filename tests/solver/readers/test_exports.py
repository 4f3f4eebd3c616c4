"""What the systems of a plant export: work in progress, and words that look like constraints but are none."""

import pytest

from paretoshop import InputError
from tests.solver.readers.files import shown

WORK = "Order,Op,Machine,Duration\nA,1,press,4\nA,2,kiln,2\nB,1,press,3\n"
AS_IT_IS = "A: press 4 > kiln 2; B: press 3"


@pytest.mark.parametrize(
    ("title", "cells", "expected"),
    [
        ("Status", ["Complete", "Open", "Open"], "A: kiln 2; B: press 3"),
        ("Op status", ["Complete", "In progress", "Cancelled"], "A: kiln 2"),
        ("Status", ["erledigt", "erledigt", "offen"], "B: press 3"),
        ("Status", ["Released", "Released", "Planned"], AS_IT_IS),
        ("% complete", ["100", "50", "0"], "A: kiln 1; B: press 3"),
        ("Actual end", ["2026-03-02 10:00", "", ""], "A: kiln 2; B: press 3"),
    ],
)
def test_finished_work_is_not_planned(reader, title, cells, expected):
    lines = zip(WORK.splitlines(), [title, *cells], strict=True)

    assert shown(reader("".join(f"{line},{cell}\n" for line, cell in lines))) == expected


def test_a_quantity_done_leaves_the_other_pieces_and_no_setup(reader):
    text = (
        "Order,Op,Machine,Setup,Time per piece,Qty,Qty done\nA,1,saw,9,2,10,10\nA,2,mill,9,3,10,4\nA,3,saw,9,1,10,0\n"
    )

    assert shown(reader(text)) == "A: mill 18 > saw 19"


def test_an_unknown_status_beside_finished_work_is_asked_about(reader):
    with pytest.raises(InputError, match='the status "Z4" under "Status" is unknown'):
        reader("Order,Op,Machine,Duration,Status\nA,1,saw,4,Complete\nA,2,mill,2,Z4\n")


def test_a_finished_order_in_a_sheet_of_orders_is_left_out(reader):
    assert shown(reader({"routes": WORK, "orders": "Order,Status\nA,Closed\nB,Open\n"})) == "B: press 3"


@pytest.mark.parametrize(
    "machines",
    [
        "Machine,Batch size\npress,250\nkiln,40\n",
        "Machine,Available time\npress,120\nkiln,150\n",
        "Machine,Capacity (kg)\npress,900\nkiln,30\n",
        "Machine,Asset tag,Year\npress,T-1,2011\nkiln,T-2,2019\n",
    ],
)
def test_a_shared_word_in_the_sheet_of_machines_makes_no_constraint(reader, machines):
    instance = reader({"work": WORK, "machines": machines})

    assert shown(instance) == AS_IT_IS
    assert not any(one.unavailable or one.batch_capacity for one in instance.machines)


def test_an_unknown_column_does_not_drop_the_sheet_of_machines(reader):
    instance = reader({"work": WORK, "machines": "Machine,Count,Paint\npress,2,green\nkiln,1,grey\n"})

    assert [one.id for one in instance.machines] == ["press #1", "press #2", "kiln"]


def test_an_unrelated_sheet_is_ignored_with_a_warning(reader):
    instance = reader({"work": WORK, "stock": "Item,Quantity,Bin\nscrew,900,4\nglue,12,7\n"})

    assert (shown(instance), '"stock"' in reader.warnings) == (AS_IT_IS, True)


def test_a_calendar_called_day_is_no_row_of_units(reader):
    instance = reader(
        {
            "work": WORK,
            "machines": "Machine,Calendar\npress,day\nkiln,night\n",
            "shifts": "Calendar,Days,From,To\nday,Mon-Fri,06:00,14:00\nnight,Mon-Fri,22:00,06:00\n",
        },
        "--unit hour --start 2026-03-02",
    )

    assert {one.id: one.calendar for one in instance.machines} == {"press": "day", "kiln": "night"}


def test_a_machine_that_is_down_gets_no_work(reader):
    sheets = {"work": WORK + "A,1,kiln,9\n", "machines": "Machine,Status\npress,Active\nkiln,Down\n"}

    with pytest.raises(InputError, match='operation "2": it can only run on "kiln"'):
        reader(sheets)
    assert shown(reader(sheets | {"work": WORK.replace("kiln", "press") + "B,1,kiln,1\n"})).count("kiln") == 0


@pytest.mark.parametrize("labels", [("P7-S1", "P7-S2", "P8-S1"), ("P7_1", "P7_2", "P8_1")])
def test_a_label_with_job_and_step_is_split(reader, labels):
    text = "Operation,M1,M2\n" + "".join(f"{label},{time},-\n" for time, label in enumerate(labels, 1))

    assert shown(reader(text + f"{labels[1].replace('7', '8')},-,4\n")) == "P7: M1 1 > M1 2; P8: M1 3 > M2 4"


def test_lots_are_joined_to_the_times_of_their_recipes(reader):
    sheets = {
        "lots": "Lot,Recipe\nL1,R1\nL2,R2\nL3,R1\n",
        "times": "Recipe,Step,Machine,Duration\nR1,1,etch,4\nR1,2,bake,5\nR2,1,bake,7\n",
    }

    assert shown(reader(sheets)) == "L1: etch 4 > bake 5; L2: bake 7; L3: etch 4 > bake 5"


@pytest.mark.parametrize("title", ["Setup", "Wait time"])
def test_an_infinite_time_is_refused(reader, title):
    with pytest.raises(InputError, match="inf"):
        reader(f"Order,Op,Machine,Duration,{title}\nA,1,saw,4,inf\nA,2,mill,2,1\n")


@pytest.mark.parametrize(
    ("title", "cells", "due"),
    [
        ("Due", (46100, 46106), "2026-03-20T00:00:00+00:00"),
        ("Due (min)", (46100, 46106), 46100),
        ("Due", (46100, 900), 46100),
    ],
)
def test_dates_that_have_lost_their_format_are_told_from_large_numbers(reader, title, cells, due):
    instance = reader(f"Order,Machine,Minutes,{title}\nA,saw,4,{cells[0]}\nB,saw,2,{cells[1]}\n")

    assert instance.jobs[0].due == due
