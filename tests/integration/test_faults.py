"""The short fault run, and outages. These kill their broker, so they have one of their own."""

import signal

import pytest

from tests.integration.apache_kafka import ApacheKafka
from tests.integration.fault_run import FAULTS, QUICK_RESTART, FaultRun
from tests.integration.site import Site
from tests.service.support import eventually, quick_request, slow_request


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
    stays, leaves = site.serve(workers=1, wait=False), site.serve("--shutdown-seconds", "3", workers=1, wait=False)
    eventually(lambda: is_waiting(stays) and is_waiting(leaves))
    kafka.start()
    stays.wait_until_ready()
    leaves.wait_until_ready()
    site.send(slow_request("caught", budget_seconds=3))
    eventually(lambda: stays.logged("solving") or leaves.logged("solving"))

    kafka.kill()
    eventually(lambda: is_waiting(stays))
    assert (stays.get("/readyz")[0], stays.get("/healthz")[0]) == (503, 200)
    leaves.process.send_signal(signal.SIGTERM)
    assert leaves.process.wait(60) == 0
    kafka.start()
    site.send(quick_request("later"))

    assert site.result("caught")["status"] == site.result("later")["status"] == "ok"
    stays.wait_until_ready()
    assert site.answered_ids() == ["caught", "later"]


def test_no_request_or_event_is_lost_duplicated_or_invalid_whatever_fails(kafka, site):
    counts = FaultRun(kafka.start(), site, seed=1, count=1000).run(FAULTS)

    assert counts == {"lost": 0, "duplicated": 0, "invalid": 0, "shops astray": 0}


def test_with_fencing_taken_out_the_run_finds_duplicates(kafka, site):
    # A replica that is frozen within a transaction is fenced by its timeout all the same, so one freeze may not do.
    counts = FaultRun(kafka.start(), site, seed=1, count=800, sabotage="no fencing").run(["freeze_replica"] * 4)

    assert counts["duplicated"] > 0
