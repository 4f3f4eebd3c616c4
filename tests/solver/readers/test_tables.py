"""CSV and xlsx, as people really save them."""

import io
import random
import re
import zipfile
from datetime import datetime, timedelta

import msgspec
import pytest

import paretoshop
from paretoshop.readers import load
from paretoshop.readers.options import FileOptions
from tests.fuzzing import damaged_bytes
from tests.sampling import sample
from tests.solver.readers.files import cells_of, workbook
from tests.solver.tiny import job, step

LONG = """job,operation,machine,duration,release,due,weight
A,cut,saw,2.5,0,10,2
A,cut,mill,4,0,10,2
A,face,mill,3,0,10,2
B,cut,saw,6,1,12,1
"""
MATRIX = """job,operation,saw,mill,release,due,weight
A,cut,2.5,4,0,10,2
,face,-,3,,,
B,cut,6,,1,12,
"""
INSTANCE = {
    "machines": [{"id": "saw"}, {"id": "mill"}],
    "jobs": [
        job("A", step("cut", {"saw": 2.5, "mill": 4}), step("face", {"mill": 3}), due=10, weight=2),
        job("B", step("cut", {"saw": 6}), release=1, due=12),
    ],
}
SPELLINGS = {
    "as it is": lambda text: text,
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "a hint for Excel": lambda text: "sep=;\n" + text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "quoted decimal commas": lambda text: text.replace("2.5", '"2,5"'),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r").rstrip(),
    "stray spaces": lambda text: text.replace(",", " , ").replace("\n", "\xa0\n"),
    "other titles": lambda text: text.replace("job,operation", " JOB_ID,Op. No").replace("due", "Due Date"),
    "title rows": lambda text: "Job list; week 9,\nJob,week 9\n\n" + text,
    "empty rows and columns": lambda text: "," + text.replace("\n", ",,\n\n,,,\n,"),
    "a repeated header": lambda text: text.replace("\nB", f"\n{text.splitlines()[0]}\nB"),
    "columns in another order": lambda text: re.sub(r"(?m)^(.*?,.*?),(.*)$", r"\2,\1", text),
    "other marks": lambda text: text.replace("-", "X").replace("6,,", "6,x,"),
}


@pytest.fixture
def read(tmp_path):
    """The instance as plain JSON values. The warnings are in `read.warnings`."""

    def read(content, name="plan.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        request, account = load(tmp_path / name, FileOptions(**options))
        read.warnings = account.warnings
        return msgspec.to_builtins(request.instance)

    return read


@pytest.mark.parametrize("layout", [LONG, MATRIX], ids=["long", "matrix"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_gives_the_clean_files_instance(read, layout, spelling):
    assert (read(SPELLINGS[spelling](layout)), read.warnings) == (INSTANCE, [])


@pytest.mark.parametrize("layout", [LONG, MATRIX], ids=["long", "matrix"])
def test_a_workbook_or_a_file_of_any_name_gives_the_same(read, layout):
    assert read(workbook([["Notes"], ["see the next sheet"]], [[], *cells_of(layout)]), "plan.xlsx") == INSTANCE
    assert read(layout, "export.txt") == read(workbook(cells_of(layout)), "download") == INSTANCE


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *((encoding, ["Säge", "铣床"]) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("cp1252", ["Säge", "Fräse Ø5"]),
        ("cp1252", ["scie à ruban", "pièce"]),
        ("cp1250", ["piła", "frezarka główna"]),
        ("cp1254", ["Üç", "Diş açma"]),
        ("gbk", ["锯床", "铣床1"]),
        ("gbk", ["车床", "磨床"]),
        ("shift_jis", ["のこ盤", "フライス盤"]),
        ("big5", ["車床", "磨床"]),
        ("cp949", ["선반", "밀링"]),
        ("cp949", ["톱", "용접기 2"]),
        ("cp1251", ["Пила", "Фрезерный"]),
    ],
)
def test_names_come_out_right_in_any_encoding(read, encoding, names):
    instance = read(MATRIX.replace("saw", names[0]).replace("mill", names[1]).encode(encoding))

    assert [machine["id"] for machine in instance["machines"]] == names


def test_a_code_page_that_is_in_doubt_is_named_with_the_flag(read):
    chinese = MATRIX.replace("saw", "车床").replace("mill", "磨床").encode("gbk")
    read(chinese)
    assert re.fullmatch("row 1: read as gb18030.* try --encoding .*cp949.*", read.warnings[0])
    assert read(chinese, encoding="cp949")["machines"][0] == {"id": "车床".encode("gbk").decode("cp949")}


@pytest.mark.parametrize("as_workbook", [False, True])
def test_a_title_over_the_machines_and_merged_cells_are_read_as_in_a_printed_table(read, as_workbook):
    text = "表 1\n工件,工序,机器,\n,,M1,M2\nJ1,a,2,5\n,b,7,7\nJ2,a,X,4\n"
    merged = ["A2:A3", "B2:B3", "C2:D2", "A4:A5", "C5:D5"]

    instance = read(workbook(cells_of(text), merged=merged) if as_workbook else text.encode("gbk"))

    assert instance["jobs"] == [
        job("J1", step("a", {"M1": 2, "M2": 5}), step("b", {"M1": 7, "M2": 7})),
        job("J2", step("a", {"M2": 4})),
    ]


def test_numbered_operations_run_by_their_numbers_and_other_columns_are_named(read):
    text = "Order,Op,Machine,Time,Family,Qty\n7,20,mill,1,red,5\n7,100,saw,1,,5\n7,10,saw,2,red,5\nTotal,,,4\n"

    (only,) = read(text)["jobs"]

    assert [(one["id"], one.get("family")) for one in only["operations"]] == [
        ("10", "red"),
        ("20", "red"),
        ("100", None),
    ]
    assert sorted(warning[:24] for warning in read.warnings) == [
        'ignored row 5, "Total"',
        'ignored the column "Qty"',
        "numbered operations run ",
    ]


def test_names_are_composed_alike_and_those_that_differ_only_in_case_are_pointed_out(read):
    instance = read("job,op,machine,time\nA,a,S\u00e4ge,1\nA,b,Sa\u0308ge,1\nA,c,S\u00c4GE,1\n")

    assert (len(instance["machines"]), read.warnings) == (2, ['"Säge" and "SÄGE" are taken as two different names'])


def test_a_matrix_takes_neither_words_nor_quantities_for_a_machine(read):
    instance = read("No,job,Machine A,Machine D,2,Colour,Quantity\n1,A,1,2,3,red,50\n2,A,4,,,blue,50\n")

    assert instance["jobs"] == [
        job("A", step("O1", {"Machine A": 1, "Machine D": 2, "2": 3}), step("O2", {"Machine A": 4}))
    ]


@pytest.mark.parametrize("mark", ["0", "9999", "1000", "-1"])
def test_a_number_that_seems_to_mean_cannot_is_never_taken_silently(read, mark):
    text = MATRIX.replace("-", mark).replace("6,,", f"6,{mark},")

    with pytest.raises(paretoshop.InputError, match=f'row 3, column "saw": .*--cannot.{mark}'):
        read(text)
    assert read(text, cannot=mark) == INSTANCE
    if mark != "-1":
        assert read(text, cannot="none")["jobs"][1]["operations"] == [step("cut", {"saw": 6, "mill": int(mark)})]


def dated(release, due):
    return f'job,operation,machine,duration (h),release,due\nA,o,m,1:30,"{release}","{due}"\n'


@pytest.mark.parametrize(
    ("release", "due", "options"),
    [
        ("2026-03-02 06:00", "2026-03-04T14:30:00Z", {}),
        ("2026/3/2 6:00", "2026年3月4日 14:30", {}),
        ("02.03.2026 06:00", "4.3.26 14:30", {}),
        ("02/03/2026 06:00", "04/03/2026 14:30", {"date_order": "dmy"}),
        ("3/2/2026 6:00 AM", "3/4/26 2:30 pm", {"date_order": "mdy"}),
        ("2-Mar-26 06:00", "Wed, March 4, 2026 2:30 PM", {}),
    ],
)
def test_dates_are_read_in_their_usual_forms(read, release, due, options):
    instance = read(dated(release, due), **options)

    assert instance["clock"] == {"origin": "2026-03-02T06:00:00+00:00", "unit": "hour"}
    assert instance["jobs"] == [
        job("A", step("o", {"m": 1.5}), release="2026-03-02T06:00:00+00:00", due="2026-03-04T14:30:00+00:00")
    ]


def test_one_date_settles_the_order_for_all_and_a_due_day_lasts_until_its_end(read):
    (only,) = read(dated("03/02/2026", "03/13/2026"), timezone="Europe/Berlin")["jobs"]

    assert (only["release"], only["due"]) == ("2026-03-02T00:00:00+01:00", "2026-03-14T00:00:00+01:00")


def test_a_workbooks_date_and_time_cells_are_read_and_what_is_assumed_is_said(read):
    rows = [["job", "op", "m", "due"], ["A", "o", timedelta(hours=1.5), datetime(2020, 3, 4, 14, 30)]]

    instance = read(workbook(rows))

    assert instance["jobs"] == [job("A", step("o", {"m": 90}), due="2020-03-04T14:30:00+00:00")]
    assert ["--unit" in read.warnings[0], "--start" in read.warnings[1]] == [True, True]
    assert read(workbook(rows), start="2020-03-04 06:00", unit="hour")["clock"]["origin"] == "2020-03-04T06:00:00+00:00"
    assert read.warnings == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (dated("02/03/2026", "04/03/2026"), 'row 2, column "release": .* day or the month first.*--date-order dmy'),
        (dated("2026-02-30", "2026-03-04"), "row 2.* not a date that exists"),
        (LONG.replace("2.5", '"1,250"'), r'row 2, column "duration": "1,250" may be 1.25 or 1250.*--decimal'),
        (LONG.replace(",", ";").replace("2.5", "1.250"), "row 2.*--decimal"),
        (LONG.replace("2.5", "2,5"), "row 2: .* decimal comma"),
        (LONG.replace("2.5", "soon"), 'row 2, column "duration": "soon" is not a number'),
        (LONG.replace("face,mill,3", "face,mill,"), 'row 4: job "A", operation "face": the duration is missing'),
        (LONG.replace("mill,4", "saw,4"), 'row 3: .* is on "saw" in row 2 too'),
        (LONG.replace("3,0,10", "3,0,11"), """row 4, column "due": "11" differs from the same job's "10" in row 2"""),
        (LONG.replace("duration", "cost"), "row 1: there is no column for the duration"),
        (LONG.replace("A,face", '"A,face'), "row 4: a quotation mark is never closed"),
        (MATRIX.replace("-,3", "-,-"), 'row 3: job "A", operation "face": no machine can run it'),
        (MATRIX.replace("mill", "saw"), 'row 1: the machine "saw" has two columns'),
        (MATRIX.replace("A,cut", ",cut").replace(",face", "A,face"), "row 2: the job's name is missing"),
        (MATRIX + "ask Ana about this\n", "row 5: .* has no operations"),
        (MATRIX.splitlines()[0], "row 1: there is no row below the header"),
        ("1,2\n3,4\n", "no header was found"),
        (b"job,op,m\n\x81\x81\x90,o,1\n", "row 2: .*--encoding"),
        (workbook(cells_of(LONG), cells_of(MATRIX)), "each hold a table.*; name one with --sheet"),
        (workbook([["job", "op", "m1", "m2"], ["A", "o", 1, "=C2*2"]]), "row 2: the formula in D2 has no value"),
        (b"\xd0\xcf\x11\xe0 old", "not a readable workbook"),
    ],
    ids=range(21),
)
def test_what_is_wrong_or_unclear_is_said_with_its_row(read, content, message):
    with pytest.raises(paretoshop.InputError, match=message):
        read(content)


def test_read_takes_the_flags_as_keywords(tmp_path):
    (tmp_path / "plan.csv").write_text(LONG.replace("2.5", '"1,250"').replace("mill,4", "mill,9999"))

    request = paretoshop.read(tmp_path / "plan.csv", decimal="point", cannot=9999)

    assert msgspec.to_builtins(request.instance.jobs[0].operations[0]) == step("cut", {"saw": 1250})
    with pytest.raises(paretoshop.InputError, match="not one of dmy, mdy"):
        paretoshop.read(tmp_path / "plan.csv", date_order="day")


def damaged_workbook(rng, data):
    """Inside the archive, since its checksums would catch nearly all else."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as whole, zipfile.ZipFile(out, "w") as damaged:
        victim = rng.choice([name for name in whole.namelist() if "sheet" in name or "String" in name])
        for name in whole.namelist():
            damaged.writestr(name, damaged_bytes(rng, whole.read(name)) if name == victim else whole.read(name))
    return out.getvalue()


@pytest.mark.slow
def test_a_damaged_file_of_any_kind_is_read_or_refused_clearly(read):
    rng, book, outcomes = random.Random(0), workbook(cells_of(MATRIX)), set()
    texts = [LONG, MATRIX, dated("2.3.26 6:00", "4 Mar 2026"), "2 2\n1 1 1 3\n1 2 1 4 2 5\n0 1\n1 0\n0 2\n2 0\n"]
    words = [
        "",
        "0",
        "-1",
        "9" * 15,
        "1e99",
        "1,5",
        "x",
        "job",
        "due",
        "9999-12-31",
        "1:99",
        "5 h",
        "1/2/3",
        '"',
        "\n",
        "²",
    ]
    for number in sample(270):
        parts = re.split(r"([, \n])", rng.choice(texts))
        parts[rng.randrange(len(parts))] = rng.choice(words)
        data = "".join(parts).encode()
        data = damaged_workbook(rng, book) if number % 20 == 0 else rng.choice([data, damaged_bytes(rng, data)])
        try:
            outcomes.add(bool(read(data, "file")))
        except paretoshop.InputError as error:
            assert "JSON" in error.message or re.match(r"(row|line) \d|th(is|e file) is", error.message), data
            outcomes.add(False)

    assert outcomes == {True, False}
