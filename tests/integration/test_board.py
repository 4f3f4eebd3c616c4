"""The board in Chromium, through Apache Kafka and the real service."""

import http.server
import json
import re
import sys
import threading
from pathlib import Path

import pytest

from tests.browser import Board, chromium, new_page
from tests.integration.apache_kafka import ApacheKafka
from tests.integration.fault_run import QUICK_RESTART
from tests.integration.shop import Shop
from tests.integration.site import Site
from tests.service.live.day import places, step

TOKEN = "a-token-of-some-length"
MARKUP = "<img src=x onerror=alert(1)>"
CLOCK = {"origin": "2025-03-03T06:00:00+01:00", "unit": "minute", "timezone": "Europe/Berlin"}


@pytest.fixture(scope="module")
def kafka(real_kafka, tmp_path_factory):
    """The last test kills it."""
    with ApacheKafka(tmp_path_factory.mktemp("board-kafka"), properties=QUICK_RESTART) as node:
        yield node.start()


@pytest.fixture(scope="module")
def site(kafka, tmp_path_factory):
    with Site(kafka.address, tmp_path_factory.mktemp("board")) as site:
        site.serve(workers=1, partitions=3)
        program = [sys.executable, Path(__file__).with_name("saboteur.py"), "miss the service soon"]
        site.board("--trusted-proxies", "127.0.0.1", program=program, environment={"PARETOSHOP_TOKEN": TOKEN})
        yield site


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def shop(site, request):
    """A takes 60 on the saw or 90 on the laser, then 30 on the mill; B takes 100 on the saw."""
    shop, machines = Shop(site, request.node.name, partition=2), [{"id": name} for name in ("saw", "laser", "mill")]
    products = [
        {"id": "bar", "operations": [{"id": "face", "options": [{"machine": "mill", "duration_per_unit": 10}]}]}
    ]
    plant = {"machines": machines, "products": products, "resources": [{"id": "setter"}], "clock": CLOCK}
    route = [step("cut", {"saw": 60, "laser": 90}), step("face", {"mill": 30})]
    shop.send(
        shop.event(
            "shop_defined", schema_version=2, budget_seconds=0.2, objectives=["makespan", "total_workload"], **plant
        ),
        shop.event("order_placed", order={"id": "A", "operations": route}),
        shop.event("order_placed", order={"id": "B", "operations": [step("cut", {"saw": 100})], "due": 400}),
    )
    shop.current()
    return shop


@pytest.fixture
def visit(browser, site):
    boards = []

    def visit(port=None, options=None, **place):
        boards.append(board := Board(browser, port or site.replicas[1].port, {"token": TOKEN} | place, **options or {}))
        if "shop" in place:
            board.page.wait_for_selector("body:not([data-revision=''])[data-revision]")
        return board

    yield visit
    for board in boards:
        board.page.close()
    assert [board.trouble for board in boards] == [[]] * len(boards)


def actions(shop):
    """The events that the board has sent."""
    events = (json.loads(one.value()) for one in shop.site.read("events") if one.key() == shop.name.encode())
    return [event for event in events if event["event_id"].startswith("board-")]


def planned(board, shop, title):
    board.shows("#activity", f"{title}: in the plan")
    return shop.plans()[-1]


def test_an_event_appears_with_the_zoom_and_the_selection_kept_and_ids_as_text(shop, site, visit):
    board = visit()
    board.page.get_by_role("link", name=shop.name).click()
    board.wait_for_revision(1)
    board.page.mouse.click(*board.point("saw", 30))
    board.page.click("#zoom-in")
    zoom = board.time_range()

    order = {"id": MARKUP, "operations": [step("__proto__", {"mill": 5})], "due": 1}
    blocked = {"id": "constructor", "product": "bar", "waits_for": ["nobody"]}
    shop.send(shop.event("order_placed", order=order), shop.event("order_placed", order=blocked))
    board.wait_for_revision(shop.current()["revision"])

    assert (board.time_range(), board.shapes("selected")) == (zoom, [(round(zoom[0]), round(zoom[1]))])
    board.shows("#selection", "B, cut · planned on saw · 06:00 to 07:40 · due 12:40")
    board.shows("#late", f"{MARKUP}4 minutesIts own work takes too long")
    board.shows("#late", "constructorunscheduled")
    board.shows("#changes", f"{MARKUP}, __proto__added")
    assert board.page.locator("img").count() == 0
    shop.send(shop.event("shop_deleted"))
    board.shows("#message", "It may have been deleted")


def test_a_tablet_starts_and_finishes_work_and_a_double_tap_or_a_retry_sends_one_event(shop, visit):
    board = visit(shop=shop.name, machine="saw", options={"width": 820, "height": 1180, "has_touch": True})

    board.button("Start: B, cut").dblclick()
    assert planned(board, shop, "Start: B, cut")["running"] == [{"job": "B", "operation": "cut"}]
    board.shows("#running", "B, cutSince 06:00, expected to end at 07:40")
    board.button("Time of next action…").tap()
    board.page.get_by_label("It happens at").fill("2025-03-03T07:15")
    board.button("Set").tap()
    # The board takes the action, and its answer is lost.
    board.page.route("**/actions?*", lambda route: (route.fetch(), route.abort()), times=1)
    board.button("Done: B, cut").tap()
    board.shows("#activity", "not confirmed")
    board.button("Retry").tap()

    assert planned(board, shop, "Done: B, cut")["now"] == 75
    assert [event["type"] for event in actions(shop)] == ["operation_started", "operation_completed"]


def test_machines_and_people_go_down_and_up_and_a_refusal_is_explained(shop, visit):
    board = visit(shop=shop.name)

    board.button("Down: saw").click()
    board.page.get_by_label("Until").fill("2025-03-03T05:00")
    board.button("Report it down").click()
    board.shows("#activity", "Down: saw: refused. Until is")
    board.button("Down: saw").click()
    board.button("Report it down").click()
    assert [one["order_id"] for one in planned(board, shop, "Down: saw")["unscheduled"]] == ["B"]
    board.shows("#machines", "sawdown since 06:00")
    board.shows("#gantt", "saw (down)")
    board.button("Up again: saw").click()
    assert planned(board, shop, "Up again: saw")["unscheduled"] == []
    board.button("Away: setter").click()
    board.button("Report it away").click()
    board.shows("#resources", "setteraway since 06:00")
    board.button("Start: A, face").click()
    board.shows("#dialog", "It is planned after cut on laser, which is not done.")


def test_an_operation_is_pinned_by_dragging_and_unpinned(shop, visit):
    board = visit(shop=shop.name)

    def drag(origin, target):
        board.page.mouse.move(*board.point(*origin))
        board.page.mouse.down()
        board.page.mouse.move(*board.point(*target), steps=4)
        tip = board.page.inner_text("#tip")
        board.page.mouse.up()
        return tip.splitlines()[1]

    assert drag(("saw", 10), ("mill", 30)) == "It runs only on saw"
    assert drag(("laser", 5), ("saw", 115)) == "Pin on saw at 07:50"
    assert places(planned(board, shop, "at 07:50"))["A/cut"] == ("saw", 110, 170)
    board.shows("#selection", "A, cut · pinned on saw")
    assert drag(("mill", 180), ("mill", 20)) == "Pin on mill at 06:10"
    board.shows("#activity", "the plan cannot keep this pin")
    board.button("Unpin: A, face").click()

    assert "dropped_pins" not in planned(board, shop, "Unpin: A, face")
    assert [event["type"] for event in actions(shop)] == ["operation_pinned", "operation_pinned", "operation_unpinned"]


def test_the_keyboard_alone_selects_pins_and_chooses_an_alternative(shop, visit):
    board, alternative = visit(shop=shop.name), places(shop.plans()[-1]["alternatives"][0])
    keyboard = board.page.keyboard

    def tab_to(text):
        stops = []
        while not (stops and stops[-1].startswith(text)):
            assert len(stops) < 80, " | ".join(stops)
            keyboard.press("Tab")
            stops.append(
                board.page.evaluate("() => document.activeElement.ariaLabel ?? document.activeElement.textContent")
            )

    tab_to("★ The plan")
    keyboard.press("ArrowDown")
    keyboard.press("Enter")
    board.shows("#gantt-title", "Alternative 0")
    tab_to("Choose alternative 0")
    keyboard.press("Enter")
    assert places(planned(board, shop, "Choose alternative 0")) == alternative
    tab_to("Gantt chart")
    for key in ("ArrowRight", "ArrowDown", "Enter"):
        keyboard.press(key)
    tab_to("Pin: A, face")
    keyboard.press("Enter")
    tab_to("Pin")
    keyboard.press("Enter")

    board.shows("#selection", "A, face · pinned on mill")
    assert board.page.evaluate("() => document.activeElement.ariaLabel") == "Pin: A, face"


def test_an_order_is_tried_and_then_placed(shop, visit):
    board = visit(shop=shop.name)

    def try_order(name):
        board.button("Try an order").click()
        board.page.get_by_label("Order", exact=True).fill(name)
        board.page.get_by_label("Quantity").fill("3")
        board.page.get_by_label("Due").fill("2025-03-03T06:20")
        board.button("Try it").click()

    try_order("A")
    board.shows("#activity", re.compile(r'Try order A: refused. Order "A" is open already'))
    try_order("R")
    board.shows("#preview", "Order R would end at 06:30, late by 10 minutes.")
    assert (board.shapes("followed"), len(shop.plans())) == ([(0, 30)], 1)
    board.button("Place order R").dblclick()

    assert places(planned(board, shop, "Place order R"))["R/face"] == ("mill", 0, 30)
    assert [event["type"] for event in actions(shop)] == ["what_if", "what_if", "order_placed"]
    board.shows("#gantt-title", "The plan")


def test_a_second_board_finds_the_shops_and_only_reads_and_the_first_wants_its_token(shop, site, visit):
    second = site.board()
    reader, stranger = visit(second.port, shop=shop.name), visit(token="")

    assert json.loads(second.get(f"/api/shops/{shop.name}/plan")[1]) == shop.plans()[-1]
    reader.shows("#visitor", "Read-only")
    assert reader.page.locator("#machines button, #shop-actions button").count() == 0
    stranger.shows("#message", "This board needs its token.")
    stranger.button("Sign in…").click()
    stranger.page.get_by_label("token").fill(TOKEN)
    stranger.button("Sign in").click()
    stranger.shows("#shops", shop.name)
    assert second.stop() == 0


def test_another_sites_page_can_neither_read_nor_act_even_for_a_user_whom_the_proxy_names(
    shop, site, browser, tmp_path
):
    home, action = f"http://127.0.0.1:{site.replicas[1].port}", {"type": "machine_down", "machine": "saw"}
    attempt = """async ([home, shop, action]) => {
      const tried = (path, options) => fetch(home + path, options).then((answer) => answer.text(), () => "");
      const post = (event_id, type, mode) => tried(`/page/actions?shop=${shop}`,
        { method: "POST", mode, headers: { "Content-Type": type }, body: JSON.stringify({ ...action, event_id }) });
      await post("board-plain", "text/plain", "no-cors");
      await post("board-json", "application/json", "cors");
      return tried("/api/shops");
    }"""
    handler = lambda *arguments: http.server.SimpleHTTPRequestHandler(*arguments, directory=tmp_path)  # noqa: E731
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as other, new_page(browser) as page:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        page.set_extra_http_headers({"X-Forwarded-User": "dispatcher-1"})
        (tmp_path / "index.html").write_text(f'<iframe src="{home}/"></iframe>')
        page.goto(f"http://127.0.0.1:{other.server_port}/")

        assert (page.evaluate(attempt, [home, shop.name, action]), actions(shop)) == ("", [])
        assert page.frames[1].locator("#path").count() == 0
        page.goto(home)
        assert shop.name in page.evaluate(attempt, [home, shop.name, action])
        other.shutdown()

    (sent,) = (one for one in site.read("events") if b"board-json" in one.value())
    assert (len(actions(shop)), sent.partition(), sent.headers()) == (1, 2, [("user", b"dispatcher-1")])


def test_it_says_when_the_service_kafka_or_the_board_is_away_and_recovers(kafka, shop, site, visit):
    board, (service, process) = visit(shop=shop.name), site.replicas[:2]

    service.stop()
    board.button("Start: B, cut").click()
    board.shows("#alarms", "the scheduling service is not reading events")
    kafka.kill()
    board.shows("#alarms", "Kafka is away")
    board.button("Start: A, cut").click()
    board.shows("#activity", "Start: A, cut: not confirmed. Kafka is away.")
    kafka.start()
    site.serve(workers=1, partitions=3)
    board.shows("#link", "● Live")
    board.button("Retry").click()

    assert len(planned(board, shop, "Start: A, cut")["running"]) == len(actions(shop)) == 2
    stale = shop.plans()[-1] | {"revision": 99, "stale": {"code": "c", "message": "m", "latest_event_id": "e"}}
    site.send(
        stale, to="plans", key=shop.name.encode(), partition=site.wait_for("plans", shop.name.encode()).partition()
    )
    board.shows("#alarms", "This plan is stale")
    assert process.stop() == 0
    board.shows("#alarms", "No contact with the board")
