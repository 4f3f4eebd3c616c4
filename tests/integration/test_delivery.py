"""One answer for each request, on Apache Kafka, as a read_committed reader sees it."""

import gc
import json
import os
import signal

import pytest
from aiokafka import ConsumerRecord, TopicPartition
from aiokafka.errors import KafkaError

from paretoshop_schemas import failed
from paretoshop_service.kafka.commit import claim_partition, commit
from paretoshop_service.kafka.replies import Reply
from paretoshop_service.settings import Settings
from paretoshop_service.workers.protocol import Answer
from tests.service.support import eventually, has_ended, quick_request, slow_request

pytestmark = pytest.mark.usefixtures("real_kafka")


def test_a_request_that_overtook_a_long_one_is_not_answered_again_after_a_crash(site):
    first = site.serve()
    site.send(slow_request("long"), quick_request("short"))
    worker = first.wait_until_solving("long")

    assert site.result("short")["status"] == "ok"
    assert first.metric("paretoshop_busy_workers") == 1
    position = site.committed()
    assert (position.offset, json.loads(position.metadata)["except"]) == (0, [0])

    first.process.kill()
    eventually(lambda: has_ended(worker))
    second = site.serve("--max-budget-seconds", "0.2")
    assert site.result("long")["status"] == "ok"
    assert second.stop() == 0
    assert site.answered_ids() == ["long", "short"]
    assert site.committed().offset == 2


def test_sigterm_commits_the_best_so_far_and_leaves_waiting_requests_to_the_next_replica(site):
    first = site.serve(workers=1)
    site.send(slow_request("running"), quick_request("waiting"))
    worker = first.wait_until_solving("running")

    assert first.stop() == 0

    assert has_ended(worker)
    assert site.result("running")["solve"]["stopped_by"] == "interrupted"
    assert site.answered_ids() == ["running"]
    site.serve(workers=1)
    assert site.result("waiting")["status"] == "ok"
    assert site.answered_ids() == ["running", "waiting"]


def test_a_killed_worker_fails_its_own_request_only(site):
    replica = site.serve()
    site.send(slow_request("doomed"), slow_request("bystander"), key=b"line-2")
    replica.wait_until_solving("bystander")

    os.kill(replica.wait_until_solving("doomed"), signal.SIGKILL)
    site.send(quick_request("next"))

    result = site.result("doomed")
    assert (result["status"], result["error"]["code"]) == ("failed", "worker_crashed")
    assert json.loads(site.wait_for("dead-letters", b"line-2").value())["request_id"] == "doomed"
    assert site.result("next")["status"] == "ok"
    assert replica.stop() == 0
    assert site.result("bystander")["status"] == "ok"


def test_a_rebalance_keeps_the_solve_on_the_partition_that_stays(site):
    first = site.serve(partitions=2)
    for partition in (0, 1):
        site.send(slow_request(f"on-{partition}"), partition=partition)
        first.wait_until_solving(f"on-{partition}")

    second = site.serve(workers=1)
    (moved,) = eventually(lambda: second.logged("solving"))
    eventually(lambda: first.metric("paretoshop_busy_workers") == 1)
    second.process.terminate()
    first.process.terminate()

    assert (first.process.wait(60), second.process.wait(60)) == (0, 0)
    assert site.answered_ids() == ["on-0", "on-1"]
    assert len(first.logged("solving")) == 2
    (kept,) = first.logged("answered")
    assert kept["request_id"] != moved["request_id"]


def test_a_backlog_is_answered_once_each_through_a_pool_that_is_full(site):
    site.create_topic("requests")
    names = [f"r{number:03}" for number in range(200)]
    site.send(*(quick_request(name, budget_seconds=0.005) for name in names), compression="gzip")

    replica = site.serve()
    eventually(lambda: replica.metric("paretoshop_results_total", status="ok") >= len(names))

    assert replica.stop() == 0
    assert site.answered_ids() == names
    assert site.committed().offset == len(names)


async def test_an_owner_that_was_fenced_publishes_nothing(site):
    for name in ("requests", "results", "dead-letters"):
        site.create_topic(name)
    settings = Settings(bootstrap_servers=site.address, topic_prefix=site.prefix, group_id=site.prefix)
    partition = TopicPartition(settings.requests_topic, 0)

    async def answer(claim, offset, request_id):
        claim.ledger.admit(offset)
        record = ConsumerRecord(*partition, offset, 0, 0, None, b"{}", None, 0, 0, ())
        await commit(claim, [Reply(record, Answer.of(failed("any", "any", request_id)), settings)])

    async with claim_partition(settings, partition) as old:
        await answer(old, 0, "0 by the old owner")
        async with claim_partition(settings, partition) as new:
            assert new.ledger.position == 1
            with pytest.raises(KafkaError):
                await answer(old, 1, "1 by the old owner")
            await answer(new, 1, "1 by the new owner")

    # The fenced producer leaves futures that log when collected, which breaks Python 3.11 if it happens in an import.
    del old
    gc.collect()
    eventually(lambda: len(site.answered_ids()) > 1)
    assert site.answered_ids() == ["0 by the old owner", "1 by the new owner"]
