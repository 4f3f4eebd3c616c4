import pytest

from paretoshop_schemas import InputError
from paretoshop_schemas.codec import limits
from paretoshop_schemas.codec.event_decoding import decode_event
from paretoshop_service.live.facts.apply import apply
from tests.service.live.day import Day, step

CUT = step("cut", {"saw": 5})
CLOCK = {"origin": "2026-03-02T06:00:00Z", "unit": "minute"}


@pytest.mark.parametrize(
    ("kind", "fields", "code", "words"),
    [
        ("order_plced", {}, "invalid_value", 'did you mean "order_placed"?'),
        ("machine_up", {"machine": "saw", "schema_version": 4}, "unsupported_version", "versions 1 to 3"),
        ("machine_up", {"machine": "saw", "at": 1.7e12}, "invalid_time", "after the shop's now, 0"),
        ("machine_up", {"machine": "saw", "at": "2026-03-02T06:00:00Z"}, "invalid_value", "there is no clock"),
        ("machine_down", {"machine": "sae"}, "unknown_machine", 'did you mean "saw"?'),
        ("machine_down", {"machine": "saw", "until": 0.5}, "invalid_value", "before at"),
        ("order_placed", {"order": {"id": "B", "product": "bolts"}}, "unknown_product", 'order "B": product "bolts"'),
        ("order_placed", {"order": {"id": "B"}}, "missing_field", "needs a product, or its own operations"),
        ("order_placed", {"order": {"id": "A", "product": "bolt"}}, "repeated_id", "order_changed"),
        ("order_placed", {"order": {"id": "B", "product": "bolt", "quantity": 0}}, "invalid_value", "above 0"),
        (
            "order_placed",
            {"order": {"id": "B", "operations": [step("cut", {"sae": 5})]}},
            "unknown_machine",
            'order "B", operation "cut": machine "sae"',
        ),
        ("order_placed", {"order": {"id": "B", "operations": [step("o", {"saw": 1e12})]}}, "invalid_value", "limit"),
        ("order_changed", {"order_id": "A"}, "missing_field", "at least one of"),
        ("order_cancelled", {"order_id": "a"}, "unknown_order", 'did you mean "A"?'),
        ("operation_started", {"order_id": "A", "operation": "cat", "machine": "saw"}, "unknown_operation", '"cut"'),
        ("operation_completed", {"order_id": "A", "operation": "cut", "machine": "x"}, "unknown_machine", '"x"'),
        ("alternative_selected", {"revision": 0, "index": 0}, "stale_revision", "the current plan is revision 1"),
        ("alternative_selected", {"revision": 1, "index": 0}, "invalid_value", "has no alternatives"),
        ("shop_defined", {"machines": []}, "invalid_value", "machines is empty"),
        ("shop_defined", {"machines": [{"id": "saw"}], "clock": CLOCK}, "invalid_value", "unit of time cannot change"),
        (
            "shop_defined",
            {"machines": [{"id": "saw"}], "products": [{"id": "p", "operations": [step("o", {"saw": None})]}]},
            "missing_field",
            'product "p", operation "o": options[0].duration is missing',
        ),
    ],
)
def test_an_event_that_cannot_apply_is_refused_with_its_cause(kind, fields, code, words):
    day = Day("saw", products=[{"id": "bolt", "operations": [CUT]}])
    day.order(0, "A", product="bolt")
    day.plan()

    with pytest.raises(InputError) as refusal:
        day.hear({"event_id": "x", "shop_id": "s", "type": kind, "at": 1} | fields)

    assert (refusal.value.code, words in refusal.value.message) == (code, True), refusal.value.message


def test_an_unknown_shop_is_refused():
    with pytest.raises(InputError, match="send shop_defined first"):
        Day().order(0, "A", CUT)


def test_with_a_clock_a_long_pause_is_no_leap_but_a_wrong_year_is():
    def event(at):
        return decode_event(
            f'{{"event_id":"x","shop_id":"s","type":"machine_up","machine":"saw","at":"{at}"}}'.encode()
        )[0]

    state, sent_in_june_2026 = Day("saw", clock=CLOCK).state, 1_781_000_000_000

    assert apply(state, event("2026-06-09T10:00:00Z"), sent_in_june_2026).turn == 2
    with pytest.raises(InputError, match="more than 30 days after"):
        apply(state, event("2027-06-09T10:00:00Z"), sent_in_june_2026)


def test_a_shop_takes_only_so_many_open_operations(monkeypatch):
    monkeypatch.setattr(limits, "MOST_OPEN_OPERATIONS", 1)
    day = Day("saw")
    day.order(0, "A", CUT)
    with pytest.raises(InputError, match="would have 2 open operations"):
        day.order(0, "B", CUT)
