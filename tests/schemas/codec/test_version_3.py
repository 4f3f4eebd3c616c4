"""How the fields of version 3 may be written, and what a sender is told of a fault in them."""

import json

import msgspec
import pytest

from paretoshop_schemas import Request, decode_request, encode
from paretoshop_schemas.codec.event_decoding import decode_event
from paretoshop_schemas.codec.versions import is_of_version_3, uses_version_3, with_needed_version
from paretoshop_schemas.errors import path_text
from tests.schemas import workshop
from tests.schemas.codec.test_decoding import refusal
from tests.schemas.heat_shop import (
    AXLES,
    BAR,
    BOLTS,
    FURNACE,
    HARDEN_BOLTS,
    HEAT_SHOP,
    LATHE,
    PLATER,
    TRAVEL,
    TURN_AXLES,
    TURN_BOLTS,
    changed,
)
from tests.schemas.workshop import ABSENT, CUT, LEGS, SAW, STAIN
from tests.solver.tiny import need, pin, step, use

BY_HAND = (*TURN_AXLES, "options", 0, "needs", 0)
IN_CYCLES = (*TURN_BOLTS, "options", 0)
SETTER = (*LATHE, "setup_needs", 0)


def test_encoding_gives_back_what_was_sent():
    request, warnings = decode_request(changed())

    assert (json.loads(encode(request)), warnings) == (HEAT_SHOP, [])


def test_the_fields_are_read_under_version_1_too():
    assert decode_request(changed(("schema_version", 1)))[0].instance == decode_request(changed())[0].instance


@pytest.mark.parametrize(
    "change",
    [
        (*PLATER, "unlimited", "true"),
        (*PLATER, "batch_capacity", None),
        (*FURNACE, "batch_capacity", "40"),
        (*BAR, "stock", "10.0"),
        (*BAR, "receipts", 0, "at", "30"),
        (*TRAVEL, 1, "from", None),
        (*TRAVEL, 0, "duration", "60"),
        (*BY_HAND, "handover", 1),
        (*IN_CYCLES, "units_per_cycle", "4"),
        (*TURN_BOLTS, "consumes", 0, "quantity", None),
        (*HARDEN_BOLTS, "size_per_unit", "1"),
        (*BOLTS, "deadline", "600"),
        (*AXLES, "earliness_weight", "2"),
    ],
    ids=str,
)
def test_ordinary_spellings_mean_the_same(change):
    assert decode_request(changed(change)) == decode_request(changed())


@pytest.mark.parametrize(
    ("path", "value", "code", "message"),
    [
        (
            (*HARDEN_BOLTS, "size_per_unit"),
            3.9,
            "impossible_operation",
            'job "bolts", operation "harden": it fits into none of its ovens: its size is 41, and machine "furnace" '
            "has a batch_capacity of 40; split the lot",
        ),
        (
            (*TURN_BOLTS, "consumes", 0, "material"),
            "bars",
            "unknown_material",
            'job "bolts", operation "turn": material "bars" is not in materials (did you mean "bar"?)',
        ),
        ((*TURN_BOLTS, "produces", 0, "material"), "x", "unknown_material", 'material "x" is not in materials'),
        ((*TRAVEL, 0, "to"), "platter", "unknown_location", 'no machine is at that location (did you mean "plater"?)'),
        ((*TRAVEL, 0, "from"), "lathe", "unknown_location", 'that machine is at "hall", so name this in its place'),
        ((*TRAVEL, 0, "duration"), ABSENT, "missing_field", "travel[0].duration is missing"),
        ((*TRAVEL, 0, "duration"), -1, "invalid_value", "must not be negative"),
        ((*TRAVEL, 1), {"from": "hall", "to": "plater", "duration": 1}, "repeated_id", "two different durations"),
        ((*LATHE, "location"), "", "invalid_value", 'machine "lathe": location is empty'),
        ((*FURNACE, "batch_capacity"), 0, "invalid_value", "batch_capacity must be above 0"),
        ((*PLATER, "batch_capacity"), 3, "invalid_value", 'machine "plater": it is unlimited, so it has no batches'),
        ((*PLATER, "setups"), [{"duration": 1}], "invalid_value", "leave out setups, or unlimited"),
        ((*PLATER, "setup_table"), "t", "invalid_value", "leave out setup_table, or unlimited"),
        ((*PLATER, "setup_needs"), [need("ana")], "invalid_value", "leave out setup_needs, or unlimited"),
        ((*SETTER, "first"), 1, "invalid_value", "setup_needs[0].first cannot be used here"),
        ((*SETTER, "handover"), True, "invalid_value", "setup_needs[0].handover cannot be used here"),
        ((*SETTER, "any_of"), [], "invalid_value", "setup_needs[0].any_of is empty"),
        ((*SETTER, "any_of", 1), "x", "unknown_resource", 'machine "lathe": resource "x" is not in resources'),
        ((*SETTER, "amount"), 2, "impossible_operation", 'for a changeover, it needs 2 of resource "ana"'),
        (BY_HAND, need(["ana", "ben"], handover=True, first=1), "invalid_value", "has both handover and first"),
        ((*IN_CYCLES, "units_per_cycle"), 0, "invalid_value", "units_per_cycle must be at least"),
        ((*TURN_AXLES, "options", 1, "units_per_cycle"), 2, "invalid_value", "needs duration_per_unit"),
        ((*HARDEN_BOLTS, "size"), -1, "invalid_value", "size must not be negative"),
        ((*HARDEN_BOLTS, "size_per_unit"), -1, "invalid_value", "size_per_unit must not be negative"),
        ((*TURN_AXLES, "consumes", 0, "quantity"), ABSENT, "missing_field", "and so is quantity_per_unit"),
        ((*TURN_AXLES, "consumes", 0, "quantity"), -1, "invalid_value", "must not be negative"),
        (
            (*TURN_BOLTS, "produces", 0),
            {"material": "blank", "quantity_per_unit": 10**12},
            "invalid_value",
            "comes to 10,000,000,000,000 for the whole quantity",
        ),
        ((*BAR, "stock"), -1, "invalid_value", 'material "bar": stock must not be negative'),
        ((*BAR, "receipts", 0, "quantity"), -1, "invalid_value", "receipts[0].quantity must not be negative"),
        ((*BAR, "receipts", 0, "at"), "2026-01-05T00:00:00Z", "invalid_value", "there is no clock"),
        (("instance", "materials", 1, "id"), "bar", "repeated_id", 'material "bar": this id is in materials twice'),
        ((*BOLTS, "deadline"), -1, "impossible_deadline", 'job "bolts": deadline is -1, before its release at 0'),
        ((*AXLES, "earliness_weight"), -1, "invalid_value", "earliness_weight must not be negative"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_fault_is_named_where_it_stands(path, value, code, message):
    error = refusal(changed((*path, value)))

    assert (error.code, error.path, error.schema_version) == (code, path_text(path), 3)
    assert message in error.message


def test_only_one_of_several_can_take_over():
    assert "handover needs any_of" in refusal(changed((*BY_HAND, need("ana", handover=True)))).message


def test_a_machine_may_not_be_repeated_with_the_same_needs_in_another_order():
    error = refusal(changed((*TURN_AXLES, "options", 1, "needs", [need(["ben", "ana"], handover=True)])))

    assert (error.code, error.path) == ("repeated_id", path_text((*TURN_AXLES, "options", 1, "machine")))


def test_a_pin_cannot_put_a_lot_into_an_oven_that_is_too_small():
    error = refusal(changed((*HARDEN_BOLTS, "pinned", pin("kiln", 100))))

    assert error.code == "impossible_pin"
    assert 'its size is 12, and machine "kiln" has a batch_capacity of 5' in error.message


def test_a_lot_may_fill_an_oven_but_for_binary_noise():
    lot = step("harden", {"furnace": 9}, size=0.1, size_per_unit=0.02)

    assert decode_request(changed((*HARDEN_BOLTS, lot), (*FURNACE, "batch_capacity", 0.3), (*AXLES, ABSENT)))[1] == []


@pytest.mark.parametrize("fields", [{"option": -1}, {"handovers": [{"need": 0, "at": 1e300, "resource": "ana"}]}])
def test_the_numbers_of_a_baseline_are_checked(fields):
    row = {"job": "axles", "operation": "turn", "machine": "lathe", "start": 0, **fields}

    assert refusal(changed(("baseline", {"operations": [row]}))).code == "invalid_value"


def baseline_with(**fields):
    return "baseline", {"operations": [{"job": "legs", "operation": "cut", "machine": "saw", "start": 0, **fields}]}


@pytest.mark.parametrize(
    "change",
    [
        ("objectives", ["total_earliness"]),
        ("instance", "materials", [{"id": "oak"}]),
        ("instance", "travel", [{"duration": 1}]),
        (*SAW, "unlimited", True),
        (*SAW, "batch_capacity", 1),
        (*SAW, "location", "yard"),
        (*SAW, "setup_needs", [need("ana")]),
        (*LEGS, "deadline", 0),
        (*LEGS, "earliness_weight", 0),
        (*CUT, "size", 0),
        (*CUT, "size_per_unit", 1),
        (*CUT, "consumes", [use("oak", 1)]),
        (*CUT, "produces", [use("oak", 1)]),
        (*CUT, "options", 0, "units_per_cycle", 2),
        (*CUT, "options", 0, "needs", [need(["ana"], handover=True)]),
        (*STAIN, "needs", 0, "handover", True),
        (*STAIN, "options", [{"machine": "saw", "duration": 1, "needs": needs} for needs in ([], [need("ana")])]),
        baseline_with(option=0),
        baseline_with(handovers=[{"need": 0, "at": 1, "resource": "ana"}]),
        baseline_with(changeover={"start": 0, "end": 1}),
    ],
    ids=lambda change: str(change)[-50:],
)
def test_each_addition_makes_a_request_one_of_version_3(change):
    assert not uses_version_3(msgspec.json.decode(workshop.changed(baseline_with()), type=Request))
    assert with_needed_version(msgspec.json.decode(workshop.changed(change), type=Request)).schema_version == 3


@pytest.mark.parametrize(
    ("kind", "fields", "expected"),
    [
        ("shop_defined", {"machines": [{"id": "saw"}]}, False),
        ("shop_defined", {"machines": [{"id": "saw", "unlimited": True}]}, True),
        ("shop_defined", {"machines": [], "products": [{"id": "p", "operations": [step("o", {}, size=1)]}]}, True),
        ("order_placed", {"order": {"id": "A", "product": "p"}}, False),
        ("order_placed", {"order": {"id": "A", "product": "p", "deadline": 0}}, True),
        ("order_changed", {"order_id": "A", "due": 1}, False),
        ("order_changed", {"order_id": "A", "earliness_weight": 0}, True),
        ("order_changed", {"order_id": "A", "deadline": 0}, True),
    ],
)
def test_an_event_is_of_version_3_by_what_it_holds(kind, fields, expected):
    event, _ = decode_event(json.dumps({"type": kind, "event_id": "1", "shop_id": "s", "at": 0, **fields}).encode())

    assert is_of_version_3(event) == expected
