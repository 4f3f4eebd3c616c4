"""The board with shops that keep real time, with several windows, behind nginx and in Firefox."""

import base64
import hashlib
import json
import re
import subprocess
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from paretoshop.exports.report import as_html
from paretoshop_schemas import decode_plan
from tests.firefox import firefox
from tests.integration.boards import TOKEN, actions, clock_of_hours_ago, planned, small_shop, visits
from tests.integration.nginx import nginx
from tests.integration.site import Site
from tests.paths import ROOT
from tests.service.live.day import places, step
from tests.service.support import reserve_port
from tests.tools import tool


@pytest.fixture(scope="module")
def token_file(tmp_path_factory):
    (file := tmp_path_factory.mktemp("token") / "token").write_text(TOKEN)
    return file


@pytest.fixture(scope="module")
def site(broker, token_file, tmp_path_factory):
    """Its first board takes a token or a proxy's word, and the second is also open for reading."""
    with Site(broker, tmp_path_factory.mktemp("board")) as site:
        site.serve(workers=1, partitions=3)
        flags = ["--trusted-proxies", "127.0.0.1", "--allowed-hosts", "board.test"]
        site.board(*flags, environment={"PARETOSHOP_TOKEN": TOKEN})
        site.board("--open-reading", "--token-file", str(token_file))
        yield site


@pytest.fixture
def shop(site, request):
    """Its last event is an hour old."""
    return small_shop(site, request.node.name, clock_of_hours_ago(1))


@pytest.fixture
def visit(browser, site):
    with visits(browser, site.replicas[1].port) as visit:
        yield visit


@pytest.mark.parametrize("real_time", [False, True])
def test_work_that_is_dragged_to_now_is_next_on_its_machine(site, visit, real_time):
    shop = small_shop(site, f"dragged {real_time}", clock_of_hours_ago(1), real_time=real_time)
    shop.send(shop.event("order_placed", order={"id": "C", "operations": [step("cut", {"saw": 200})]}))
    last = max(
        (row for row in shop.current()["chosen"]["operations"] if row["machine"] == "saw"), key=lambda row: row["start"]
    )
    board = visit(shop=shop.name)
    board.wait_for_revision(shop.plans()[-1]["revision"])

    board.page.mouse.click(*board.point("saw", last["start"] + 10))
    tip = board.drag(("saw", last["start"] + 10), ("saw", board.ask("chart.viewport.now") + 10))

    plan = planned(board, shop, f"{last['job']}, cut next on saw")
    assert (tip[1], "dropped_pins" in plan) == ("Pin next on saw", False)
    assert places(plan)[f"{last['job']}/cut"][:2] == ("saw", plan["now"])


def test_an_alternative_that_was_made_an_hour_ago_is_chosen_only_after_a_warning(shop, visit):
    board, alternative = visit(shop=shop.name), places(shop.plans()[-1]["alternatives"][0])

    board.page.get_by_text("Alternative 1").click()
    board.button("Make this the plan").click()
    board.shows("#dialog", re.compile(r"which is 1 h( \d min)? ago"))
    assert actions(shop) == []
    board.button("Choose it anyway").click()

    plan = planned(board, shop, "Choose alternative 1")
    assert places(plan) == {
        name: (machine, pytest.approx(start + plan["now"], abs=0.02), pytest.approx(end + plan["now"], abs=0.02))
        for name, (machine, start, end) in alternative.items()
    }


def test_an_outage_is_over_once_its_end_has_passed_and_until_then_can_be_extended(shop, visit):
    shop.send(
        shop.event("machine_down", machine="saw", until=50), shop.event("machine_down", machine="laser", until=90)
    )
    shop.current()
    board = visit(shop=shop.name)
    board.shows("#machines", "laserdown since")
    assert board.rows("#machines")[0][:2] == ["saw", "idle"]

    board.button("Change the end: laser").click()
    board.page.get_by_label("Until").fill(board.ask("chart.timetable.times.toField(300)"))
    board.button("Report it down").click()

    downtime = planned(board, shop, "Change the end: laser")["downtime"]
    assert [one["end"] for one in downtime if one["machine"] == "laser"] == [300]


def test_shops_that_are_silent_or_have_a_machine_down_stand_out_and_come_first(site, visit):
    small_shop(site, "list a", clock_of_hours_ago(0))
    broken = small_shop(site, "list b", clock_of_hours_ago(0))
    small_shop(site, "list c", clock_of_hours_ago(5), real_time=True)
    broken.send(broken.event("machine_down", machine="laser"))

    board = visit()

    board.shows("#shops", "down: laser")
    assert [cells[:2] for cells in board.rows("#shops") if cells[0].startswith("list ")] == [
        ["list c", "⚠ nothing reported for 5 hours"],
        ["list b", "⚠ down: laser"],
        ["list a", "current"],
    ]


def test_a_board_prints_its_chart_and_lists_and_a_machines_page_its_own_list(shop, visit):
    whole, own = (" ".join(visit(shop=shop.name, **place).printed()) for place in ({}, {"machine": "mill"}))

    assert re.findall(r"Dispatch list for (\w+)", whole) == ["saw", "laser", "mill"]
    assert ("2 orders" in whole, re.findall(r"Dispatch list for (\w+)", own)) == (True, ["mill"])


def test_eight_windows_all_follow_act_and_sign_out_together(shop, visit):
    first = visit(shop=shop.name)
    windows = [first, *(visit(shop=shop.name, options={"beside": first}) for _ in range(7))]

    windows[-1].button("Start: B, cut").click()

    for window in windows:
        window.shows("#facts", "1 running")
    assert len(actions(shop)) == 1
    first.button("Sign out").click()
    for window in windows:
        window.shows("#message", "This board needs its token.")


def test_a_token_at_the_end_of_a_bookmark_signs_in_and_an_old_one_does_no_harm(shop, visit):
    bookmark = urlencode({"shop": shop.name, "machine": "saw"})

    board = visit(f"{bookmark}#token={TOKEN}")
    board.shows("#visitor", "Sign out")
    assert (board.page.inner_text("#machine-title"), "length" in board.page.url + board.page.title()) == ("saw", False)
    old = visit(f"{bookmark}&token=a-token-of-last-year", options={"beside": board})

    old.button("Start: B, cut").click()
    assert planned(old, shop, "Start: B, cut")["running"]


def test_under_an_unknown_name_the_flag_that_would_allow_it_is_folded_away(site, visit):
    board = visit({"machine": "saw"}, home=f"http://unknown.test:{site.replicas[1].port}/")

    board.shows("#message details", "--allowed-hosts")

    assert board.page.inner_text("#message") == "This board needs its token.\nFor your administrator"


def test_a_wrong_or_replaced_token_leaves_an_open_board_readable(shop, site, token_file, visit):
    board = visit(home=f"http://127.0.0.1:{site.replicas[2].port}/", shop=shop.name)
    board.shows("#visitor", "Sign out")

    token_file.write_text("another-long-token")
    board.shows("#visitor", "your token is no longer valid")
    board.button("Sign in…").click()
    board.page.get_by_label("token").fill("a-mistyped-long-token")
    board.button("Sign in").click()
    board.shows("#dialog", "This is not the board's token.")
    shop.send(shop.event("order_cancelled", order_id="A"))
    board.shows("#orders-title", "1 order,")
    board.page.get_by_label("token").fill("another-long-token")
    board.button("Sign in").click()

    board.shows("#visitor", "Sign out")


def test_behind_nginx_as_the_docs_configure_it_a_user_acts_under_their_name(shop, site, visit, tmp_path):
    port, digest = reserve_port(), base64.b64encode(hashlib.sha1(b"secret").digest()).decode()
    (tmp_path / "users").write_text(f"dispatcher-1:{{SHA}}{digest}\n")
    server = re.search(r"```nginx.*?\n(.*?)```", (ROOT / "docs/how-to/run-the-board.md").read_text(), re.DOTALL)[1]
    for documented, own in {
        "8443": f"127.0.0.1:{port}",
        "8081": str(site.replicas[1].port),
        "board.example.com": "board.test",
        "/etc/nginx/board-users": str(tmp_path / "users"),
    }.items():
        server = server.replace(documented, own, 1)
    options = {"http_credentials": {"username": "dispatcher-1", "password": "secret"}}

    with nginx(tmp_path, server.encode(), port):
        board = visit({"shop": shop.name}, home=f"http://board.test:{port}/board/", options=options)
        board.button("Start: B, cut").click()
        planned(board, shop, "Start: B, cut")

    (sent,) = (one for one in site.read("events") if one.key() == shop.name.encode() and b"board-" in one.value())
    assert sent.headers() == [("user", b"dispatcher-1")]


def test_an_ended_session_leads_to_the_proxys_sign_in_and_loses_no_action(shop, site, visit, tmp_path):
    port = reserve_port()
    server = f"""server {{
        listen 127.0.0.1:{port};
        location = /sign-in {{ default_type text/html; return 200 "<h1>Who are you?</h1>"; }}
        location / {{
            if ($cookie_session != "on") {{ return 302 /sign-in; }}
            proxy_pass http://127.0.0.1:{site.replicas[1].port};
            proxy_set_header Host $host;
            proxy_set_header X-Forwarded-User "Meisterbüro";
        }}
    }}"""
    home, place = f"http://board.test:{port}/", urlencode({"shop": shop.name})

    def sign_in():
        expect(board.page.locator("h1")).to_have_text("Who are you?")
        board.context.add_cookies([{"name": "session", "value": "on", "url": home}])
        board.page.goto(f"{home}#{place}")
        board.shows("#visitor", "Meisterbüro")

    with nginx(tmp_path, server.encode("latin-1"), port):
        board = visit(place, home=home)
        sign_in()
        expect(board.button("Start: B, cut")).to_be_enabled()
        board.context.clear_cookies()
        board.button("Start: B, cut").click()
        sign_in()

        assert planned(board, shop, "Start: B, cut")["running"]
    assert len(actions(shop)) == 1


def test_the_main_paths_in_firefox(site, tmp_path):
    shop = small_shop(site, "firefox", clock_of_hours_ago(1), real_time=True)
    (report := tmp_path / "report.html").write_bytes(as_html(decode_plan(json.dumps(shop.plans()[-1]).encode())))

    with firefox(tmp_path) as page:
        page.driver.navigate(f"http://127.0.0.1:{site.replicas[1].port}/#token={TOKEN}")
        page.click('#shops a[href$="firefox"]')
        page.shows("#orders-title", "2 orders")
        page.drag("saw", 0.2, 0.2)
        page.shows("#selection", "B, cut · Planned on saw")
        page.drag("saw", 0.2, 0.6)
        page.shows("#selection", "B, cut · Pinned on saw")
        page.click('[aria-label="Try an order"]')
        page.find("#dialog input").send_keys("R")
        page.click("#dialog .primary")
        page.click('[aria-label="Place order R"]')
        page.shows("#orders-title", "3 orders")
        page.click('#machines a[href$="saw"]')
        for verb in ("Start", "Done"):
            page.click(f'#machine-page [aria-label="{verb}: B, cut"]')
            page.shows("#activity", f"{verb}: B, cut: in the plan")

        page.driver.navigate(report.as_uri())
        page.until(lambda: page.find("body[data-ready]"))
        page.find("#search").send_keys("b")
        page.click("#orders td")
        page.shows("#route", "BShow in the chart")
        pdf = base64.b64decode(page.driver._send_message("WebDriver:Print", {"orientation": "landscape"}, key="value"))

    assert (
        b"Dispatch list for saw" in subprocess.run([tool("pdftotext"), "-", "-"], input=pdf, capture_output=True).stdout
    )
    kinds = ["operation_pinned", "order_placed", "operation_started", "operation_completed"]
    assert [event["type"] for event in actions(shop)] == kinds
