"""The promises of the messages and the chart's values. Each goes by its path, so types may be renamed or merged."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

IS_INPUT = {"request": True, "event": True, "result": False, "plan": False}


def note_messages(promises):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "paretoshop_schemas.json_schema", folder], check=True)
        files = {file.name: json.loads(file.read_text()) for file in Path(folder).iterdir()}
    promises.facts.update(f"python -m paretoshop_schemas.json_schema FOLDER writes {name}" for name in files)
    for message, is_input in IS_INPUT.items():
        note_schema(promises, message, files[f"{message}.schema.json"], is_input)


def note_chart(promises, chart):
    note_schema(promises, "chart", json.loads((chart / "values.schema.json").read_text()), is_input=True)

    def note_defaults(path, value):
        if value and isinstance(value, dict):
            for name, inner in value.items():
                note_defaults(f"{path}.{name}", inner)
        else:
            promises.facts.add(f"{path} has the default {json.dumps(value)}")

    note_defaults("chart", yaml.safe_load((chart / "values.yaml").read_text()))


def note_schema(promises, name, schema, is_input):
    def visit(path, node, entered):
        if not isinstance(node, dict):
            return
        if (reference := node.get("$ref")) and reference not in entered:
            *_, section, definition = reference.split("/")
            visit(path, schema[section][definition], {*entered, reference})
        if "discriminator" in node:
            for tag, target in node["discriminator"]["mapping"].items():
                visit(f"{path}<{tag}>", {"$ref": target}, entered)
        else:
            for choice in [*node.get("anyOf", []), *node.get("oneOf", []), *node.get("allOf", [])]:
                visit(path, choice, entered)
        promises.facts.update(f"{path} {fact}" for fact in _facts_of(node))
        if is_input and "properties" in node:
            # Of several forms of an object, a sender needs to satisfy only one.
            required = node.get("required", [])
            promises.required[path] = sorted(set(required).intersection(promises.required.get(path, required)))
        for field, inner in node.get("properties", {}).items():
            promises.facts.add(f"{path}.{field} exists")
            visit(f"{path}.{field}", inner, entered)
        for keyword, step in {"items": "[]", "additionalProperties": "{value}", "propertyNames": "{key}"}.items():
            visit(path + step, node.get(keyword), entered)

    visit(name, schema, set())


def _facts_of(node):
    kinds = node.get("type", [])
    for kind in [kinds] if isinstance(kinds, str) else kinds:
        yield f"may be of type {kind}"
        if kind == "number":
            yield "may be of type integer"
    for value in [node["const"]] if "const" in node else node.get("enum", []):
        yield f"may be {json.dumps(value)}"
    if "default" in node:
        yield f"has the default {json.dumps(node['default'])}"
