"""Records as senders' clients make them, and records that must not wedge a partition."""

import codecs
import json
import random

import pytest

from paretoshop_schemas.codec.limits import MOST_BYTES
from tests.integration.judge import faults_of
from tests.service.support import eventually, quick_request, slow_request

pytestmark = pytest.mark.usefixtures("real_kafka")

NOISE = random.Random(0).randbytes(30_000)


def encoded(request_id, **fields):
    return json.dumps(quick_request(request_id, **fields)).encode()


@pytest.mark.parametrize("codec", ["gzip", "snappy", "lz4", "zstd"])
def test_every_compression_codec_is_read(served, codec):
    served.send(*(encoded(f"{codec}-{number}") for number in range(3)), compression=codec)

    assert [served.result(f"{codec}-{number}")["status"] for number in range(3)] == ["ok"] * 3


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("byte-order mark", lambda text: codecs.BOM_UTF8 + text.encode()),
        ("UTF-16", lambda text: text.encode("utf-16")),
        ("Confluent's framing", lambda text: b"\0\0\0\x01\x7b" + text.encode()),
        ("loose values", lambda text: text.replace(": 5}", ': "5"}').replace(": 2}", ": 2.0}").encode()),
    ],
)
def test_ordinary_spellings_are_served(served, name, write):
    served.send(write(json.dumps(quick_request(name, seed=None))))

    result = served.result(name)
    assert (result["chosen"]["objectives"]["makespan"], result["warnings"]) == (7, [])


def test_a_header_whose_name_is_not_utf8_does_no_harm(served):
    served.send(encoded("odd header"), headers=[(b"gr\xf6\xdfe", b"1"), ("correlation-id", None)])

    assert served.wait_for("results", b"odd header").headers() == [("correlation-id", None)]


@pytest.mark.parametrize(
    ("codec", "size", "cause", "omitted"),
    [("zstd", MOST_BYTES, "the message has 67,1", None), ("gzip", 2 * MOST_BYTES, "inflates to more", b"value")],
)
def test_a_record_that_inflates_past_the_limit_is_refused_under_its_id(served, codec, size, cause, omitted):
    name = f"bomb-{codec}"
    served.send(encoded(name) + b" " * size, encoded(f"after {name}"), key=name.encode(), compression=codec)

    error = served.result(name)["error"]
    assert (error["code"], cause in error["message"]) == ("too_large", True)
    assert dict(served.wait_for("dead-letters", name.encode()).headers()).get("omitted") == omitted
    assert served.result(f"after {name}")["status"] == "ok"


def test_a_result_too_large_for_its_topic_sheds_alternatives_and_keeps_each_objectives_best(site):
    site.serve(workers=1)
    request = slow_request("whole") | {"seed": 1, "max_evaluations": 20_000, "max_alternatives": 30}
    site.send(request)
    whole = site.result("whole")
    site.resize("results", 50_000)

    site.send(request | {"request_id": "shed"})
    shed = site.result("shed")

    def best(result):
        schedules = [result["chosen"], *result["alternatives"]]
        return {name: min(schedule["objectives"][name] for schedule in schedules) for name in result["lower_bounds"]}

    kept, of = len(shed["alternatives"]), len(whole["alternatives"])
    assert faults_of(request | {"request_id": "shed"}, shed) == []
    assert (shed["chosen"], best(shed)) == (whole["chosen"], best(whole))
    assert shed["warnings"] == [
        f"{of - kept} of {of} alternatives were left out to fit {site.prefix}.results; "
        "raise that topic's max.message.bytes to get them"
    ]


def test_what_is_too_large_for_its_topic_does_not_block_the_partition(site):
    site.create_topic("results", max_message_bytes=10_000)
    site.create_topic("dead-letters", max_message_bytes=10_000)
    site.serve()
    wide = quick_request("wide")
    wide["instance"]["jobs"][0]["id"] = NOISE.hex()

    site.send(wide)
    site.send(b"not JSON", key=NOISE)
    site.send(*(quick_request(f"next-{number}") for number in range(5)))

    eventually(lambda: len(site.read("results")) == 7)
    assert [site.result(f"next-{number}")["status"] for number in range(5)] == ["ok"] * 5
    error = site.result("wide")["error"]
    assert error["code"] == "result_too_large"
    assert "raise that topic's max.message.bytes, which is 10,000" in error["message"]
    assert "offset 1 " in json.loads(site.wait_for("results", None).value())["error"]["message"]
    letters = [dict(letter.headers()) for letter in site.read("dead-letters")]
    assert sorted((letter["offset"], letter["omitted"]) for letter in letters) == [
        (b"0", b"value"),
        (b"1", b"value,key,headers"),
    ]


def test_a_record_with_no_key_or_id_does_not_block_topics_that_were_made_compacted(site):
    for name in ("results", "dead-letters"):
        site.create_topic(name, cleanup_policy="compact")
    site.serve(workers=1)

    site.send(b"not JSON")

    key = f"{site.prefix}.requests:0:0".encode()
    assert json.loads(site.wait_for("results", key).value())["error"]["code"] == "not_json"
    assert site.wait_for("dead-letters", key).value() == b"not JSON"
