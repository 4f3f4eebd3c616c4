"""`python -m tests.samples.record` has the last release serve a shop on Apache Kafka, and keeps all that it wrote."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.integration.apache_kafka import ApacheKafka
from tests.integration.shop import Shop
from tests.integration.site import Site
from tests.release import LAST_RELEASE, release_environment
from tests.samples import joinery
from tests.samples.records import SAMPLES, write_records
from tests.schemas.workshop import WORKSHOP
from tests.service.support import eventually, run_cli, slow_request

REWRITE = """
import sys
from paretoshop_schemas import decode_request, encode
from paretoshop_schemas.codec.event_decoding import decode_event
decode = decode_event if sys.argv[1] == "events" else decode_request
for line in sys.stdin.buffer:
    message, warnings = decode(line)
    print(line.decode().strip() if warnings else encode(message).decode())
"""
HEADERS = [("correlation-id", b"sample")]


def as_written_by_the_release(topic, messages):
    """A message that draws a warning stays as it is, since writing it anew would drop the cause."""
    command, lines = [sys.executable, "-P", "-c", REWRITE, topic], "\n".join(map(json.dumps, messages)).encode()
    return subprocess.check_output(
        command, input=lines, env=os.environ | release_environment(LAST_RELEASE)
    ).splitlines()


def send(shop, events):
    named = [shop.event(event["type"]) | event for event in events]
    shop.send(*as_written_by_the_release("events", named), headers=HEADERS)


def ask(shop, name, *events):
    question = {"schema_version": 2, "type": "what_if", "event_id": name, "shop_id": shop.name, "events": events}
    shop.send(*as_written_by_the_release("events", [question]), headers=HEADERS)


def live_through_a_day(site):
    shop, closed = Shop(site, "joinery"), Shop(site, "closed")
    send(closed, [joinery.event("shop_defined", 0, machines=[{"id": "saw"}])])
    closed.current()
    send(closed, [joinery.event("shop_deleted", 0)])
    send(shop, joinery.OPENING)
    shop.current()
    send(shop, joinery.MORNING)
    plan = shop.current()
    send(shop, [joinery.event("alternative_selected", 15, revision=plan["revision"], index=0)])
    shop.current()
    send(shop, joinery.NOON)
    shop.current()
    ask(shop, "answered", joinery.RUSH)
    ask(shop, "refused", joinery.RUSH | {"order": {"id": "rush", "product": "unknown"}})
    site.result("answered")
    site.result("refused")
    return shop


def leave_work_unanswered(site, replica, shop):
    """Two requests overtake a long one. With a second long one both workers are taken, so that what-ifs wait."""
    site.send(slow_request("long"), *as_written_by_the_release("requests", [WORKSHOP | {"max_alternatives": 1}]))
    site.result("workshop")
    site.send(WORKSHOP | {"request_id": "faulty", "objectives": ["unknown"]})
    site.result("faulty")
    site.send(slow_request("longer"))
    replica.wait_until_solving("longer")
    ask(shop, "rush", joinery.RUSH)
    ask(shop, "breakdown", joinery.BREAKDOWN)
    last = site.read("events")[-1].offset()
    eventually(lambda: site.committed("events").offset > last)


def keep(site, folder):
    folder.mkdir(exist_ok=True)
    for topic in ("events", "state", "plans", "results"):
        site.wait_until_decided(topic)
        write_records(folder / f"{topic}.jsonl", site.read(topic))
    # The other requests are only there to be slow or faulty.
    write_records(folder / "requests.jsonl", site.read("requests")[1:2])
    commits = {topic: site.committed(topic)._asdict() for topic in ("requests", "events")}
    (folder / "commits.json").write_text(json.dumps(commits, indent=1) + "\n")
    export = ["shops", "export", "joinery", "-o", folder / "export.json", *site.flags]
    run_cli(*export, env=os.environ | release_environment(LAST_RELEASE), check=True)


def main():
    with (
        tempfile.TemporaryDirectory() as scratch,
        ApacheKafka(Path(scratch)) as kafka,
        Site(kafka.start().address, Path(scratch), prints_logs=False) as site,
    ):
        replica = site.serve(environment=release_environment(LAST_RELEASE))
        leave_work_unanswered(site, replica, live_through_a_day(site))
        keep(site, SAMPLES / LAST_RELEASE)


if __name__ == "__main__":
    main()
