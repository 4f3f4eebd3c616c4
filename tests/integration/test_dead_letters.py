import json
import random

import pytest

from tests.service.support import eventually, quick_request, run_cli

pytestmark = pytest.mark.usefixtures("real_kafka")


def test_letters_are_listed_and_replayed_once_even_one_that_lost_its_value(site):
    def letters(*arguments):
        return run_cli("dead-letters", *arguments, *site.flags)

    site.create_topic("results", max_message_bytes=10_000)
    site.create_topic("dead-letters", max_message_bytes=10_000)
    site.serve(workers=1, partitions=3)
    assert "No dead letters" in letters("list").stderr
    wide = quick_request("wide")
    wide["instance"]["jobs"][0]["id"] = random.Random(0).randbytes(30_000).hex()
    site.send(b"{oops", key=b"\x1b[2J\xff", partition=1)
    site.wait_for("dead-letters", b"\x1b[2J\xff")
    site.send(wide, key=b"w", partition=2, headers=[("correlation-id", b"c7")])
    site.wait_for("dead-letters", b"w")

    listed = [json.loads(line) for line in letters("list", "--json").stdout.splitlines()]
    assert [(letter["id"], letter["code"], letter["partition"]) for letter in listed] == [
        ("0:0", "not_json", 1),
        (listed[1]["id"], "result_too_large", 2),
    ]
    shown = letters("list", "--code", "not_json").stdout
    assert ("0:0  20" in shown, "line 1, column 2" in shown, "\x1b" in shown, "wide" in shown) == (True, True, 0, 0)

    site.resize("results", 1_000_000)
    assert "sent to" in letters("replay", "--code", "result_too_large").stdout
    second = eventually(lambda: [record for record in site.read("results") if record.key() == b"wide"][1:])[0]
    assert (json.loads(second.value())["status"], second.headers()) == ("ok", [("correlation-id", b"c7")])

    assert "Replayed 1 of 2" in letters("replay", "--all").stderr
    assert "replayed before" in letters("replay", "0:0").stdout
    assert letters("replay", "0:0", "--again").returncode == 0
    assert letters("replay", "9:9").returncode == 2
    assert [(r.key(), r.value()) for r in site.read("requests") if r.partition() == 1] == [
        (b"\x1b[2J\xff", b"{oops")
    ] * 3
