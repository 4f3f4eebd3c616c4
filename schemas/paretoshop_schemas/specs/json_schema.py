"""The JSON Schema of each message."""

import json
from typing import Any

import msgspec

from paretoshop_schemas.specs.asyncapi import MESSAGES, asyncapi_document


def schema_files() -> dict[str, str]:
    """The text of each file, by its name."""
    documents = {}
    for name, message in MESSAGES.items():
        schema = msgspec.json.schema(message)
        _open_up(schema["$defs"])
        documents[f"{name}.schema.json"] = {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
    payloads, parts = msgspec.json.schema_components(MESSAGES.values(), ref_template="#/components/schemas/{name}")
    _open_up(parts)
    documents["asyncapi.json"] = asyncapi_document(dict(zip(MESSAGES, payloads, strict=True)), parts)
    return {name: json.dumps(document, indent=2) + "\n" for name, document in documents.items()}


def _open_up(definitions: dict[str, Any]) -> None:
    """Readers ignore fields that they do not know."""
    for definition in definitions.values():
        definition.pop("additionalProperties", None)
