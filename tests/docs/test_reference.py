"""The reference pages agree with the code, and leave nothing out."""

import inspect
import re
from typing import get_args

import msgspec
import pytest
import typer

import paretoshop
import paretoshop_schemas
from paretoshop_schemas.messages import request, result
from paretoshop_schemas.messages.event import EVENT_TYPES
from paretoshop_service.cli import app
from paretoshop_service.runtime.metrics import FAILURES, REJECTIONS
from paretoshop_service.runtime.settings import Settings
from paretoshop_service.service import Service
from tests.docs.pages import examples_in
from tests.paths import ROOT

COMMANDS = typer.main.get_command(app).commands


def reference(name):
    return (ROOT / "docs/reference" / name).read_text()


def unnamed(names, page):
    """Those of the names with which no piece of code in the page's prose begins."""
    return [name for name in names if not re.search(rf"`{re.escape(name)}[`( ]", reference(page))]


def test_each_setting_is_listed_with_its_default():
    def listed(text):
        return dict(re.findall(r"(?m)^\| `(--[a-z-]+)` \| `?(.*?)`? \|", text))

    def actual(command):
        words = {"None": "none", "True": "on", "False": "off"}
        return {one.opts[0]: words.get(str(one.default), str(one.default)) for one in COMMANDS[command].params}

    service, board = map(listed, reference("settings.md").split("\n## Board"))

    assert service == actual("serve") | {"--workers": "usable CPUs"}
    assert board.items() <= actual("board").items() <= (service | board).items()


def test_each_metric_is_listed_with_its_type():
    listed = set(re.findall(r"(?m)^\| `(paretoshop_\w+?)(?:_total|_info)?` \| (\w+) \|", reference("monitoring.md")))
    families = Service(Settings(), lambda: None).metrics.registry.collect()

    assert listed == {(family.name, family.type) for family in families if family.name.startswith("paretoshop_")}


def test_each_command_objective_and_event_is_described():
    assert unnamed([f"paretoshop {name}" for name in COMMANDS], "commands.md") == []
    assert unnamed(paretoshop_schemas.OBJECTIVES, "messages.md") == []
    assert unnamed(EVENT_TYPES, "live-shops.md") == []


def test_the_error_codes_are_those_that_the_metrics_count():
    rows = re.findall(r"(?m)^\| (`.*?) \|", reference("messages.md").partition("\n## Errors")[2])
    of_files = ("unreadable_file", "invalid_file", "invalid_mapping")

    assert set(re.findall(r"\w+", " ".join(rows))) == {*REJECTIONS, *FAILURES, *of_files}


def test_each_field_of_an_instance_and_of_an_explanation_is_described():
    def fields_of(*types):
        return [field.encode_name for kind in types for field in msgspec.structs.fields(kind)]

    plant = fields_of(request.Instance, request.Machine, request.Resource, request.Calendar, request.Shift)
    work = fields_of(request.Job, request.Operation, request.Option, request.Need)
    supply = fields_of(request.Material, request.Receipt, request.MaterialUse)
    rows = fields_of(result.ScheduledOperation, result.Handover, result.Changeover, result.MachineUse)
    explanation = fields_of(result.Explanation, result.ResourceUse, result.Bottleneck, result.LateJob)

    assert unnamed(plant + work + supply, "shop-model.md") == []
    assert unnamed([*rows, *explanation, *get_args(result.Cause)], "messages.md") == []


@pytest.mark.parametrize("package", [paretoshop, paretoshop_schemas], ids=lambda package: package.__name__)
def test_the_python_api_page_covers_each_public_name(package):
    assert unnamed(package.__all__, "python-api.md") == []


@pytest.mark.parametrize("name", ["read", "solve", "warm_up", "SwarmSettings"])
def test_the_python_api_page_covers_each_argument(name):
    assert unnamed(inspect.signature(getattr(paretoshop, name)).parameters, "python-api.md") == []


def test_the_two_layouts_of_a_table_give_one_instance(tmp_path):
    tables = [example for example in examples_in(reference("tables.md")) if example.language == "csv"]
    for table in tables:
        (tmp_path / table.save_as).write_text(table.text)

    assert paretoshop.read(tmp_path / "rows.csv").instance == paretoshop.read(tmp_path / "matrix.csv").instance
