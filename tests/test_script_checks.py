"""`make lint-scripts` checks each new script wherever it lies, and leaves out only what tsconfig.json lists."""

import json
import shutil
import subprocess

import pytest

from tests.paths import ROOT
from tests.tools import tool

pytestmark = pytest.mark.system

CONFIGURATION = ("package.json", "tsconfig.json", "eslint.config.js")
PLACES = (
    "service/paretoshop_service/board/page/new.js",
    "solver/paretoshop/exports/report/new.js",
    "tests/ops/new.mjs",
    ".ci/new.mjs",
    "a/new/folder/new.js",
)
SOUND = "/** @param {number} hours */\nexport const minutes = (hours) => 60 * hours;\n"


@pytest.fixture(scope="module")
def node_modules():
    tool("npm")
    subprocess.run(["make", "--silent", "node_modules/.installed"], cwd=ROOT, check=True)
    return ROOT / "node_modules"


@pytest.fixture
def check(node_modules, tmp_path):
    """Runs one of the checks in a project that has the same script in each of the places."""
    (tmp_path / "node_modules").symlink_to(node_modules)
    for name in CONFIGURATION:
        shutil.copy(ROOT / name, tmp_path)

    def check(name, script, places):
        for place in places:
            (tmp_path / place).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / place).write_text(script)
        return subprocess.run([tool("npm"), "run", name], cwd=tmp_path, capture_output=True, text=True)

    return check


@pytest.mark.parametrize("places", [(), PLACES], ids=["no script", "sound scripts"])
@pytest.mark.parametrize("name", ["lint", "types"])
def test_a_project_with_no_fault_passes(name, places, check):
    run = check(name, SOUND, places)

    assert run.returncode == 0, run.stdout + run.stderr


@pytest.mark.parametrize(
    ("name", "script", "complaint"),
    [
        ("lint", SOUND + "const unused = 1;\n", "no-unused-vars"),
        ("types", SOUND + 'minutes("two");\n', "is not assignable to parameter of type 'number'"),
        ("types", "export const minutes = (hours) => 60 * hours;\n", "implicitly has an 'any' type"),
    ],
    ids=["unused name", "wrong type", "no JSDoc"],
)
def test_a_fault_is_found_in_every_place(name, script, complaint, check):
    run = check(name, script, PLACES)

    assert run.returncode != 0
    assert run.stdout.count(complaint) == len(PLACES)
    assert [place for place in PLACES if place not in run.stdout] == []


def test_a_pages_script_cannot_use_the_globals_of_node(check):
    run = check("lint", "export const folder = process.cwd();\n", PLACES)

    assert [place for place in PLACES if place in run.stdout] == list(PLACES[:2])


def test_each_script_that_is_left_out_still_exists():
    """Else a new script could take its name, and go unchecked."""
    excluded = json.loads((ROOT / "tsconfig.json").read_text())["exclude"]
    scripts = [name for name in excluded if name.endswith((".js", ".mjs"))]

    assert [name for name in scripts if not (ROOT / name).is_file()] == []


def test_the_pages_have_the_pinned_version_of_d3(node_modules):
    vendor = ROOT / "solver/paretoshop/exports/views/vendor"

    assert (vendor / "d3.min.js").read_bytes() == (node_modules / "d3/dist/d3.min.js").read_bytes()
