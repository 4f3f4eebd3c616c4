"""One answer for each request, on Apache Kafka, as a read_committed reader sees it."""

import gc
import json
import signal

import pytest
from aiokafka import TopicPartition
from aiokafka.errors import KafkaError

from paretoshop_service.delivery.commit import claim_partition, commit
from paretoshop_service.kafka.clients import Output, open_admin
from paretoshop_service.runtime.settings import Settings
from tests.integration.judge import faults_of
from tests.service.support import PATIENCE_SECONDS, eventually, has_ended, quick_request, slow_request

pytestmark = pytest.mark.usefixtures("real_kafka")


def test_a_request_that_overtook_a_long_one_is_not_answered_again_after_a_crash(site):
    first = site.serve()
    site.send(slow_request("long"), quick_request("short"))
    worker = first.wait_until_solving("long")

    assert site.result("short")["status"] == "ok"
    assert first.metric("paretoshop_busy_workers") == 1
    eventually(lambda: site.committed().metadata)
    position = site.committed()
    assert (position.offset, json.loads(position.metadata)["except"]) == (0, [0])

    first.process.kill()
    eventually(lambda: has_ended(worker))
    second = site.serve("--max-budget-seconds", "0.2")
    assert site.result("long")["status"] == "ok"
    assert second.stop() == 0
    assert site.answered_ids() == ["long", "short"]
    eventually(lambda: site.committed().offset == 2)


def test_sigterm_commits_the_best_so_far_and_leaves_waiting_requests_to_the_next_replica(site):
    first = site.serve("--log-level", "debug", workers=1)
    site.send(slow_request("running"), quick_request("waiting"))
    worker = first.wait_until_solving("running")
    first.wait_until_saved("running")

    assert first.stop() == 0

    assert has_ended(worker)
    assert site.result("running")["solve"]["stopped_by"] == "interrupted"
    assert site.answered_ids() == ["running"]
    site.serve(workers=1)
    assert site.result("waiting")["status"] == "ok"
    assert site.answered_ids() == ["running", "waiting"]


@pytest.mark.parametrize("blow", ["SIGKILL", "SIGSTOP"], ids=["crash", "hang"])
def test_a_lost_workers_request_gets_the_best_schedule_known_and_no_other_is_touched(site, blow):
    replica = site.serve("--log-level", "debug", sabotage=f"{blow} the worker of hit")
    request = slow_request("hit", budget_seconds=4)
    site.send(slow_request("bystander"))
    replica.wait_until_saved("bystander")

    site.send(request)
    worker = replica.wait_until_solving("hit")

    result = site.result("hit")
    assert faults_of(request, result) == []
    assert result["solve"]["stopped_by"] == "interrupted"
    assert "broke off" in result["warnings"][0]
    eventually(lambda: has_ended(worker) and replica.metric("paretoshop_workers") == 2)
    assert replica.stop() == 0
    assert [loss["pid"] for loss in replica.logged("a worker was lost", request_id="hit")] == [worker]
    assert len(replica.logged("solving", request_id="bystander")) == 1
    assert site.answered_ids() == ["bystander", "hit"]


def test_a_request_that_exhausts_each_worker_fails_after_three_attempts_with_a_dead_letter(site):
    replica = site.serve("--worker-memory-mb", "256", workers=1)
    glutton = json.dumps(quick_request("glutton", padding=[{}] * 2_900_000)).encode()

    site.send(glutton, quick_request("next"), key=b"line-2", compression="zstd")

    error = site.result("glutton")["error"]
    assert (error["code"], "--worker-memory-mb" in error["message"]) == ("out_of_memory", True)
    assert site.wait_for("dead-letters", b"line-2").value() == glutton
    assert site.result("next")["status"] == "ok"
    assert len(replica.logged("a worker was lost")) == 3


def test_a_budget_longer_than_the_session_and_the_poll_interval_causes_no_rebalance(site):
    """The poll interval is three sessions. The other requests keep the partition's buffer full meanwhile."""
    replica = site.serve("--session-timeout-seconds", "2", workers=1)
    site.send(slow_request("long", budget_seconds=7), *(quick_request(f"r{number}") for number in range(20)))

    assert site.result("long")["solve"]["stopped_by"] == "budget"
    assert site.result("r19")["status"] == "ok"
    assert len(replica.logged("partitions assigned")) == 1


def test_a_crash_after_each_step_of_the_commit_leaves_one_result_and_one_dead_letter(site):
    """Each replica takes over from the one that crashed before it, and gets one step further."""
    for name in ("requests", "results", "dead-letters"):
        site.create_topic(name)
    site.send(b"not JSON", key=b"k")

    seen = []
    for step in range(1, 7):
        replica = site.serve("--session-timeout-seconds", "1.5", sabotage=f"crash after {step}", workers=1, wait=False)
        assert replica.process.wait(PATIENCE_SECONDS) == -signal.SIGKILL
        if step == 6:
            site.wait_for("results", b"k")
        seen.append((len(site.read("results")), len(site.read("results", "read_uncommitted"))))
    site.serve(workers=1)
    site.send(quick_request("next"))
    site.result("next")

    assert seen == [(0, 0), (0, 0), (0, 0), (0, 1), (0, 2), (1, 3)]
    assert [record.key() for record in site.read("results")] == [b"k", b"next"]
    assert len(site.read("dead-letters")) == 1


def test_a_commit_that_went_through_though_it_seemed_to_fail_is_not_repeated(site):
    replica = site.serve(sabotage="lose acknowledgements", workers=1)

    for count, name in enumerate("abc", 1):
        site.send(quick_request(name))
        site.result(name)
        eventually(lambda count=count: len(replica.logged("claiming the partition anew")) >= count)
        replica.wait_until_ready()

    assert replica.stop() == 0
    assert len(replica.logged("claiming the partition anew")) == 3
    assert site.answered_ids() == ["a", "b", "c"]


def test_a_rebalance_keeps_the_solve_on_the_partition_that_stays(site):
    first = site.serve("--log-level", "debug", partitions=2)
    for partition in (0, 1):
        site.send(slow_request(f"on-{partition}"), partition=partition)
        first.wait_until_saved(f"on-{partition}")

    second = site.serve("--log-level", "debug", workers=1)
    (moved,) = eventually(lambda: second.logged("solving"))
    second.wait_until_saved(moved["request_id"])
    eventually(lambda: first.metric("paretoshop_busy_workers") == 1)

    # One after the other, since a commit that another rebalance interrupts may succeed without being logged.
    assert (first.stop(), second.stop()) == (0, 0)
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
    eventually(lambda: site.committed().offset == len(names))


async def test_an_owner_that_was_fenced_publishes_nothing(site):
    for name in ("requests", "results", "dead-letters"):
        site.create_topic(name)
    settings = Settings(bootstrap_servers=site.address, topic_prefix=site.prefix, group_id=site.prefix)
    partition = TopicPartition(settings.requests_topic, 0)

    async def answer(claim, offset, request_id):
        value = json.dumps({"request_id": request_id}).encode()
        await commit(claim, [Output(settings.results_topic, None, value, [])], offset + 1, lambda _: "")

    async with open_admin(settings) as admin, claim_partition(settings, admin, partition) as old:
        await answer(old, 0, "0 by the old owner")
        async with claim_partition(settings, admin, partition) as new:
            assert new.committed.offset == 1
            with pytest.raises(KafkaError):
                await answer(old, 1, "1 by the old owner")
            await answer(new, 1, "1 by the new owner")

    # The fenced producer leaves futures that log when collected, which breaks Python 3.11 if it happens in an import.
    del old
    gc.collect()
    assert site.answered_ids() == ["0 by the old owner", "1 by the new owner"]
