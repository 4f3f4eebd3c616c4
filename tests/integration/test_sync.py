"""`paretoshop sync` on Apache Kafka, as cron would run it."""

import json
import os

import pytest

from tests.integration.shop import Shop
from tests.service.cli.test_sync import HEADER, export, rows
from tests.service.live.day import places, step
from tests.service.support import eventually, run_cli

pytestmark = pytest.mark.usefixtures("real_kafka")


def test_nightly_exports_keep_a_shop_current_among_the_reports_of_the_floor(site, tmp_path):
    shop, file = Shop(site, "plant"), tmp_path / "orders.csv"

    def sync(text, *flags):
        file.write_text(text)
        os.utime(file, (0, 0))
        return run_cli("sync", "plant", file, *site.flags, *flags)

    site.serve("--max-budget-seconds", "0.5", partitions=3)
    dry = sync(export(12), "--dry-run")
    assert (dry.returncode, "12 new" in dry.stdout, site.read("events")) == (0, True, [])
    assert sync(export(12), "--at", "2026-03-02 22:00").returncode == 0
    shop.partition = site.read("events")[0].partition()
    shop.send(shop.event("operation_completed", at="2026-03-04T07:00:00Z", order_id="J1", operation="10"))
    shop.current()

    cut = sync(export(4))
    second = sync(export(12).replace(rows("J0"), rows("K")), "--at", "2026-03-03 22:00")

    assert (cut.returncode, "close 8 of the 12 open orders" in cut.stderr) == (2, True)
    assert (second.returncode, "1 new, 0 changed, 1 gone, 11 unchanged" in second.stdout) == (0, True)
    assert {"J0/20", "J1/10", "J1/20", "K/10"} & places(shop.plans()[-1]).keys() == {"J1/20", "K/10"}

    site.replicas[0].stop()
    unheard = sync(export(12), "--at", "2026-03-04 22:00", "--wait", "1")
    assert (unheard.returncode, "stays queued" in unheard.stderr) == (1, True)
    assert sync(HEADER).returncode == 2


def test_a_list_of_20_000_operations_applies_whole_and_a_suspicious_one_not_at_all(site):
    site.serve("--max-budget-seconds", "1")
    shop = Shop(site, "large")
    route = [step(f"o{number}", {f"m{number}": 5, f"m{number + 10}": 7}) for number in range(10)]
    orders = [{"id": f"J{number}", "operations": route} for number in range(2000)]

    shop.send(shop.defined(), shop.event("orders_synced", orders=orders), compression="gzip")
    assert len(shop.current()["chosen"]["operations"]) == 20_000
    shop.send(shop.event("orders_synced", orders=orders[:10]))

    (letter,) = eventually(lambda: site.read("dead-letters"))
    assert (dict(letter.headers())["code"], json.loads(letter.value())["event_id"]) == (b"suspicious_sync", "e3")
