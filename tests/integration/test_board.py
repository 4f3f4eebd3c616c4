"""The board in Chromium, through Apache Kafka and the real service."""

import http.server
import json
import sys
import threading
import time
from datetime import datetime
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import new_page
from tests.integration.apache_kafka import ApacheKafka
from tests.integration.boards import TOKEN, actions, clock_of_hours_ago, planned, small_shop, visits
from tests.integration.fault_run import QUICK_RESTART
from tests.integration.site import Site
from tests.service.live.day import places, step

MARKUP = "<img src=x onerror=alert(1)>"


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


@pytest.fixture
def shop(site, request):
    return small_shop(site, request.node.name)


@pytest.fixture
def visit(browser, site):
    with visits(browser, site.replicas[1].port) as visit:
        yield visit


def set_time(board, time):
    board.button("Time of next action…").click()
    board.page.get_by_label("It happens at").fill(f"2025-03-03T{time}")
    board.button("Set").click()


def test_an_event_appears_with_the_zoom_and_the_selection_kept_and_ids_as_text(shop, site, visit):
    board = visit()
    board.page.get_by_role("link", name=shop.name).click()
    board.wait_for_revision(1)
    board.page.mouse.click(*board.point("saw", 30))
    board.page.click("#zoom-in")
    zoom = board.time_range()

    order = {"id": MARKUP, "operations": [step("__proto__", {"mill": 5})], "due": 1}
    blocked = {"id": "__proto__", "product": "bar", "waits_for": ["nobody"], "due": 60}
    shop.send(shop.event("order_placed", order=order), shop.event("order_placed", order=blocked))
    board.wait_for_revision(shop.current()["revision"])

    assert (board.time_range(), board.shapes("selected")) == (zoom, [(round(zoom[0]), round(zoom[1]))])
    board.shows("#selection", "B, cut · Planned on saw · Mon 3 Mar 06:00 to 07:40")
    assert [cells[:4] for cells in board.rows("#orders")[:2]] == [
        ["__proto__", "Mon 3 Mar 07:00", "not planned", ""],
        [MARKUP, "Mon 3 Mar 06:01", "Mon 3 Mar 06:05", "4 min"],
    ]
    assert (board.rows("#changes")[0][:2], board.page.locator("img").count()) == ([f"{MARKUP}, __proto__", "added"], 0)
    shop.send(shop.event("shop_deleted"))
    board.shows("#message", "It may have been deleted")


def test_a_tablet_reports_work_and_neither_a_double_tap_nor_a_lost_answer_sends_it_twice(shop, visit):
    board = visit(shop=shop.name, machine="saw", options={"width": 820, "height": 1180, "has_touch": True})

    board.button("Start: B, cut").dblclick()
    assert planned(board, shop, "Start: B, cut")["running"] == [{"job": "B", "operation": "cut"}]
    board.shows("#running", "B, cutSince 06:00, expected to end at 07:40")
    board.button("Progress: B, cut").tap()
    board.page.get_by_label("Pieces done so far, of 10").fill("4")
    board.button("Report it").tap()
    board.shows("#running", "expected to end at 07:0010 pieces4 of 10 done")
    set_time(board, "07:15")
    board.page.route("**/actions?*", lambda route: (route.fetch(), route.abort()), times=1)
    board.button("Done with scrap: B, cut").tap()
    board.page.get_by_label("Pieces spoiled").fill("2")
    board.button("Report it done").tap()
    board.shows("#activity", "not sent yet")

    assert planned(board, shop, "Done with scrap: B, cut")["now"] == 75
    assert [(event["type"], event.get("quantity_scrapped")) for event in actions(shop)] == [
        ("operation_started", None),
        ("operation_progress", None),
        ("operation_completed", 2),
    ]


def test_a_machines_page_shows_interrupted_and_cancelled_work_as_such(shop, visit):
    board = visit(shop=shop.name, machine="saw")
    start = {"order_id": "B", "operation": "cut", "machine": "saw"}

    shop.send(shop.event("operation_started", **start), shop.event("machine_down", at=10, machine="saw", until=20))
    board.shows("#interrupted", "B, cut stopped at 06:10. It is planned again on saw at")
    shop.send(shop.event("operation_started", at=20, **start), shop.event("order_cancelled", at=25, order_id="B"))
    board.shows("#running", "B, cutCancelled.")
    board.button("Taken off: B, cut").click()

    assert planned(board, shop, "Taken off: B, cut")["running"] == []


def test_a_tap_on_a_note_puts_it_away_and_reaches_no_button_beneath(shop, visit):
    board = visit(shop=shop.name, machine="saw", options={"width": 500, "height": 420, "has_touch": True})
    board.page.route("**/actions?*", lambda route: route.abort())  # The note stays, and the plan does too.
    board.button("Down: saw").tap()
    board.button("Report it down").tap()
    note, start = board.page.locator("#activity p", has_text="not sent yet"), board.button("Start: B, cut")
    expect(note).to_be_visible()
    expect(start).to_be_enabled()
    start.evaluate("(button) => button.scrollIntoView({ block: 'end' })")
    box, beneath = note.bounding_box(), start.bounding_box()
    x, y = beneath["x"] + beneath["width"] - 20, beneath["y"] + beneath["height"] / 2
    assert (box["x"] < x < box["x"] + box["width"], box["y"] < y < box["y"] + box["height"]) == (True, True)

    board.page.touchscreen.tap(x, y)

    expect(note).to_have_count(0)
    assert (board.page.is_visible("#dialog"), board.page.inner_text("#running")) == (False, "Nothing is running.")


def test_an_earlier_report_whose_outcome_is_slow_to_come_does_not_hide_a_later_one(shop, visit):
    board = visit(shop=shop.name, machine="saw")
    with board.page.expect_request("**/actions?*") as down:
        board.page.route("**/outcome?*", lambda route: route.abort())
        board.button("Down: saw").click()
        board.button("Report it down").click()
    slow = down.value.post_data_json["event_id"]

    board.page.route(lambda url: "/outcome?" in url and slow not in url, lambda route: route.continue_())
    board.button("Up again: saw").click()

    planned(board, shop, "Up again: saw")
    board.shows("#activity", "Down: saw: sent")
    assert board.page.inner_text("#machine-facts") == "Now Mon, 3 Mar 2025 06:00"


def test_machines_and_people_go_down_and_up_and_a_refused_form_keeps_what_was_typed(shop, visit):
    board = visit(shop=shop.name)

    board.button("Down: saw").click()
    board.page.get_by_label("Until").fill("2025-03-03T05:00")
    board.button("Report it down").click()
    board.shows("#dialog", "The end must be after Mon 3 Mar 06:00.")
    assert board.page.get_by_label("Until").input_value() == "2025-03-03T05:00"
    board.page.get_by_label("Until").clear()
    board.button("Report it down").click()
    assert [one["order_id"] for one in planned(board, shop, "Down: saw")["unscheduled"]] == ["B"]
    assert (board.rows("#machines")[0][:2], board.lane_names()[0]) == (["saw", "down since 06:00"], "saw (down)")
    board.button("Up again: saw").click()
    assert planned(board, shop, "Up again: saw")["unscheduled"] == []
    board.button("Away: setter").click()
    board.button("Report it away").click()
    board.shows("#resources", "setteraway since 06:00")
    board.button("Start: A, face").click()
    board.shows("#dialog", "It is planned after cut on laser, which is not done.")


def test_a_pin_that_cannot_hold_changes_nothing_and_a_good_one_can_be_undone(shop, visit):
    board = visit(shop=shop.name)

    def drag(origin, target):
        if board.ask("chart.selectedRow?.machine") != origin[0]:
            board.page.mouse.click(*board.point(*origin))
        return board.drag(origin, target)[1]

    board.drag(("saw", 10), ("saw", 50))
    assert board.time_range() == pytest.approx([10, 50], abs=1)
    board.ask("chart.move((viewport) => viewport.show({ start: 0, end: 300 }))")
    assert drag(("saw", 10), ("mill", 30)) == "It runs only on saw"
    assert drag(("saw", 10), ("saw", 130)) == "Pin on saw at 08:00"
    planned(board, shop, "at 08:00")
    before = places(shop.plans()[-1])
    machine, start, _ = before["A/cut"]
    board.button("Close").click()
    assert drag((machine, start + 5), ("saw", 135)) == "Pin on saw at 08:10"
    board.shows(
        "#activity", "A, cut on saw at 08:10: refused, and nothing has changed. The pin of B, cut is in the way."
    )
    assert drag(("mill", before["A/face"][1] + 5), ("mill", 255)) == "Pin on mill at 10:10"
    planned(board, shop, "at 10:10")
    assert drag(("mill", 255), ("mill", 25)) == "Pin on mill at 06:20"
    board.shows("#activity", "at 06:20: refused, and nothing has changed. No plan was found that keeps this pin.")
    assert board.shapes("pins") == [(120, 220), (250, 280)]
    board.page.locator("#activity p", has_text="at 08:00").get_by_role("button", name="Undo").click()

    planned(board, shop, "Undo the pin of B, cut")
    assert [event["type"] for event in actions(shop)] == ["operation_pinned", "operation_pinned", "operation_unpinned"]


def test_work_that_has_just_started_cannot_be_pinned(shop, visit):
    board = visit(shop=shop.name)
    board.page.mouse.click(*board.point("saw", 10))
    board.button("Pin: B, cut").click()

    shop.send(shop.event("operation_started", order_id="B", operation="cut", machine="saw"))
    shop.current()
    board.button("Pin").click()

    board.shows("#dialog", "This work has started")
    assert actions(shop) == []


def test_the_keyboard_alone_selects_pins_and_chooses_an_alternative(shop, visit):
    board, alternative = visit(shop=shop.name), places(shop.plans()[-1]["alternatives"][0])
    keyboard = board.page.keyboard

    def tab_to(text):
        stops = []
        while not (stops and stops[-1].startswith(text)):
            assert len(stops) < 120, " | ".join(stops)
            keyboard.press("Tab")
            stops.append(
                board.page.evaluate("() => document.activeElement.ariaLabel ?? document.activeElement.textContent")
            )

    tab_to("★ Chosen schedule")
    keyboard.press("ArrowDown")
    keyboard.press("Enter")
    board.shows("#chart-title", "Alternative 1")
    tab_to("Make this the plan")
    keyboard.press("Enter")
    assert places(planned(board, shop, "Choose alternative 1")) == alternative
    tab_to("Gantt chart")
    for key in ("ArrowRight", "ArrowDown", "Enter"):
        keyboard.press(key)
    tab_to("Pin: A, face")
    expect(board.button("Pin: A, face")).to_be_enabled()
    keyboard.press("Enter")
    tab_to("Pin")
    keyboard.press("Enter")

    board.shows("#selection", "A, face · Pinned on mill")
    assert board.page.evaluate("() => document.activeElement.ariaLabel") == "Pin: A, face"


def test_an_order_is_placed_with_the_end_that_it_had_when_it_was_tried_at_a_later_time(shop, visit):
    board = visit(shop=shop.name)
    set_time(board, "08:00")

    board.button("Try an order").click()
    board.page.get_by_label("Order", exact=True).fill("A")
    board.page.get_by_label("Quantity").fill("3")
    board.page.get_by_label("Due").fill("2025-03-03T08:20")
    board.button("Try it").click()
    board.shows("#dialog", 'Order "A" is open already.')
    board.page.get_by_label("Order", exact=True).fill("R")
    board.button("Try it").click()
    board.shows("#preview", "Order R can be promised for 08:30, late by 10 min.")
    assert (board.shapes("followed"), len(shop.plans())) == ([(120, 150)], 1)
    board.button("Place order R").dblclick()

    assert places(planned(board, shop, "Place order R"))["R/face"] == ("mill", 120, 150)
    assert [event["type"] for event in actions(shop)] == ["order_placed"]
    board.shows("#chart-title", "The plan")


def test_advice_and_past_weeks_are_on_the_page(shop, visit):
    work = {"order_id": "B", "operation": "cut", "machine": "saw"}
    rush = [{"id": name, "operations": [step("cut", {"saw": 100})], "due": 220} for name in "CD"]
    shop.send(shop.event("operation_started", **work), shop.event("operation_completed", at=120, **work))
    shop.send(*(shop.event("order_placed", at=120, order=order) for order in rush))
    shop.current()
    board = visit(shop=shop.name)

    board.button("Advice", within="#contents").click()
    board.button("Find remedies").click()

    board.shows("#advice li", "It saves 1 h 40 min of weighted tardiness (100%).")
    board.shows("#hours", "saw11.7 h2.0 h")
    assert board.rows("#weeks") == [["3 Mar", "1", "1", "100%"]]
    board.page.locator("#advice li button").click()
    board.shows("#preview", "like saw")


def test_the_warnings_name_all_the_frozen_work_that_had_to_move(site, visit):
    shop = small_shop(site, "frozen", freeze=2000)
    shop.send(
        *(
            shop.event("order_placed", order={"id": name, "operations": [step("cut", {"saw": 10})]})
            for name in "CDEFGHI"
        )
    )
    shop.current()
    shop.send(shop.event("machine_down", machine="saw", until=1000))
    unfrozen = [f"{work['order_id']}, {work['operation']}" for work in shop.current()["unfrozen"]]

    board = visit(shop=shop.name)

    assert len(unfrozen) > 7
    assert [text.partition(" was frozen.")[0] for (text,) in board.rows("#warnings")] == unfrozen


def test_a_second_board_finds_the_shops_and_only_reads(shop, site, visit):
    second = site.board()

    reader = visit({"shop": shop.name}, home=f"http://127.0.0.1:{second.port}/")

    assert json.loads(second.get(f"/api/shops/{shop.name}/plan")[1]) == shop.plans()[-1]
    reader.shows("#machines", "B, cut")
    reader.shows("#visitor", "Read-only")
    assert reader.page.locator("#machines button, #shop-actions button").count() == 0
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


def test_reports_outlast_a_reload_and_an_outage_of_the_service_and_of_kafka_and_count_from_their_taps(
    kafka, site, visit
):
    shop = small_shop(site, "real", clock_of_hours_ago(1))
    board, listing, (service, process) = visit(shop=shop.name, machine="saw"), visit(), site.replicas[:2]

    service.stop()
    listing.shows("#shops tbody tr:first-child", "the scheduling service is not running")
    listing.shows("#link", "Not live")
    board.button("Start: B, cut").click()
    board.shows("#activity", "Start: B, cut: sent")
    board.page.reload()
    board.shows("#activity", "Start: B, cut: sent")
    board.button("Done: B, cut").click()
    board.shows("#activity", "Done: B, cut: sent")
    kafka.kill()
    board.shows("#alarms", "Kafka is away")
    board.button("Down: saw").click()
    board.button("Report it down").click()
    tapped_at = time.time()
    board.page.reload()
    board.shows("#activity", "Down: saw: not sent yet")
    board.shows("#machine-facts", "Down since")
    kafka.start()
    site.serve(workers=1, partitions=3)

    assert "B/cut" not in places(planned(board, shop, "Down: saw"))
    *_, down = sent = actions(shop)
    assert [event["type"] for event in sent] == ["operation_started", "operation_completed", "machine_down"]
    assert datetime.fromisoformat(down["at"]).timestamp() <= tapped_at + 1 < time.time() - 3
    stale = shop.plans()[-1] | {"revision": 99, "stale": {"code": "c", "message": "m", "latest_event_id": "e"}}
    partition = site.wait_for("plans", shop.name.encode()).partition()
    site.send(stale, to="plans", key=shop.name.encode(), partition=partition)
    board.shows("#alarms", "no plan could be made")
    assert process.stop() == 0
    board.shows("#alarms", "No contact with the board")
