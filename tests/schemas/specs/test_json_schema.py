import json

import jsonschema
import pytest

from paretoshop_schemas import InputError, encode, rejected
from paretoshop_schemas.specs.json_schema import schema_files
from tests.paths import ROOT
from tests.schemas.codec.test_decoding import REQUEST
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
