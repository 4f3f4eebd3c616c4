"""The promises of a Python package: what its `__all__` names."""

import dataclasses
import inspect
from inspect import Parameter

import msgspec


def note_package(promises, package):
    for name in package.__all__:
        note_object(promises, f"{package.__name__}.{name}", getattr(package, name))


def note_object(promises, name, thing):
    promises.facts.add(f"{name} exists")
    if isinstance(thing, tuple):
        promises.orders[f"the values of {name}"] = list(thing)
    elif isinstance(thing, type):
        _note_class(promises, name, thing)
    elif callable(thing):
        _note_signature(promises, name, thing)


def _note_class(promises, name, kind):
    fields = []
    if issubclass(kind, msgspec.Struct):
        fields = msgspec.structs.fields(kind)
        promises.facts.update(f"{name}.{field.name} is written as {field.encode_name}" for field in fields)
    elif dataclasses.is_dataclass(kind):
        fields = dataclasses.fields(kind)
    elif issubclass(kind, Exception):
        promises.facts.update(f"{name} is a {base.__name__}" for base in kind.__mro__ if base.__module__ == "builtins")
        example = kind(*inspect.signature(kind).parameters)
        promises.facts.update(f"{name}.{attribute} exists" for attribute in _public(vars(example)))
    if fields:
        promises.orders[f"the fields of {name}"] = _public(field.name for field in fields)
    # A signature hides the value that a factory gives.
    made = {field.name: field.default_factory() for field in fields if callable(field.default_factory)}
    _note_signature(promises, name, kind, made)
    inherited = {*dir(msgspec.Struct), *dir(Exception), *(field.name for field in fields)}
    for member in _public(set(dir(kind)) - inherited):
        note_object(promises, f"{name}.{member}", getattr(kind, member))


def _note_signature(promises, name, function, defaults=None):
    parameters = [one for one in inspect.signature(function).parameters.values() if not one.name.startswith("_")]
    by_position = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
    promises.orders[f"the positional arguments of {name}"] = [one.name for one in parameters if one.kind in by_position]
    required = promises.required[name] = []
    for one in parameters:
        if one.kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD):
            promises.facts.add(f"{name} takes {one.kind.description} arguments")
            continue
        if one.kind != Parameter.POSITIONAL_ONLY:
            promises.facts.add(f"{name} takes the keyword {one.name}")
        if one.default is Parameter.empty:
            required.append(one.name)
        else:
            promises.facts.add(f"{name} has the default {one.name}={(defaults or {}).get(one.name, one.default)!r}")


def _public(names):
    return [name for name in names if not name.startswith("_")]
