"""The short fault run, and outages. These kill their broker, so they have one of their own."""

import os
import signal

import pytest

from tests.integration.apache_kafka import ApacheKafka
from tests.integration.fault_run import FAULTS, FREEZABLE, NO_FENCING, QUICK_RESTART, FaultRun, SkippedMarkersError
from tests.integration.site import Site
from tests.service.support import PATIENCE_SECONDS, eventually, quick_request, slow_request


@pytest.fixture(scope="module")
def kafka(real_kafka, tmp_path_factory):
    with ApacheKafka(tmp_path_factory.mktemp("mortal-kafka"), properties=QUICK_RESTART) as node:
        yield node


@pytest.fixture
def site(kafka, tmp_path):
    with Site(kafka.address, tmp_path) as site:
        yield site


def test_the_service_waits_for_the_broker_at_its_start_and_later_and_loses_nothing(kafka, site):
    def is_waiting(replica):
        return f"nothing answers at {kafka.address}" in replica.get("/readyz")[1]

    kafka.kill()
    stays = site.serve("--log-level", "debug", partitions=2, wait=False)
    leaves = site.serve("--shutdown-seconds", "3", workers=1, partitions=2, wait=False)
    eventually(lambda: is_waiting(stays) and is_waiting(leaves))
    kafka.start()
    stays.wait_until_ready()
    leaves.wait_until_ready()
    eventually(lambda: len(stays.logged("partitions assigned")[-1]["partitions"]) == 2)
    # Each replica gets a solve that outlasts the test, unless it is ended.
    for partition in (0, 1):
        site.send(slow_request(f"caught-{partition}"), partition=partition)
    kept, left = (eventually(lambda one=one: one.logged("solving"))[0] for one in (stays, leaves))
    stays.wait_until_saved(kept["request_id"])

    kafka.kill()
    eventually(lambda: is_waiting(stays))
    os.kill(kept["pid"], signal.SIGKILL)  # Its best so far is now an answer with no broker to take it.
    eventually(lambda: stays.logged("a worker was lost"))
    assert (stays.get("/readyz")[0], stays.get("/healthz")[0]) == (503, 200)
    leaves.process.send_signal(signal.SIGTERM)
    assert leaves.process.wait(PATIENCE_SECONDS) == 0
    kafka.start()
    site.send(quick_request("later"))

    assert site.result(kept["request_id"])["status"] == site.result("later")["status"] == "ok"
    stays.wait_until_saved(left["request_id"])
    stays.wait_until_ready()
    assert stays.stop() == 0
    assert site.result(left["request_id"])["status"] == "ok"
    assert site.answered_ids() == ["caught-0", "caught-1", "later"]


def test_no_request_or_event_is_lost_duplicated_or_invalid_whatever_fails(kafka, site):
    try:
        counts = FaultRun(kafka.start(), site, seed=1, count=400).run(FAULTS)
    except SkippedMarkersError as error:
        pytest.skip(str(error))

    assert counts == {"lost": 0, "duplicated": 0, "invalid": 0, "shops astray": 0, "what-ifs astray": 0}


def test_a_replica_that_thaws_with_answers_in_hand_duplicates_none(kafka, site):
    counts = FaultRun(kafka.start(), site, seed=1, count=120, sabotage=FREEZABLE).run(["freeze_before_commit"])

    assert counts == {"lost": 0, "duplicated": 0, "invalid": 0, "shops astray": 0, "what-ifs astray": 0}


def test_with_fencing_taken_out_the_same_run_finds_duplicates(kafka, site):
    counts = FaultRun(kafka.start(), site, seed=1, count=120, sabotage=NO_FENCING).run(["freeze_before_commit"])

    assert counts["duplicated"] > 0
