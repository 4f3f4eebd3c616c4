"""From a plan's commit until Chromium shows it, with many pages open: `python -m benchmarks.board`."""

import asyncio
import contextlib
import json
import multiprocessing
import statistics
import tempfile
import time
from datetime import datetime
from multiprocessing.synchronize import Semaphore
from pathlib import Path

import aiohttp
import msgspec
from confluent_kafka import OFFSET_END, TopicPartition

from benchmarks.report import table
from benchmarks.shops import real_shop
from tests.browser import Board, chromium
from tests.integration.apache_kafka import ApacheKafka
from tests.integration.shop import Shop
from tests.integration.site import Site
from tests.service.support import eventually

OPERATIONS, OTHER_PAGES, PLANS = 2000, 99, 20
# Notes when each revision has been painted.
WATCH = """() => {
  window.shownAt = {};
  new MutationObserver(() => {
    const { revision } = document.body.dataset;
    requestAnimationFrame(() => setTimeout(() => (shownAt[revision] ??= Date.now() / 1000)));
  }).observe(document.body, { attributes: true });
}"""


def other_pages(port: int, fetches: Semaphore) -> None:
    """Each follows its stream and fetches what is new, as a page does, but neither unpacks nor draws it."""

    async def follow() -> None:
        options = {"auto_decompress": False, "timeout": aiohttp.ClientTimeout(), "headers": {"Accept-Encoding": "gzip"}}
        async with aiohttp.ClientSession(f"http://127.0.0.1:{port}", **options) as session:
            known: dict[str, str] = {}
            async for line in (await session.get("/page/stream?shop=big")).content:
                notice = json.loads(line.removeprefix(b"data: ")) if line.strip() else known
                for part in (part for part in ("plan", "details") if notice[part] != known.get(part)):
                    await (await session.get(f"/page/{part}?shop=big", raise_for_status=True)).read()
                    if part == "plan":
                        fetches.release()
                known = notice

    async def follow_all() -> None:
        await asyncio.gather(*(follow() for _ in range(OTHER_PAGES)))

    asyncio.run(follow_all())


def open_shop(site: Site) -> Shop:
    shop, instance = Shop(site, "big"), msgspec.to_builtins(real_shop(OPERATIONS, seed=1))
    orders = instance.pop("jobs")
    shop.send(shop.event("shop_defined", budget_seconds=2, **instance), compression="zstd")
    shop.send(*(shop.event("order_placed", order=order) for order in orders), compression="zstd")
    return shop


def measure(site: Site, stack: contextlib.ExitStack) -> None:
    service, shop = site.serve(), open_shop(site)
    plan, server = shop.current(), site.board()
    spawning = multiprocessing.get_context("spawn")
    others = spawning.Process(target=other_pages, args=(server.port, fetches := spawning.Semaphore(0)))
    others.start()
    stack.callback(others.kill)
    home = f"http://127.0.0.1:{server.port}/"
    board = Board(stack.enter_context(chromium()), home, {"shop": "big"}, width=1920, height=1080)
    board.wait_for_revision(plan["revision"])
    board.page.evaluate(WATCH)
    peer = stack.enter_context(site.consumer(**{"fetch.wait.max.ms": 500, "enable.partition.eof": False}))
    peer.assign([TopicPartition(f"{site.prefix}.plans", 0, OFFSET_END)])
    peer.poll(2)
    shown, read, sizes = [], [], []
    for turn, row in enumerate(plan["chosen"]["operations"][:PLANS], 1):
        assert all(fetches.acquire(timeout=60) for _ in range(OTHER_PAGES))
        shop.send(shop.event("machine_down", at=turn, machine=row["machine"], until=turn + 60))
        value = peer.poll(60).value()
        read_at = time.time()
        time.sleep(1.5)  # So that the benchmark's own polling takes nothing from the page.
        plan = json.loads(value)
        (entry,) = service.logged("planned", revision=plan["revision"])
        committed_at = datetime.fromisoformat(entry["timestamp"]).timestamp()
        shown.append(eventually(lambda at=plan["revision"]: board.page.evaluate(f"shownAt[{at}]")) - committed_at)
        read.append(read_at - committed_at)
        sizes.append(len(value))
    assert board.trouble == []
    print(f"{len(plan['chosen']['operations'])} operations, {statistics.median(sizes) / 1e6:.1f} MB in the median plan")
    rows = [
        [
            name,
            f"{statistics.median(waits):.2f}",
            f"{max(waits):.2f}",
            f"{statistics.median(waits) / statistics.median(read):.1f}",
        ]
        for name, waits in {"on the screen": shown, "read by a plain consumer": read}.items()
    ]
    print(table(["From the commit until it is", "Median, s", "Longest, s", "Ratio"], rows))


def main() -> None:
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        kafka = stack.enter_context(ApacheKafka(folder)).start()
        measure(stack.enter_context(Site(kafka.address, folder, prints_logs=False)), stack)


if __name__ == "__main__":
    main()
