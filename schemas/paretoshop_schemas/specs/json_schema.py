"""The JSON Schema of each message."""

import json
from typing import Any

import msgspec

from paretoshop_schemas.messages.request import Amount
from paretoshop_schemas.specs.asyncapi import MESSAGES, asyncapi_document

ALTERNATIVE_FIELDS = {
    "Option": ("anyOf", ("duration", "duration_per_unit")),
    "Need": ("oneOf", ("resource", "any_of")),
    "MaterialUse": ("anyOf", ("quantity", "quantity_per_unit")),
}


def schema_files() -> dict[str, str]:
    """The text of each file, by its name."""
    documents = {}
    for name, message in MESSAGES.items():
        schema = msgspec.json.schema(message)
        _adjust(schema["$defs"])
        documents[f"{name}.schema.json"] = {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
    payloads, parts = msgspec.json.schema_components(MESSAGES.values(), ref_template="#/components/schemas/{name}")
    _adjust(parts)
    documents["asyncapi.json"] = asyncapi_document(dict(zip(MESSAGES, payloads, strict=True)), parts)
    return {name: json.dumps(document, indent=2) + "\n" for name, document in documents.items()}


def _adjust(definitions: dict[str, Any]) -> None:
    """Says what the types alone cannot."""
    for definition in definitions.values():
        definition.pop("additionalProperties", None)  # Readers ignore fields that they do not know.
    for name in definitions.keys() & {"Setup", "Travel"}:
        definitions[name]["required"] = ["duration"]
        definitions[name]["properties"]["duration"] = msgspec.json.schema(Amount)
    for name, (keyword, fields) in ALTERNATIVE_FIELDS.items():
        if name in definitions:
            definitions[name][keyword] = [
                {"required": [field], "properties": {field: {"not": {"type": "null"}}}} for field in fields
            ]
