"""The board's HTTP side and its guards, on loopback. The records are handed to it, so there is no broker."""

import asyncio
import json
import random
import time
from types import SimpleNamespace
from urllib.parse import quote

import pytest
from aiohttp.test_utils import TestClient, TestServer
from msgspec.structs import replace
from yarl import URL

from paretoshop_schemas import InputError, encode
from paretoshop_schemas.timeline import Timeline
from paretoshop_service.board import documents, shops, streams
from paretoshop_service.board.access import Access
from paretoshop_service.board.actions import Delay, Outcomes, event_of
from paretoshop_service.board.routes import Routes
from paretoshop_service.live.facts.state import Source
from paretoshop_service.live.storage.encoding import encode_state
from paretoshop_service.runtime.settings import BoardSettings
from tests.service.live.day import Day, step
from tests.service.support import reserve_port, run_cli

TOKEN = "a-token-of-some-length"
BEARER, NAMED = {"Authorization": f"Bearer {TOKEN}"}, {"X-Forwarded-User": "dispatcher-1"}
PLAN = {"revision": 1, "now": 0, "chosen": {"operations": []}, "running": [], "late_orders": [], "unscheduled": []}


def record(name, value):
    return SimpleNamespace(key=name.encode(), value=value, headers=[], offset=0)


def plan_record(name, **fields):
    return record(name, json.dumps(PLAN | {"shop_id": name} | fields).encode())


@pytest.fixture
async def board(tmp_path):
    clients = []

    async def board(has_token=False, **fields):
        (tmp_path / "token").write_text(TOKEN + "\n")
        fields |= {"token_file": tmp_path / "token"} if has_token else {}
        settings, known = BoardSettings(bootstrap_servers=f"127.0.0.1:{reserve_port()}", **fields), shops.Shops()
        known.take_plan(plan_record("s"))
        known.take_state(record("s", encode_state(Day("saw").state)))
        known.finish_loading(["s"], ["s"])
        application = Routes(settings, Access(settings), known, Outcomes(known)).application()
        clients.append(client := TestClient(TestServer(application, host="127.0.0.1")))
        await client.start_server()
        return client, known

    yield board
    for client in clients:
        await client.close()


async def rights(client, headers):
    """The statuses of a reading, and of an action that is faulty, so that 400 means "allowed"."""
    reading = await client.get("/api/shops/s/plan", headers=headers)
    return reading.status, (await client.post("/page/actions?shop=s", json={}, headers=headers)).status


@pytest.mark.parametrize(
    ("settings", "headers", "statuses"),
    [
        ({}, {}, (200, 403)),
        ({}, BEARER | NAMED, (200, 403)),
        ({}, {"Authorization": "Bearer "}, (200, 403)),
        ({"has_token": True}, {}, (401, 401)),
        ({"has_token": True}, BEARER, (200, 400)),
        ({"has_token": True}, {"Authorization": f"Bearer {TOKEN}é"}, (401, 401)),
        ({"has_token": True}, NAMED, (401, 401)),
        ({"has_token": True, "open_reading": True}, {}, (200, 403)),
        ({"has_token": True, "open_reading": True}, {"Authorization": "Bearer a-replaced-token"}, (200, 401)),
        ({"has_token": True}, BEARER | {"Host": "board.test", "Origin": "http://board.test:8443"}, (200, 400)),
        ({"has_token": True}, BEARER | {"Host": "board.test:80", "Origin": "http://board.test:8443"}, (403, 403)),
        ({"trusted_proxies": "127.0.0.0/8"}, NAMED, (200, 400)),
        ({"trusted_proxies": "127.0.0.1"}, {"X-Forwarded-User": " "}, (403, 403)),
        ({"trusted_proxies": "127.0.0.1"}, [*NAMED.items(), *NAMED.items()], (403, 403)),
        ({"trusted_proxies": "127.0.0.2"}, NAMED | {"X-Forwarded-For": "127.0.0.2"}, (403, 403)),
        ({"trusted_proxies": "127.0.0.1"}, NAMED | {"Origin": "http://other.test"}, (403, 403)),
        ({"trusted_proxies": "127.0.0.1"}, NAMED | {"Origin": "null"}, (403, 403)),
        ({"trusted_proxies": "127.0.0.1"}, NAMED | {"Sec-Fetch-Site": "same-site"}, (403, 403)),
        (
            {"trusted_proxies": "127.0.0.1"},
            NAMED | {"Origin": "http://b.test", "X-Forwarded-Host": "b.test"},
            (200, 400),
        ),
        ({}, {"Origin": "http://b.test", "X-Forwarded-Host": "b.test"}, (403, 403)),
        ({}, {"Host": "rebound.test"}, (403, 403)),
        ({"allowed_hosts": "Board.test"}, {"Host": "board.test:80"}, (200, 403)),
        ({"has_token": True, "open_reading": True}, {"Host": "rebound.test"}, (401, 401)),
        ({"has_token": True}, BEARER | {"Host": "board.test"}, (200, 400)),
    ],
)
async def test_who_may_read_and_who_may_act(board, settings, headers, statuses):
    client, _ = await board(**settings)

    assert await rights(client, headers) == statuses


async def test_every_route_that_tells_of_a_shop_is_guarded(board):
    client, _ = await board(has_token=True)
    paths = {route.resource.canonical for route in client.app.router.routes()}

    opened = {path for path in paths if (await client.get(path)).status != 401}

    assert {path for path in opened if not path.endswith((".js", ".css"))} == {"/", "/healthz", "/readyz"}


async def test_a_changed_token_ends_the_old_one_and_its_streams(board, tmp_path):
    client, known = await board(has_token=True)
    stream = await client.get("/page/stream?shop=s", headers=BEARER)
    await stream.content.readuntil(b"\n\n")

    (tmp_path / "token").write_text("another-long-token")
    known.take_plan(plan_record("s", revision=2))

    assert (await stream.read(), await rights(client, BEARER)) == (b"", (401, 401))


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "board.test"])
def test_beyond_loopback_it_needs_a_token_a_proxy_or_open_reading(host):
    with pytest.raises(InputError, match="--open-reading"):
        Access(BoardSettings(http_host=host))
    assert not Access(BoardSettings(http_host=host, open_reading=True)).allows_actions
    assert Access(BoardSettings(http_host=host), TOKEN).allows_actions
    assert Access(BoardSettings(http_host=host, trusted_proxies="127.0.0.1")).allows_actions


def test_a_short_token_and_a_proxy_that_is_everybody_are_refused(tmp_path):
    (tmp_path / "token").write_text("short")
    flags = ["board", "--bootstrap-servers", f"127.0.0.1:{reserve_port()}", "--http-port", "0"]

    short, wide = run_cli(*flags, "--token-file", tmp_path / "token"), run_cli(*flags, "--trusted-proxies", "::/0")

    assert (short.returncode, "at least 16" in short.stderr) == (2, True)
    assert (wide.returncode, "anybody" in wide.stderr) == (2, True)


@pytest.mark.parametrize("name", ["a/plan", "..", "{x} 50% ?#", "线\n2"])
async def test_the_api_lists_a_shop_of_any_id_and_gives_its_plan_unchanged(board, name):
    client, known = await board()
    known.take_plan(plan := plan_record(name, stale={"code": "c", "message": "m", "latest_event_id": "e"}))
    known.take_plan(record("s", None))
    known.take_plan(record("stranger", b"{"))
    url = URL(f"{client.make_url('/api/shops/')}{quote(name, safe='').replace('.', '%2E')}/plan", encoded=True)

    listed, response = await (await client.get("/api/shops")).json(), await client.session.get(url)

    counts = {"operations": 0, "running": 0, "late_orders": 0, "unscheduled": 0}
    assert listed == [{"shop_id": name, "revision": 1, "now": 0, "now_at": None, "stale": True} | counts]
    assert await response.read() == plan.value
    assert (await client.session.get(url, headers={"If-None-Match": response.headers["ETag"]})).status == 304
    assert (await client.get("/api/shops/s/plan")).status == 404


async def test_while_kafka_is_away_it_says_so_and_takes_no_action(board):
    client, known = await board(has_token=True)
    known.fault = "nothing answers"

    assert await rights(client, BEARER) == (200, 503)
    assert (await client.get("/api/shops", headers=BEARER)).headers["Paretoshop-Kafka"] == "away"
    known.is_loaded = False
    assert [(await client.get(path, headers=BEARER)).status for path in ("/api/shops", "/readyz")] == [503, 503]


async def test_bodies_and_streams_have_limits(board):
    client, _ = await board(has_token=True, max_streams=1)

    async def post(**body):
        return (await client.post("/page/actions?shop=s", headers=BEARER, **body)).status

    assert [await post(json="x" * 70_000), await post(data={"type": "machine_up"})] == [413, 415]
    assert await post(json={"type": "shop_deleted", "event_id": "board-1"}) == 400
    assert [(await client.get("/page/stream", headers=BEARER)).status for _ in range(2)] == [200, 503]


async def test_a_browser_that_reads_nothing_holds_up_no_other_and_is_dropped(board, monkeypatch):
    monkeypatch.setattr(documents, "SEND_SECONDS", 1)
    monkeypatch.setattr(streams, "LIST_SECONDS", 0)
    client, known = await board(max_streams=2)
    _, stalled = await asyncio.open_connection("127.0.0.1", client.port)
    stalled.transport.pause_reading()
    stalled.write(b"GET /page/stream HTTP/1.1\r\nHost: localhost\r\n\r\n")
    lively, notices = await client.get("/page/stream?shop=s"), set()

    for revision in range(30):  # The list grows to more than the sockets' buffers hold.
        known.take_plan(plan_record(random.Random(revision).randbytes(100_000).hex()))
        known.take_plan(plan_record("s", revision=revision + 2))
        notices.add(await lively.content.readuntil(b"\n\n"))
        await asyncio.sleep(0.01)

    assert len(notices) == 30
    async with asyncio.timeout(60):
        while (await client.get("/page/stream?shop=s")).status == 503:
            await asyncio.sleep(0.1)
    stalled.close()


def test_an_event_with_no_plan_for_too_long_marks_the_plan_as_overdue(monkeypatch):
    day, known = Day("saw", budget_seconds=0.001), shops.Shops()
    known.take_plan(plan_record("s"))
    monkeypatch.setattr(shops, "PATIENCE_SECONDS", -1)

    known.take_state(record("s", encode_state(day.state)))
    assert known.why_behind("s") == "overdue"
    day.plan()
    known.take_state(record("s", encode_state(day.state)))
    assert known.why_behind("s") is None


def act(day, kind, event_id):
    day.take(json.loads(encode(event_of({"type": kind, "event_id": event_id, "machine": "saw"}, "s", day.state))))


def test_an_action_happens_at_the_real_time_only_in_a_shop_that_keeps_it():
    def hours_to_action(age_days):
        origin = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(time.time() - age_days * 86_400))
        day = Day("saw", clock={"origin": origin, "unit": "minute"})
        day.state = replace(day.state, source=Source(0, int(1000 * time.time())))
        act(day, "machine_up", "board-1")
        return round(day.plan()["now"] / 60)

    assert [hours_to_action(2), hours_to_action(100)] == [48, 0]


def test_an_action_that_has_waited_counts_from_its_tap_though_the_shop_has_moved_on():
    real = Day(
        "saw",
        clock={"origin": time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(time.time() - 3600)), "unit": "minute"},
        real_time=True,
    )
    replay = Day("saw")
    down = {"type": "machine_down", "event_id": "board-1", "machine": "saw"}
    for day in (real, replay):
        day.up(55, "saw")

    moments = [event_of(down, "s", day.state, Delay(20 * 60_000, shown_now=30)).at for day in (real, replay)]

    assert (round(Timeline(real.state.facts.definition.clock).point(moments[0]) / 60_000), moments[1]) == (40, 30)


def test_a_machine_goes_down_and_up_again_and_again_while_the_shops_now_stands_still():
    day, seen = Day("saw"), []
    day.order(0, "A", step("cut", {"saw": 5}))
    for number, kind in enumerate(["machine_down", "machine_up"] * 2):
        act(day, kind, f"board-{number}")
        seen.append(len(day.plan()["unscheduled"]))

    assert seen == [1, 0, 1, 0]


@pytest.mark.parametrize(("of_plan", "of_state"), [(2, 1), (1, 2)])
def test_a_page_is_told_of_a_revision_only_once_both_its_plan_and_its_state_have_come(of_plan, of_state):
    day, known = Day("saw", budget_seconds=0.001), shops.Shops()
    day.plan()
    state = replace(day.state, plan=replace(day.state.plan, revision=of_state))

    known.take_plan(plan_record("s", revision=of_plan))
    known.take_state(record("s", encode_state(state)))

    assert streams.Streams(known, most=1).notice("s")["revision"] == 1
