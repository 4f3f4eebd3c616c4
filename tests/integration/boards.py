"""What the tests of the board share."""

import contextlib
import json
import time
from datetime import UTC, datetime

from tests.browser import Board
from tests.integration.shop import Shop
from tests.service.live.day import step

TOKEN = "a+token&of=some%41length"
REPLAY_CLOCK = {"origin": "2025-03-03T06:00:00+01:00", "unit": "minute", "timezone": "Europe/Berlin"}


def small_shop(site, name, clock=REPLAY_CLOCK, **fields):
    """A takes 60 on the saw or 90 on the laser, then 30 on the mill; B takes 100 on the saw. All is reported at 0."""
    shop, machines = Shop(site, name, partition=2), [{"id": name} for name in ("saw", "laser", "mill")]
    bar = {"id": "bar", "operations": [{"id": "face", "options": [{"machine": "mill", "duration_per_unit": 10}]}]}
    plant = {"machines": machines, "products": [bar], "resources": [{"id": "setter"}], "clock": clock}
    settings = {"budget_seconds": 0.2, "objectives": ["makespan", "total_workload"]} | fields
    route = [step("cut", {"saw": 60, "laser": 90}), step("face", {"mill": 30})]
    shop.send(
        shop.event("shop_defined", schema_version=2, **plant, **settings),
        shop.event("order_placed", order={"id": "A", "operations": route}),
        shop.event(
            "order_placed", order={"id": "B", "operations": [step("cut", {"saw": 100})], "due": 400, "quantity": 10}
        ),
    )
    shop.current()
    return shop


def clock_of_hours_ago(hours):
    origin = datetime.fromtimestamp(time.time() // 60 * 60 - 3600 * hours, UTC)
    return REPLAY_CLOCK | {"origin": origin.isoformat()}


@contextlib.contextmanager
def visits(browser, port):
    """Gives a function that opens a page. None of them may have had any trouble."""
    boards = []

    def visit(address=None, home=f"http://127.0.0.1:{port}/", options=None, **place):
        boards.append(board := Board(browser, home, address or {"token": TOKEN} | place, **options or {}))
        if "shop" in place:
            board.page.wait_for_selector("body:not([data-revision=''])[data-revision]")
        return board

    yield visit
    for board in boards:
        board.context.close()
    assert [board.trouble for board in boards] == [[]] * len(boards)


def actions(shop):
    """The events that the board has sent to change the shop."""
    events = (json.loads(one.value()) for one in shop.site.read("events") if one.key() == shop.name.encode())
    return [event for event in events if event["event_id"].startswith("board-") and event["type"] != "what_if"]


def planned(board, shop, title):
    board.shows("#activity", f"{title}: in the plan")
    return shop.plans()[-1]
