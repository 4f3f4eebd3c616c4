"""All that was public in any release is still there. Additions that break no caller are allowed."""

import dataclasses
from typing import Annotated, Literal

import msgspec
import pytest
import typer

from tests.paths import ROOT
from tests.release import RELEASES
from tests.surface.collect import collect
from tests.surface.commands import note_command
from tests.surface.documents import note_schema
from tests.surface.endpoints import note_metrics
from tests.surface.promises import Promises
from tests.surface.python_api import note_object
from tests.surface.snapshot import SNAPSHOT, promises_of

RELEASED = Promises.from_json(SNAPSHOT.read_text())


def test_every_promise_of_the_snapshot_is_kept():
    assert RELEASED.broken_by(collect(ROOT)) == []


@pytest.mark.parametrize("release", RELEASES)
def test_code_that_keeps_the_snapshot_keeps_every_promise_of_a_release(release):
    promised = promises_of(release)

    assert promised.broken_by(RELEASED) == []
    # The snapshot sets no limit on what a thing requires unless it names that thing.
    assert promised.required.keys() <= RELEASED.required.keys()


@pytest.mark.parametrize(
    "fact",
    [
        "paretoshop.solve has the default threads=1",
        "paretoshop.Progress.result exists",
        "paretoshop_schemas.InputError.code exists",
        "paretoshop_schemas.Result has the default warnings=[]",
        "python -m paretoshop_schemas.json_schema FOLDER writes asyncapi.json",
        "request.instance.machines[].setups[].from exists",
        'request.preference.limits{key} may be "makespan"',
        'result.solve.stopped_by may be "converged"',
        "event<machine_down>.until exists",
        'plan.changes[].kind may be "slipped"',
        "paretoshop dead-letters replay takes --all",
        "paretoshop serve --workers is also set by PARETOSHOP_WORKERS",
        "paretoshop serve --log-level may be debug",
        "the variable PARETOSHOP_SASL_PASSWORD is read",
        "the variable PARETOSHOP_SSL_KEY_PASSWORD is read",
        "GET /readyz is served",
        "the metric paretoshop_results_total has the label cause",
        'chart.kafka.tls.caKey has the default "ca.crt"',
        "event<what_if>.events exists",
        "paretoshop shops export takes --partition",
    ],
)
def test_the_snapshot_holds_each_kind_of_promise_and_its_loss_is_named(fact):
    later = dataclasses.replace(RELEASED, facts=RELEASED.facts - {fact})

    assert RELEASED.broken_by(later) == [f"no longer true: {fact}"]


def check(note, old, new, fault):
    """`fault` is part of a complaint that the change must draw, or None for a change that is allowed."""
    before, after = Promises(), Promises()
    note(before, old)
    note(after, new)
    faults = Promises.from_json(before.to_json()).broken_by(after)
    assert faults == [] if fault is None else fault in "\n".join(faults)


def note_python(promises, thing):
    note_object(promises, "it", thing)


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        (lambda a, b=1, *, extra=0, c=2: 0, None),
        (lambda a=0, b=1, extra=0, *, c=2: 0, None),
        (lambda a, b=1: 0, "takes the keyword c"),
        (lambda b=1, a=0, *, c=2: 0, "must begin with ['a', 'b']"),
        (lambda a, extra=0, b=1, *, c=2: 0, "must begin with ['a', 'b']"),
        (lambda a, *, b=1, c=2: 0, "must begin with ['a', 'b']"),
        (lambda a, /, b=1, *, c=2: 0, "takes the keyword a"),
        (lambda a, b=5, *, c=2: 0, "the default b=1"),
        (lambda a, b, *, c=2: 0, "now requires b"),
        (lambda a, b=1, *, c=2, extra: 0, "now requires extra"),
    ],
)
def test_a_function_may_only_gain_optional_arguments_and_defaults(new, fault):
    check(note_python, lambda a, b=1, *, c=2: 0, new, fault)


A, B, METHOD = ("a", int), ("b", int, 1), {"total": lambda self: 0}


@pytest.mark.parametrize("make", [msgspec.defstruct, dataclasses.make_dataclass])
@pytest.mark.parametrize(
    ("fields", "methods", "fault"),
    [
        ([A, B, ("c", int, 0)], METHOD | {"more": lambda self: 0}, None),
        ([("a", int, 0), B], METHOD, None),
        ([A], METHOD, "the fields of it must begin"),
        ([B, A], METHOD, "the fields of it must begin"),
        ([A, ("c", int, 0), B], METHOD, "the fields of it must begin"),
        ([A, B, ("c", int)], METHOD, "now requires c"),
        ([A, ("b", int, 2)], METHOD, "the default b=1"),
        ([A, B], {}, "it.total exists"),
        ([A, B], {"total": lambda self, unit: 0}, "it.total now requires unit"),
    ],
)
def test_a_type_may_only_gain_defaults_and_last_fields_that_have_one(make, fields, methods, fault):
    old = make("Old", [A, B], namespace=METHOD, kw_only=True)

    check(note_python, old, make("New", fields, namespace=methods, kw_only=True), fault)


@pytest.mark.parametrize(
    ("new", "fault"), [("abc", None), ("a", "must begin"), ("ba", "must begin"), ("acb", "must begin")]
)
def test_a_list_of_values_may_only_grow_at_its_end(new, fault):
    check(note_python, ("a", "b"), tuple(new), fault)


KIND = ("kind", Literal["x", "y"])


@pytest.mark.parametrize(
    ("fields", "is_input", "fault"),
    [
        ([("kind", Literal["x", "y", "z"], "x"), B, ("c", int, 0)], True, None),
        ([KIND, ("c", int), B], False, None),
        ([KIND, ("c", int), B], True, "it.rows[] now requires c"),
        ([KIND, ("b", int)], True, "it.rows[] now requires b"),
        ([KIND], False, "it.rows[].b exists"),
        ([KIND, ("b", str, "")], True, "it.rows[].b may be of type integer"),
        ([("kind", Literal["x"]), B], False, 'it.rows[].kind may be "y"'),
    ],
)
def test_a_message_keeps_its_fields_and_values_whatever_its_types_are_called(fields, is_input, fault):
    def note(promises, row):
        message = msgspec.defstruct("Message", [("rows", list[row] | None)])
        note_schema(promises, "it", msgspec.json.schema(message), is_input)

    check(note, msgspec.defstruct("Old", [KIND, B]), msgspec.defstruct("New", fields), fault)


Level = Annotated[int, typer.Option(envvar="LEVEL")]


def released(source: str, target: str, level: Level = 1): ...
def extended(source: str, target: Annotated[str, typer.Argument()] = "-", level: Level = 1, quiet: bool = False): ...
def swapped(target: str, source: str, level: Level = 1): ...
def without_flag(source: str, target: str): ...
def without_variable(source: str, target: str, level: int = 1): ...
def demanding(source: str, target: str, third: str, level: Level = 1): ...


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        (extended, None),
        (swapped, "the arguments of it must begin"),
        (without_flag, "it takes --level"),
        (without_variable, "is also set by LEVEL"),
        (demanding, "now requires third"),
    ],
)
def test_a_command_may_only_gain_what_is_optional(new, fault):
    def note(promises, function):
        app = typer.Typer()
        app.command()(function)
        note_command(promises, "it", typer.main.get_command(app))

    check(note, released, new, fault)


METRIC = '# TYPE paretoshop_lag gauge\nparetoshop_lag{input="events"} 0\n'


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        (METRIC + METRIC.replace("lag", "age"), None),
        (METRIC.replace("lag", "age"), "paretoshop_lag is of type gauge"),
        (METRIC.replace("gauge", "counter"), "paretoshop_lag is of type gauge"),
        (METRIC.replace("input", "topic"), "has the label input"),
    ],
)
def test_a_metric_keeps_its_name_type_and_labels(new, fault):
    check(note_metrics, METRIC, new, fault)
