"""Three brokers with Kafka's default settings."""

import json

import pytest
from confluent_kafka import admin

from tests.integration.cluster import Cluster
from tests.integration.cluster_run import ClusterRun
from tests.integration.shop import Shop
from tests.integration.site import Site
from tests.service.support import PATIENCE_SECONDS, eventually, quick_request, run_cli

pytestmark = pytest.mark.cluster


@pytest.fixture(scope="module")
def cluster(real_kafka, tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as nodes:
        yield nodes.start()


@pytest.fixture
def site(cluster, tmp_path):
    with Site(cluster.address, tmp_path) as site:
        yield site


def copies_of(site, name):
    topic = site.admin.list_topics(timeout=PATIENCE_SECONDS).topics.get(f"{site.prefix}.{name}")
    return topic and {len(partition.replicas) for partition in topic.partitions.values()}


def test_nothing_is_lost_or_duplicated_while_a_leader_is_killed_and_a_coordinator_frozen(cluster, site):
    run = ClusterRun(cluster, site, seed=1, count=10_000, rate=10)

    counts = run.run(["killed leader", "frozen group_coordinator"])

    assert counts == {"lost": 0, "duplicated": 0, "invalid": 0, "shops astray": 0, "what-ifs astray": 0}


def test_topics_get_three_copies_and_a_deleted_one_comes_back_with_its_settings(site):
    site.create_topic("results")
    replica, shop = site.serve(workers=1), Shop(site, "line")
    shop.send(shop.defined(budget_seconds=0.1))
    shop.current()

    site.delete_topic("plans")
    shop.send(shop.order("A"))
    eventually(lambda: len(replica.logged("topic created", topic=f"{site.prefix}.plans")) == 2)

    assert shop.current()["revision"] == 2
    assert [copies_of(site, name) for name in ("state", "plans")] == [{3}, {3}]
    assert site.config("plans").items() >= {"cleanup.policy": "compact", "min.insync.replicas": "2"}.items()
    warning = "it has 1 copy, so one lost disk loses its records"
    assert warning in str(replica.logged("a topic's settings", topic=f"{site.prefix}.results"))
    assert f"{site.prefix}.results: {warning}" in run_cli("doctor", *site.flags).stdout


def test_a_broker_that_comes_back_after_a_password_was_rotated_is_noticed_and_read_again(cluster, site, tmp_path):
    """The requests have one copy, so only that broker can serve them. `doctor` runs while it is away."""

    def set_password(text):
        info = admin.ScramCredentialInfo(admin.ScramMechanism.SCRAM_SHA_256, 4096)
        login = admin.UserScramCredentialUpsertion("u", info, text)
        site.admin.alter_user_scram_credentials([login])["u"].result(PATIENCE_SECONDS)
        (tmp_path / "password").write_bytes(text)

    set_password(b"first")
    site.create_topic("requests")
    login = ["--security-protocol", "SASL_PLAINTEXT", "--sasl-mechanism", "SCRAM-SHA-256", "--sasl-username", "u"]
    login += ["--sasl-password-file", str(tmp_path / "password"), "--bootstrap-servers", cluster.addresses("SASL")]
    replica, leader = site.serve(*login, workers=1), cluster.leader_of(f"{site.prefix}.requests", 0)

    set_password(b"second")
    with cluster.killed(leader):
        eventually(lambda: f"cannot read {site.prefix}.requests:0" in replica.get("/readyz")[1])
        assert replica.metric("paretoshop_stalled_partitions") >= 1
        cluster.wait_until_dropped(leader)
        doctor = run_cli("doctor", "--bootstrap-servers", cluster.address, "--topic-prefix", "fresh")
    site.send(quick_request("r"))

    assert site.result("r")["status"] == "ok"
    replica.wait_until_ready()
    assert (doctor.returncode, "lower" in doctor.stdout) == (0, False)
    assert f"broker {leader} holds partitions, and is down" in doctor.stdout
    assert "transactions: they work" in doctor.stdout
    assert json.loads(site.committed().metadata)["answered_below"] == 1
