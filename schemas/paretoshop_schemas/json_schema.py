"""Generates the JSON Schema files: `python -m paretoshop_schemas.json_schema FOLDER`."""

import json
import sys
from pathlib import Path

import msgspec

from paretoshop_schemas.request import Request
from paretoshop_schemas.result import Result


def schema_files() -> dict[str, str]:
    """The text of each schema, by file name."""
    files = {}
    for message in (Request, Result):
        schema = msgspec.json.schema(message)
        for definition in schema["$defs"].values():
            definition.pop("additionalProperties", None)  # readers ignore fields they do not know
        document = {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
        files[f"{message.__name__.lower()}.schema.json"] = json.dumps(document, indent=2) + "\n"
    return files


if __name__ == "__main__":
    for name, text in schema_files().items():
        (Path(sys.argv[1]) / name).write_text(text)
