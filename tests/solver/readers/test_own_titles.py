"""Ovens, outside work, travel, handovers, materials and deadlines, which only titles of our own can give."""

import io
from typing import get_args

import msgspec
import openpyxl
import pytest

import paretoshop
from paretoshop.exports.template import template_workbook
from paretoshop.readers.options import Role
from paretoshop.readers.vocabulary.titles import meaning_of
from paretoshop.readers.vocabulary.words import own_titles

SHOP = {
    "Orders": """Order,Product,Quantity,Family,Due (h),Must never end after (h),Weight of ending early
A,pin,10,hot,5,6,2
B,pin,30,hotter,7,,
""",
    "Routings": """Product,Operation,Machine,Setup (min),Time per piece (min),Needs,Needs if this row is chosen,\
Pieces run at once,Room taken per lot,Room taken per piece (kg)
pin,turn,lathe,,8,turning (handover),,4,,
pin,harden,furnace,90,,,,,2,0.5
pin,deburr,bench,,1,,Ana,,,
pin,deburr,bench,,2,,Ben,,,
pin,plate,plater,100,,,,,,
""",
    "Machines": """Machine,Needs of each changeover,Room for one batch (kg),Runs any number at once,\
Place for carrying lots
lathe,setter,,,hall
furnace,,40,no,hall
bench,,,,hall
plater,,,yes,
spare,,,,shed
""",
    "People": "Name,Skills\nAna,turning\nBen,turning\nsetter,\n",
    "Changeovers": "Machine,From,To,Time (min)\nlathe,,,10\n",
    "Travel": "Lot carried from,Lot carried to,Time to carry a lot (h)\nhall,plater,1\n,hall,0.5\nhall,shed,2\n",
    "Materials": "Limited material,Stock when the plan starts\nbar,10\nchips,\n",
    "Receipts": "Limited material,Material arrives at,Amount that arrives\nbar,30,40\n",
    "Material use": """Product,Operation,Limited material,Taken from stock per piece,Taken from stock per lot,\
Added to stock per piece,Added to stock per lot
pin,turn,bar,1,0.5,,
pin,turn,chips,,,0.1,3
""",
}
WORK = "Job,Op,Machine,Minutes\nA,cut,saw,4\nB,cut,saw,5\n"


def plain(value):
    return msgspec.to_builtins(value)


def changed(sheet, old, new):
    assert old in SHOP[sheet]
    return SHOP | {sheet: SHOP[sheet].replace(old, new)}


@pytest.mark.parametrize("as_folder", [False, True])
def test_every_field_is_read(reader, as_folder):
    instance = plain(reader(SHOP, as_folder=as_folder))

    assert instance["machines"] == [
        {"id": "lathe", "setups": [{"duration": 10}], "location": "hall", "setup_needs": [{"resource": "setter"}]},
        {"id": "furnace", "batch_capacity": 40, "location": "hall"},
        {"id": "bench", "location": "hall"},
        {"id": "plater", "unlimited": True},
    ]
    assert instance["travel"] == [{"from": "hall", "to": "plater", "duration": 60}, {"to": "hall", "duration": 30}]
    assert instance["materials"] == [
        {"id": "bar", "stock": 10, "receipts": [{"at": 30, "quantity": 40}]},
        {"id": "chips"},
    ]
    first, second = instance["jobs"]
    assert (first["due"], first["deadline"], first["earliness_weight"], "deadline" in second) == (300, 360, 2, False)
    turn, harden, deburr, _ = first["operations"]
    assert turn == {
        "id": "turn",
        "family": "hot",
        "options": [{"machine": "lathe", "duration_per_unit": 8, "units_per_cycle": 4}],
        "needs": [{"any_of": ["Ana", "Ben"], "handover": True}],
        "consumes": [{"material": "bar", "quantity": 0.5, "quantity_per_unit": 1}],
        "produces": [{"material": "chips", "quantity": 3, "quantity_per_unit": 0.1}],
    }
    assert (harden["family"], harden["size"], harden["size_per_unit"]) == ("hot", 2, 0.5)
    assert deburr["options"] == [
        {"machine": "bench", "duration_per_unit": 1, "needs": [{"resource": "Ana"}]},
        {"machine": "bench", "duration_per_unit": 2, "needs": [{"resource": "Ben"}]},
    ]
    assert (reader.request.schema_version, reader.warnings) == (3, "")


@pytest.mark.parametrize("brackets", ["[]", "\uff08\uff09"])
def test_a_unit_may_stand_in_other_brackets(reader, brackets):
    sheets = {name: SHOP[name].translate(str.maketrans("()", brackets)) for name in ("Orders", "Machines", "Travel")}

    assert reader(SHOP | sheets) == reader(SHOP)


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        (changed("Machines", "no,hall", "no,Hall"), '"hall" and "Hall"'),
        (changed("People", "Ben,turning", "Ben,Turning"), '"turning" and "Turning"'),
        (changed("Machines", "40", "n/a"), "the room that lots take has no effect"),
    ],
)
def test_a_likely_slip_gets_a_warning(reader, sheets, words):
    reader(sheets)

    assert words in reader.warnings


@pytest.mark.parametrize(
    "sheets",
    [
        changed("Materials", "bar,10", "bar,∞"),
        changed("Machines", "40", "inf"),
        changed("Routings", "2,0.5", "2,Inf"),
        changed("Material use", "1,0.5", "1,inf"),
    ],
)
def test_an_infinite_amount_is_refused_and_not_taken_for_none(reader, sheets):
    with pytest.raises(paretoshop.InputError, match="is not a number"):
        reader(sheets)


def test_an_infinite_deadline_is_no_deadline(reader):
    assert reader(changed("Orders", "hotter,7,,", "hotter,7,inf,")) == reader(SHOP)


def test_each_own_title_is_a_role_and_is_in_the_template():
    book = openpyxl.load_workbook(io.BytesIO(template_workbook()))
    in_template = {meaning_of(cell.value).role for sheet in book for cell in sheet[1]}

    assert own_titles().keys() <= in_template & set(get_args(Role))


def test_the_words_of_ordinary_exports_make_no_constraint(reader):
    export = {
        "Work": "Job,Op,Machine,Minutes,Deadline,Material,Size,Pieces per cycle\nA,cut,saw,4,9,oak,3,2\n",
        "Machines": "Machine,Location,Batch capacity,Unlimited\nsaw,hall,500,yes\n",
        "Stock": "Material,Stock,Location\noak,0,shed\n",
    }

    job = {"id": "A", "due": 9, "operations": [{"id": "cut", "options": [{"machine": "saw", "duration": 4}]}]}
    assert plain(reader(export)) == {"machines": [{"id": "saw"}], "jobs": [job]}


def test_a_flag_gives_any_column_such_a_role(reader):
    export = {"Work": "Job,Op,Machine,Minutes,Deadline\nA,cut,saw,4,9\n", "Machines": "Machine,Batch size\nsaw,500\n"}

    instance = reader(export, "--column deadline=Deadline --column 'batch_capacity=Batch size'")

    (job,), (machine,) = instance.jobs, instance.machines
    assert (job.due, job.deadline, machine.id, machine.batch_capacity) == (None, 9, "saw", 500)


def test_a_quantity_counts_for_a_size_even_if_no_time_is_per_piece(reader):
    work = "Job,Op,Machine,Minutes per lot,Qty,Room taken per piece\nA,bake,oven,60,30,2\n"

    (job,) = reader({"Work": work, "Machines": "Machine,Room for one batch\noven,100\n"}).jobs

    assert (job.quantity, job.operations[0].size_per_unit, job.operations[0].options[0].duration) == (30, 2, 60)


def test_a_row_with_a_quantity_of_its_own_gets_whole_cycles_and_its_own_size(reader):
    work = "Job,Op,Machine,Minutes per piece,Qty,Pieces run at once,Room taken per piece\n"
    work += "A,1,saw,1,12,,\nA,2,oven,10,9,4,2\n"

    _, bake = reader({"Work": work, "Machines": "Machine,Room for one batch\nsaw,\noven,100\n"}).jobs[0].operations

    assert plain(bake) == {"id": "2", "options": [{"machine": "oven", "duration": 30}], "size": 18}


def test_a_deadline_with_no_time_of_day_is_the_end_of_its_day_and_a_receipt_its_beginning(reader):
    sheets = {
        "Work": "Job,Op,Machine,Minutes,Must never end after\nA,cut,saw,4,2026-05-12\n",
        "Materials": "Limited material\nbar\n",
        "Receipts": "Limited material,Material arrives at,Amount that arrives\nbar,2026-05-12,1\n",
    }

    instance = reader(sheets, "--start '2026-05-11 06:00'")

    assert (instance.jobs[0].deadline[:13], instance.materials[0].receipts[0].at[:13]) == (
        "2026-05-13T00",
        "2026-05-12T00",
    )


def test_changeovers_for_all_machines_leave_out_an_unlimited_one(reader):
    lathe, *_, plater = reader(changed("Changeovers", "lathe,", ",")).machines

    assert (lathe.setup_table, plater.setup_table) == ("Changeovers", None)


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (changed("Receipts", "bar,", "barr,"), 'sheet "Receipts", row 2.*no material "barr".*did you mean "bar"'),
        (changed("Receipts", ",40", ","), 'row 2, column "Amount that arrives": this must be filled in'),
        (changed("Receipts", "Amount that arrives", "Qty"), 'call it "Amount that arrives"'),
        (changed("Materials", "chips", "bar"), 'row 3.*"bar" is listed twice'),
        (changed("Materials", "10", "-1"), "-1 is negative"),
        (changed("Materials", "10", "plenty"), '"plenty" is not a number'),
        (changed("Material use", "turn,bar", "tune,bar"), 'no job "pin" has an operation "tune"'),
        (changed("Material use", "1,0.5", ","), "row 2: the amount is missing"),
        (changed("Travel", "plater", "plaster"), 'no machine is at the place "plaster".*did you mean "plater"'),
        (changed("Travel", "(h)", "(working days)"), 'call it "Time to carry a lot"'),
        (changed("Machines", "yes", "3"), '"3" is neither yes nor no'),
        (changed("Machines", "setter", "sitter"), '"sitter" is not among the people'),
        (changed("Routings", "(kg)", "(g)"), r'piece \(g\)".* Amounts are not converted'),
        (changed("Routings", "2,,Ben", "2,,Ana"), 'is on "bench" twice with the same needs'),
        (changed("Routings", "Needs if this row is chosen", "Operator"), 'is on "bench" in row 4 too'),
        (changed("Routings", "100,,,,", "100,,,,5"), "needs the time of one cycle"),
        (changed("Orders", "Weight of ending early", "Room for one batch"), "is not read in this sheet"),
        ("Job,Op,Machine,Minutes,Room taken per piece\nA,cut,saw,4,2\n", "per piece, but no quantity"),
        ("Job,Op,Machine,Minutes,Limited material\nA,cut,saw,4,bar\n", "is not read in this sheet"),
        ({"Work": WORK, "Use": "Job,Op,Limited material,Taken from stock per lot\nA,cut,bar,1\n"}, "list it in a"),
    ],
)
def test_what_does_not_fit_is_refused_by_its_place(reader, sheets, message):
    with pytest.raises(paretoshop.InputError, match=message):
        reader(sheets)
