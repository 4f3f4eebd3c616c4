"""A mapping says what an export is, and nothing is guessed then."""

import json
import random
import tomllib
from pathlib import Path

import pytest

from paretoshop import InputError
from paretoshop.readers import mapping_of
from paretoshop.readers.mapping.roles import ALL_ROLES, LAYOUTS, PURPOSES
from paretoshop.readers.options import FileOptions
from paretoshop_schemas import encode
from tests.fuzzing import damaged_bytes
from tests.sampling import sample
from tests.service.support import run_cli
from tests.solver.readers.files import shown

SAMPLE = Path(__file__).with_name("mapping-v1.toml").read_text()
FAB = {
    "lots 0302": "Lot,Recipe,Wafers,Need,Class,Site,St,Owner\n"
    "L1,R,20,03/04/2026,hot,north,10,x\nL2,R,10,04/04/2026,normal,south,10,x\nL3,R,10,04/04/2026,normal,north,90,x\n",
    "steps": "Label,Flow,Kind,Process\nR/1,R,work,clean\nR/1,R,work,clean\nR/2,R,note,none\nR/3,R,work,bake\n",
    "times": 'Proc,Tools,T,U\nclean,"wet, old",30,min\nbake,"a, b",1,h\n',
    "tools": 'Tool,Factor\n"wet, old",1\na,1\nb,2\n',
    "stock": "Anything\nat all\n",
}
WORDS = (*ALL_ROLES, *LAYOUTS, *PURPOSES, "transposed", "side-by-side", "add", "separate")
PLAIN = "Order,Op,Machine,Time\nA,1,saw,4\nA,2,mill,2\n"


def mapping(columns='Order = "job"\nOp = "operation"\nMachine = "machine"\nTime = "duration"', sheet=""):
    return f'[sheets.plan]\npurpose = "operations"\nlayout = "rows"\n{sheet}\n[sheets.plan.columns]\n{columns}\n'


@pytest.mark.parametrize("as_folder", [False, True])
def test_a_stored_mapping_of_version_1_joins_filters_translates_and_scales(reader, as_folder):
    instance = reader(FAB, reader.mapping_flag(SAMPLE), as_folder=as_folder)

    assert shown(instance) == "L1: wet, old 65 > a 125|b 65, due 2026-04-04T00:00:00+02:00"
    assert (instance.jobs[0].weight, [step.id for step in instance.jobs[0].operations]) == (5, ["1", "3"])


def test_a_mapping_wins_over_what_the_titles_suggest(reader):
    swapped = mapping('Order = "machine"\nOp = "ignore"\nMachine = "job"\nTime = "duration"').replace("rows", "steps")

    assert shown(reader(PLAIN, reader.mapping_flag(swapped))) == "saw: A 4; mill: A 2"


@pytest.mark.parametrize(
    ("rule", "expected"), [("merge", "A: saw 4"), ("add", "A: saw 8"), ("separate", "A: saw 4 > saw 4")]
)
def test_a_mapping_says_what_a_repeated_row_means(reader, rule, expected):
    repeated = "Order,Op,Machine,Time\nA,1,saw,4\nA,1,saw,4\n"

    assert shown(reader(repeated, reader.mapping_flag(mapping(sheet=f'repeated_rows = "{rule}"')))) == expected


def test_columns_may_move_and_a_lone_file_may_have_another_name(reader):
    moved = "Time,Machine,Op,Order\n4,saw,1,A\n"

    assert shown(reader(moved, reader.mapping_flag(mapping()), name="export-0302.csv")) == "A: saw 4"


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (PLAIN.replace("Time", "Run time"), '"Time"'),
        ("Order,Op,Machine,Time,Hold\nA,1,saw,4,yes\n", '"Hold"'),
        ("Order,Op,Time\nA,1,4\n", '"Machine"'),
        ({"plan": PLAIN, "holidays": "Date\n2026-12-24\n"}, '"holidays"'),
    ],
)
def test_an_export_whose_columns_or_sheets_have_changed_is_refused_by_name(reader, content, named):
    with pytest.raises(InputError, match=named):
        reader(content, reader.mapping_flag(mapping()))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[sheets", "not TOML"),
        ("version = 2\n" + mapping(), "reads version 1"),
        (mapping().replace('"duration"', '"durtion"'), 'column "Time".*did you mean "duration"'),
        (mapping().replace('"duration"', '"?"'), 'open question: the column "Time"'),
        (mapping().replace('"duration"', '{ role = "duration", unit = "moon" }'), "unit is wrong"),
        (mapping(sheet='formula = "__import__(1)"'), 'no key "formula"'),
        (mapping().replace("operations", "orders"), "exactly one sheet"),
    ],
)
def test_a_faulty_mapping_is_refused_with_the_place_of_its_fault(reader, text, words):
    with pytest.raises(InputError, match=words) as refusal:
        reader(PLAIN, reader.mapping_flag(text))

    assert refusal.value.code == "invalid_mapping"


def test_a_refusal_leads_to_a_mapping_whose_answered_questions_give_the_right_reading(tmp_path):
    file, saved = tmp_path / "export.csv", tmp_path / "export.toml"
    file.write_text("Order,Op,Machine,Run time,Qty\n4711,10,saw,3,40\n")

    refusal = run_cli("convert", file)
    saving = run_cli("convert", file, "--save-mapping", saved)
    assert "# QUESTION" in saved.read_text()
    saved.write_text(saved.read_text().replace('"Run time" = "?"', '"Run time" = "per_piece"'))
    answer = run_cli("convert", file, "--mapping", saved)

    assert (refusal.returncode, "--save-mapping" in refusal.stderr, saving.returncode) == (2, True, 2)
    (job,) = json.loads(answer.stdout)["instance"]["jobs"]
    assert (job["quantity"], job["operations"][0]["options"]) == (40, [{"machine": "saw", "duration_per_unit": 3}])


def test_the_text_of_cells_and_titles_stays_text_in_a_saved_mapping(reader):
    reader('Order,Op,Machine,Time,"x""\n[sheets.y]"\n"A\nunit = ""day""",1,saw,4,"\n[z]"\n')

    saved = tomllib.loads(mapping_of(reader.path, FileOptions()))

    assert (saved.keys(), saved["sheets"].keys()) == ({"version", "sheets"}, {"plan"})


def rewritten(rng, text):
    """With some values swapped or odd, or some lines gone, so that most of it is still TOML."""
    lines = text.splitlines()
    values = [line.partition(" = ")[2] for line in lines if " = " in line]
    values += ["0", "-1", "1e400", "nan", '""', "[]", "{}", "true", "2026-01-01", '"?"', '"["', '"rate"', '"route"']
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(lines))
        key = lines[place].partition(" = ")[0]
        lines[place] = rng.choice(["", f"{key} = {rng.choice(values)}", f'{key} = "{rng.choice(WORDS)}"'])
    return "\n".join(lines).encode()


@pytest.mark.parametrize("seed", sample(2))
def test_a_damaged_mapping_or_export_is_read_or_refused_clearly(reader, seed):
    rng, outcomes = random.Random(seed), set()
    flag = reader.mapping_flag("")
    for _ in range(150):
        text, sheets = SAMPLE.encode(), dict(FAB)
        if rng.random() < 0.7:
            text = rewritten(rng, SAMPLE) if rng.random() < 0.9 else damaged_bytes(rng, text)
        else:
            name = rng.choice(list(sheets))
            sheets[name] = damaged_bytes(rng, sheets[name].encode()).decode(errors="replace")
        (reader.folder / "mapping.toml").write_bytes(text)
        try:
            encode(reader(sheets, flag, as_folder=True))
            outcomes.add("read")
        except InputError as error:
            outcomes.add(error.code)

    assert {"read", "invalid_mapping", "invalid_file"} <= outcomes
