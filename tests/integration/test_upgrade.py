"""Replicas of each release and of today's code in one group, on Apache Kafka."""

import itertools
import json
from collections import Counter

import pytest

from paretoshop_service.kafka.assignor import STATE_VERSION
from paretoshop_service.live.storage.encoding import decode_state
from tests.integration.shop import Shop
from tests.release import RELEASES, release_environment
from tests.service.live.day import places
from tests.service.support import PATIENCE_SECONDS, eventually, quick_request, run_cli, slow_request

pytestmark = [pytest.mark.system, pytest.mark.usefixtures("real_kafka")]

# Each release must compile its own kernels, so CI takes only the last.
OLDER_RELEASES = [pytest.param(one, marks=pytest.mark.long) for one in RELEASES[:-1]]

PARTITIONS = 4
NEWER = f"written by a newer Paretoshop (format {STATE_VERSION})"
STATE_VERSIONS = {"07badb4": 1, "8c8adb1": 2}
# These cannot read the states that today's code writes.
OUTDATED = [release for release in RELEASES if STATE_VERSIONS[release] < STATE_VERSION]
TODAY = None


def start(site, release, *flags, partitions=PARTITIONS):
    environment = {} if release is TODAY else release_environment(release)
    return site.serve(*flags, workers=1, partitions=partitions, wait=False, environment=environment)


def held(replica, topic):
    """The partitions that it was given last."""
    names = [entry["partitions"] for entry in replica.logged("partitions assigned")] or [[]]
    return {int(name.rpartition(":")[2]) for name in names[-1] if f".{topic}:" in name}


def state_versions(site):
    return {record.partition(): json.loads(record.value())["version"] for record in site.read("state")}


class Flow:
    """Requests and orders for each partition. They keep coming for as long as the test waits for anything."""

    def __init__(self, site):
        self.site, self.producer, self.requests = site, site.producer(), []
        self.shops, self.turns = [Shop(site, f"s{n}", n) for n in range(PARTITIONS)], itertools.count()
        self.orders = {shop.name: set() for shop in self.shops}
        for shop in self.shops:
            shop.send(shop.defined(budget_seconds=0.05))

    def until(self, condition):
        eventually(lambda: self._send_more() or condition())

    def _send_more(self):
        turn = next(self.turns)
        if turn % 3:  # Slow enough for a replica with one worker to keep up.
            return
        shop, name = self.shops[turn % PARTITIONS], f"n{turn}"
        self.requests.append(name)
        self.orders[shop.name].add(f"{name}/o")
        for topic, message in (("events", shop.order(name)), ("requests", quick_request(name))):
            self.producer.produce(f"{self.site.prefix}.{topic}", json.dumps(message), shop.name, shop.partition)
        assert self.producer.flush(PATIENCE_SECONDS) == 0

    def until_served_by(self, replica, plans=True):
        """Until it has committed one more result and, if it plans, one more plan."""
        before = {event: len(replica.logged(event)) for event in ["answered", *["planned"] * plans]}
        self.until(lambda: all(len(replica.logged(event)) > count for event, count in before.items()))

    def until_each_shop_is_planned_by(self, replica):
        before = {shop.name: len(replica.logged("planned", shop_id=shop.name)) for shop in self.shops}
        self.until(lambda: all(len(replica.logged("planned", shop_id=name)) > count for name, count in before.items()))

    def stop(self, replica):
        replica.process.terminate()
        self.until(lambda: replica.process.poll() is not None)
        assert replica.process.returncode == 0


@pytest.mark.parametrize("release", [*OLDER_RELEASES, RELEASES[-1]])
def test_a_rolling_upgrade_loses_nothing_and_answers_nothing_twice(site, release):
    leader = start(site, release)
    leader.wait_until_ready()
    second, flow = start(site, release), Flow(site)
    flow.until_served_by(second)
    knows_progress = release != RELEASES[0]
    gauge = Shop(site, "gauge")
    work = {"order_id": "A", "operation": "o"}
    gauge.send(
        gauge.defined(budget_seconds=0.05),
        gauge.order("A"),
        gauge.event("operation_started", machine="m0", **work),
        gauge.event("operation_progress", at=4, remaining=30, **work),
    )
    flow.until(gauge.plans if knows_progress else lambda: site.read("dead-letters"))

    # A new replica joins, and then an old one leaves, as the chart has it. No partition goes from new to old.
    new = start(site, TODAY)
    flow.until_served_by(new)
    flow.stop(second)
    # From the second release on, an old leader too gives all events to the replicas that read the newest states.
    gets_all_events = release in OUTDATED and release != RELEASES[0]
    flow.until(lambda: len(held(new, "events")) == (PARTITIONS if gets_all_events else PARTITIONS / 2))
    flow.until(lambda: all(state_versions(site).get(number) == STATE_VERSION for number in held(new, "events")))
    flow.until_served_by(leader, plans=not gets_all_events)

    # The new one fails, so its states go to the old leader, which exits unless it can read them.
    new.process.kill()
    if release in OUTDATED:
        flow.until(lambda: leader.process.poll() is not None)
        assert (leader.process.returncode, NEWER in leader.log_file.read_text()) == (1, True)
    else:
        flow.until(lambda: len(held(leader, "events")) == PARTITIONS)
        flow.until_each_shop_is_planned_by(leader)
        flow.stop(leader)

    # Both are restarted. Now a new replica leads, and gives the old one events only if it can read the states.
    new = start(site, TODAY)
    flow.until(lambda: held(new, "events"))
    old = start(site, release)
    flow.until(lambda: old.logged("answered"))
    flow.until_served_by(new)
    assert len(held(old, "events")) == (0 if release in OUTDATED else PARTITIONS / 2)
    assert len(held(old, "requests")) == PARTITIONS / 2
    flow.stop(old)

    if not knows_progress:
        (letter,) = site.read("dead-letters")
        assert (dict(letter.headers())["code"], json.loads(letter.value())["event_id"]) == (b"invalid_value", "e4")
        assert run_cli("dead-letters", "replay", "--code", "invalid_value", *site.flags).returncode == 0
    assert places(gauge.current()) == {"A/o": ("m0", 0, 34)}
    assert {shop.name: set(places(shop.current())) for shop in flow.shops} == flow.orders
    eventually(lambda: set(site.answered_ids()) == set(flow.requests))
    assert new.stop() == 0
    for topic in ("plans", "state", "dead-letters"):
        site.wait_until_decided(topic)
    assert site.answered_ids() == sorted(flow.requests)
    assert Counter(json.loads(record.value())["status"] for record in site.read("results")).keys() == {"ok"}
    # An order that was applied twice would be one more.
    assert len(site.read("dead-letters")) == (0 if knows_progress else 1)
    states = {record.key().decode(): decode_state(record.value()) for record in site.read("state")}
    for shop in (*flow.shops, gauge):
        state = states[shop.name]
        assert state.turn == state.plan.turn == shop.count
        assert [plan["revision"] for plan in shop.plans()] == list(range(1, state.plan.revision + 1))


@pytest.mark.parametrize("release", RELEASES[1:])  # The first release has no what-ifs.
def test_a_what_if_that_an_old_replica_stored_is_answered_once_by_a_new_one(site, release):
    old, shop = start(site, release, partitions=1), Shop(site, "s")
    old.wait_until_ready()
    shop.send(shop.defined(budget_seconds=0.05), shop.order("A"))
    shop.current()
    site.send(slow_request("long"))  # It takes the only worker, so the what-if waits.
    old.wait_until_solving("long")
    shop.send(shop.event("what_if", schema_version=2, event_id="q", events=[shop.order("R")]))
    eventually(lambda: site.committed("events").offset == 3)
    old.process.kill()
    assert site.answered_ids() == []

    new = start(site, TODAY, "--max-budget-seconds", "0.2", partitions=1)

    assert set(places(site.result("q"))) == {"A/o", "R/o"}
    site.result("long")
    assert new.stop() == 0
    assert site.answered_ids() == ["long", "q"]


@pytest.mark.parametrize("release", OUTDATED)
def test_a_rollback_needs_the_new_states_deleted_and_those_shops_begin_anew(site, release):
    new, shop = start(site, TODAY, partitions=1), Shop(site, "s")
    new.wait_until_ready()
    shop.send(shop.defined(), shop.order("A"))
    shop.current()
    site.send(quick_request("before"))
    site.result("before")
    assert new.stop() == 0
    shop.send(shop.defined(), shop.order("B"))

    refusing = start(site, release, partitions=1)
    assert (refusing.process.wait(PATIENCE_SECONDS), NEWER in refusing.log_file.read_text()) == (1, True)
    assert site.committed("events").offset == 2

    site.send(None, to="state", key=b"s")
    site.send(quick_request("after"))
    start(site, release, partitions=1)

    assert (shop.current()["revision"], list(places(shop.current()))) == (1, ["B/o"])
    site.result("after")
    assert site.answered_ids() == ["after", "before"]
