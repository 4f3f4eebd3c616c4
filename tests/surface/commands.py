"""The promises of the command line: commands, arguments, flags and variables."""

import contextlib
import os
import re
from typing import Literal, get_args, get_origin
from unittest import mock

from paretoshop_schemas import InputError


def note_command(promises, name, command):
    promises.facts.add(f"{name} exists")
    arguments = promises.orders[f"the arguments of {name}"] = []
    required = promises.required[name] = []
    for one in command.params:
        if one.param_type_name == "argument":
            arguments.append(one.name)
        spellings = [*one.opts, *one.secondary_opts]
        promises.facts.update(f"{name} takes {spelling}" for spelling in spellings)
        promises.facts.update(f"{name} {one.opts[0]} {fact}" for fact in _facts_of(one))
        if one.required:
            required.append(one.opts[0])
    for inner_name, inner in getattr(command, "commands", {}).items():
        note_command(promises, f"{name} {inner_name}", inner)


def _facts_of(parameter):
    if parameter.param_type_name == "option":
        yield "is a switch" if parameter.is_flag else "takes a value"
    if parameter.multiple or parameter.nargs == -1:
        yield "may be repeated"
    for variable in [parameter.envvar] if isinstance(parameter.envvar, str) else parameter.envvar or []:
        yield f"is also set by {variable}"
    # A default that the help gives in words depends on the machine.
    if parameter.default is not None and not isinstance(parameter.show_default, str):
        yield f"has the default {parameter.default}"
    for choice in _choices(parameter.type_descriptor.annotation):
        yield f"may be {choice}"


def _choices(annotation):
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


def note_variables(promises, command, broker):
    """Passwords have no flag, so this watches what `doctor` reads until it stops for want of a user name."""
    real = type(os.environ).__getitem__

    def watched(environment, name):
        if re.fullmatch(r"PARETOSHOP_\w+", name):
            promises.facts.add(f"the variable {name} is read")
        return real(environment, name)

    with mock.patch.object(type(os.environ), "__getitem__", watched), contextlib.suppress(InputError):
        arguments = ["doctor", "--bootstrap-servers", broker, "--security-protocol", "SASL_SSL"]
        command.main(arguments, "paretoshop", standalone_mode=False)
