"""From each night's export to the events of a sync, with no broker."""

import contextlib
import json
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import pytest

from paretoshop.readers import load_open_orders
from paretoshop.readers.options import FileOptions, LiveDefaults
from paretoshop_schemas import InputError, encode
from paretoshop_schemas.messages.event import type_of
from paretoshop_service.sync.preparing import Export, prepare
from paretoshop_service.sync.shop_time import zone_of
from tests.paths import ROOT
from tests.service.live.day import Day, places

HEADER = "Order,Op,Machine,Duration (min),Release,Due,Status\n"
FIRST_NIGHT = datetime(2026, 3, 2, 22, tzinfo=UTC)


def rows(name, release="2026-03-02", first="Open"):
    dates = f"{release},2026-03-09"
    return f"{name},10,saw,30,{dates},{first}\n{name},20,mill,60,{dates},Open\n"


def export(count):
    return HEADER + "".join(rows(f"J{number}") for number in range(count))


class Nights(Day):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.now = folder, FIRST_NIGHT

    def sync(self, content, at=None, force=False, name="orders.csv"):
        """Takes a file's text, or those of a folder's files by their names."""
        for file, text in content.items() if isinstance(content, dict) else [(name, content)]:
            (self.folder / file).write_text(text)
        clock = self.state.facts.definition.clock if self.state else None
        defaults = LiveDefaults(clock.unit if clock else None, zone_of(clock))
        path = self.folder if isinstance(content, dict) else self.folder / name
        request, account = load_open_orders(str(path), FileOptions(), defaults)
        prepared = prepare("s", self.state, Export(request, account, at, force), self.now)
        for event in prepared.events:
            self.hear(json.loads(encode(event)))
        self.now += timedelta(days=1)
        return prepared


@pytest.fixture
def nights(tmp_path):
    return Nights(tmp_path)


def kinds(prepared):
    return [type_of(event) for event in prepared.events]


def test_the_first_export_defines_a_shop_in_real_time_and_later_ones_only_list_its_orders(nights):
    first = nights.sync(HEADER + rows("A") + rows("B") + rows("C"))
    second = nights.sync(HEADER + rows("B", first="Complete") + rows("C") + rows("D"))

    assert (kinds(first), kinds(second)) == (["shop_defined", "orders_synced"], ["orders_synced"])
    assert (nights.state.facts.definition.real_time, second.orders) == (True, (["D"], {"B": ["progress"]}, ["A"]))
    assert "B/10" not in places(nights.plan())


def test_an_earliest_date_that_moves_changes_no_other_order(nights):
    nights.sync(HEADER + rows("A", "2026-02-20") + rows("B", "2026-03-05"))

    prepared = nights.sync(HEADER + rows("B", "2026-03-05"))

    assert (prepared.redefined, prepared.orders.changed) == ([], {})
    assert nights.plan()["chosen"]["operations"][0]["start_at"].startswith("2026-03-05T00:00")


def test_a_shop_keeps_its_unit_and_all_that_the_file_does_not_state(nights):
    clock = {"origin": "2026-03-01T00:00:00+01:00", "unit": "hour", "timezone": "Europe/Berlin"}
    saw = {"id": "saw", "setups": [{"duration": 2}]}
    nights.define(0, saw, "drill", clock=clock, freeze=4, budget_seconds=2, backflush=True)
    before = nights.state.facts.definition

    prepared = nights.sync(HEADER + rows("A"))

    after = nights.state.facts.definition
    assert (prepared.redefined, after.machines[:2]) == (["machines"], before.machines)
    assert (after.clock, after.freeze, after.budget_seconds, after.backflush) == (before.clock, 4, 2, True)
    order = nights.state.facts.orders["A"]
    assert [step.options[0].duration for step in order.steps] == [0.5, 1]
    assert datetime.fromtimestamp(order.due / 1000, UTC) == datetime(2026, 3, 9, 23, tzinfo=UTC)


def test_a_machine_is_down_while_the_export_says_so_but_a_reported_breakdown_is_not_ended(nights):
    def night(saw):
        machines = f"Machine,Status\nsaw,{saw}\nmill,Active\n"
        return kinds(nights.sync({"orders.csv": export(1), "machines.csv": machines}))

    assert night("Down") == ["shop_defined", "machine_down", "orders_synced"]
    assert night("Active") == ["machine_up", "orders_synced"]
    nights.down("2026-03-04T08:00:00Z", "mill")
    assert night("Active") == ["orders_synced"]


WHOLE = export(12)


@pytest.mark.parametrize(
    "damaged",
    [
        "",
        HEADER,
        HEADER[:20],
        export(5),
        export(11)[:-1],
        export(11)[:-20],
        export(11) + rows("J11")[:12] + "\0" * 40,
        export(10) + rows("J10").splitlines(keepends=True)[0],
        HEADER + "".join(line for line in WHOLE.splitlines(keepends=True) if ",10," in line),
        WHOLE.replace("Open", "Complete"),
    ],
)
def test_an_export_that_is_not_whole_is_refused(nights, damaged):
    nights.sync(WHOLE)

    with pytest.raises(InputError):
        nights.sync(damaged)


def test_an_export_that_is_cut_at_any_byte_never_closes_an_order_in_silence_unless_it_ends_with_a_whole_one(nights):
    nights.sync(WHOLE)
    state, taken = nights.state, []

    for length in range(len(export(9)), len(export(11))):
        nights.state = state
        with contextlib.suppress(InputError):
            nights.sync(WHOLE[:length])
            taken.append(length)

    assert taken == [len(export(9)), len(export(10))]


def test_force_takes_an_export_with_no_open_order(nights):
    nights.sync(WHOLE)

    nights.sync(WHOLE.replace("Open", "Complete"), force=True)

    assert nights.state.facts.orders == {}


def test_a_file_with_no_dates_makes_a_shop_that_counts_in_numbers(nights):
    plain = "job,operation,machine,duration,due\nA,1,saw,5,20\n"
    nights.sync(plain)

    nights.sync(plain + "B,1,saw,2,9\n", at="7")

    assert places(nights.plan()) == {"B/1": ("saw", 7, 9), "A/1": ("saw", 9, 14)}
    with pytest.raises(InputError, match="--at is a date, but the shop has no clock"):
        nights.sync(plain, at="2026-03-05 22:00")


def test_a_request_with_every_feature_is_synced_twice_with_no_change(nights):
    request = subprocess.run(
        [sys.executable, ROOT / "examples/machining_shop.py"], capture_output=True, text=True
    ).stdout
    origin = json.loads(request)["instance"]["clock"]["origin"]
    first = nights.sync(request, at=origin, name="plant.json")

    second = nights.sync(request, at=origin, name="plant.json")

    assert (second.redefined, second.orders) == ([], ([], {}, []))
    assert (len(first.orders.new), nights.plan()["unscheduled"]) == (len(json.loads(request)["instance"]["jobs"]), [])
