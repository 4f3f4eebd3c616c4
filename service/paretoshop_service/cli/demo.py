"""`paretoshop demo`: the real service and a real sender, with an embedded broker between them."""

import asyncio
import functools
import importlib.resources
import secrets
from datetime import UTC, datetime
from typing import Annotated

import typer

from paretoshop_schemas import Plan, Result, decode_plan, decode_request, decode_result, encode
from paretoshop_schemas.codec.event_decoding import decode_event
from paretoshop_schemas.messages.event import Event
from paretoshop_service.cli.common.display import COMPILING, present, printable
from paretoshop_service.cli.common.event_files import read_events
from paretoshop_service.cli.common.plans import print_news
from paretoshop_service.client.requests import submit
from paretoshop_service.client.shops import current_plan, publish_events
from paretoshop_service.demo.broker import embedded_broker, free_port
from paretoshop_service.demo.day import SHOP, STEP_MINUTES, STEP_SECONDS, play_day
from paretoshop_service.demo.plant import PLANT, plant_events
from paretoshop_service.runtime.errors import ServiceError
from paretoshop_service.runtime.logs import configure_logs
from paretoshop_service.runtime.settings import BoardSettings, Settings
from paretoshop_service.runtime.signals import stop_signal
from paretoshop_service.service import Service, until

DEFAULTS = Settings()
EXAMPLES = importlib.resources.files("paretoshop_service.demo")
KAFKA_PORT = 9092
TOUR_SECONDS = 60

tell = functools.partial(print, flush=True)


def demo(
    keep: Annotated[bool, typer.Option("--keep", help="Stay up, with the board and a factory day.")] = False,
) -> None:
    """Send a request and a short factory day through an embedded broker and the service."""
    configure_logs("error", library_level="critical")
    asyncio.run(_demo(keep))


async def _demo(keep: bool) -> None:
    stop = stop_signal()
    with embedded_broker(free_port(KAFKA_PORT if keep else 0)) as address:
        tell(f"Started an embedded Kafka broker on {address}. Starting the service.")
        http_port = free_port(DEFAULTS.http_port if keep else 0)
        settings = Settings(
            bootstrap_servers=address, http_port=http_port, partitions=1, workers=min(DEFAULTS.workers, 2)
        )
        service = Service(settings, on_compile=functools.cache(lambda: tell(COMPILING)), broker_long_polls=False)
        async with service.running(), asyncio.TaskGroup() as group:
            tour = group.create_task(_tour(service, settings, keep, stop))
            await stop.wait()
            tour.cancel()


async def _tour(service: Service, settings: Settings, keep: bool, stop: asyncio.Event) -> None:
    await until(lambda: service.has_workers)
    try:
        async with asyncio.timeout(TOUR_SECONDS):
            await until(lambda: service.why_not_ready() is None)
            await _send_examples(settings)
            await _play_factory_day(settings)
    except TimeoutError:
        raise ServiceError(f"the service did not answer ({service.why_not_ready() or 'though it is ready'})") from None
    if not keep:
        tell("\nNext: `paretoshop solve FILE` needs no broker, and `paretoshop demo --keep` opens the live board.")
        stop.set()
        return
    await _stay_up(settings, stop)


async def _stay_up(settings: Settings, stop: asyncio.Event) -> None:
    from paretoshop_service.board.server import serve_board  # aiohttp would slow the start of every command.

    address, token = settings.bootstrap_servers, secrets.token_urlsafe(16)
    board = BoardSettings(bootstrap_servers=address, http_port=free_port(BoardSettings.http_port), open_reading=True)
    await publish_events(settings, [(PLANT, encode(event)) for event in plant_events(datetime.now(UTC))])
    async with serve_board(board, token) as url:
        tell(f"\nStill up; Ctrl-C stops it. Metrics: http://{settings.http_host}:{settings.http_port}/metrics")
        tell(f"Try: paretoshop submit FILE --wait --bootstrap-servers {address}")
        tell(f"And: paretoshop plan {SHOP} --bootstrap-servers {address}")
        tell(f"\nOpen the board: {url}#token={token}")
        tell(f"{PLANT} is a plant of about 1,000 operations, which follows the wall clock.")
        tell(f"In {SHOP} the day goes on, by {STEP_MINUTES} minutes every {STEP_SECONDS} seconds.\n")
        configure_logs("warning", library_level="critical")
        await play_day(settings, tell)
        await stop.wait()


async def _send_examples(settings: Settings) -> None:
    example = (EXAMPLES / "cabinets.json").read_bytes()
    request, _ = decode_request(example)
    jobs, machines = request.instance.jobs, request.instance.machines
    plant = f"{len(jobs)} jobs, {len(machines)} machines, and shifts, crews and a die"
    tell(f"\n1. Sending a cabinet works to {settings.requests_topic}: {plant}.")
    present(await _ask(settings, request.request_id, example), as_json=False)

    tell("\n2. Sending it again, with a crew's name mistyped.")
    result = await _ask(
        settings, request.request_id, example.replace(b'"resource": "setters"', b'"resource": "seters"')
    )
    tell(printable(f"{result.status}: {result.error.message if result.error else ''}"))


async def _play_factory_day(settings: Settings) -> None:
    events = read_events((EXAMPLES / "factory-day.jsonl").read_bytes())
    tell(f"\n3. A live shop: events go to {settings.events_topic}, and each new plan comes on {settings.plans_topic}.")
    for story, scene in (
        ("06:00  The shop is defined, and its orders come in.", events[:-3]),
        ("06:30  Work is under way, and a rush order is due at 10:00.", events[-3:-1]),
        ("06:35  The early shift's welder goes home sick.", events[-1:]),
    ):
        await publish_events(settings, scene)
        plan = await _plan_after(settings, decode_event(scene[-1][1])[0])
        tell(f"\n{story} Revision {plan.revision}, in minutes from 06:00:")
        print_news(plan)


async def _plan_after(settings: Settings, event: Event) -> Plan:
    while True:
        found = await current_plan(settings, event.shop_id)
        if found and (plan := decode_plan(found)).last_event_id == event.event_id:
            return plan
        await asyncio.sleep(0.2)


async def _ask(settings: Settings, key: str, value: bytes) -> Result:
    answer = await submit(
        settings, key, value, wait=True, on_sent=lambda: tell(f"   Waiting on {settings.results_topic}.\n")
    )
    assert answer is not None
    return decode_result(answer)
