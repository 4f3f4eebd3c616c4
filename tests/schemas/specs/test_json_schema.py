import json

import jsonschema
import pytest

from paretoshop_schemas import InputError, encode, rejected
from paretoshop_schemas.specs.json_schema import schema_files
from tests.paths import ROOT
from tests.schemas import heat_shop
from tests.schemas.codec.test_decoding import REQUEST
from tests.schemas.workshop import ABSENT, CUT, SHIFT, STAINS, WORKSHOP, changed
from tests.solver.tiny import solved

FOLDER = ROOT / "schemas"


def schema(name):
    return json.loads((FOLDER / f"{name}.schema.json").read_text())


def test_the_published_schemas_follow_the_types():
    published = {path.name: path.read_text() for path in FOLDER.glob("*.json")}
    assert published == schema_files(), "run: python -m paretoshop_schemas.json_schema schemas"


def test_real_messages_fit_the_schemas():
    jsonschema.validate(REQUEST | {"added_later": 1}, schema("request"))
    jsonschema.validate(solved(REQUEST), schema("result"))
    jsonschema.validate(json.loads(encode(rejected(InputError("empty", "nothing"), None))), schema("result"))
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(REQUEST | {"algorithm": "other"}, schema("request"))


def check_with_both_documents(message, name):
    jsonschema.validate(message, schema(name))
    components = json.loads((FOLDER / "asyncapi.json").read_text())["components"]
    jsonschema.Draft7Validator(components["messages"][name]["payload"] | {"components": components}).validate(message)


def test_a_request_of_version_2_and_its_result_fit():
    result = solved(WORKSHOP, max_evaluations=100)

    assert result["chosen"]["explanation"]["resources"][0]["load"]
    check_with_both_documents(WORKSHOP, "request")
    check_with_both_documents(json.loads(json.dumps(result)), "result")


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.json")), ids=lambda path: path.name)
def test_the_examples_fit(path):
    check_with_both_documents(json.loads(path.read_text()), "request")


@pytest.mark.parametrize(
    "change",
    [
        (*STAINS, "setups", 0, "duration", ABSENT),
        (*STAINS, "setups", 0, "duration", None),
        (*CUT, "options", 0, "duration_per_unit", ABSENT),
        (*CUT, "needs", 0, {}),
        (*CUT, "needs", 0, "any_of", ["ana"]),
        (*CUT, "needs", 0, "first", 0),
        (*CUT, "send_ahead", 25),
        (*SHIFT, "to", "25:00"),
    ],
    ids=str,
)
def test_the_schema_refuses_what_the_service_would(change):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(json.loads(changed(change)), schema("request"))


@pytest.mark.parametrize(
    "path", [(*heat_shop.TRAVEL, 0, "duration"), (*heat_shop.TURN_AXLES, "consumes", 0, "quantity")], ids=str
)
def test_the_schema_knows_what_version_3_requires(path):
    check_with_both_documents(heat_shop.HEAT_SHOP, "request")
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(json.loads(heat_shop.changed((*path, ABSENT))), schema("request"))
