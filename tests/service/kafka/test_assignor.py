from types import SimpleNamespace

from hypothesis import given, settings
from hypothesis import strategies as st

from paretoshop_service.kafka.assignor import STATE_VERSION, SteadyAssignor
from paretoshop_service.live.facts.state import VERSION

TOPICS = ["p.events", "p.requests"]


def rebalance(members, count):
    """Each member's partitions of each topic."""
    cluster = SimpleNamespace(partitions_for_topic=lambda _: set(range(count)))
    given = SteadyAssignor().assign(cluster, {name: member.metadata(TOPICS) for name, member in members.items()})
    for name, member in members.items():
        member.on_assignment(given[name])
    return [{name: set(dict(given[name].assignment)[topic]) for name in members} for topic in TOPICS]


@settings(derandomize=True, deadline=None)
@given(st.integers(1, 13), st.lists(st.sampled_from("abcde"), min_size=1, max_size=20))
def test_each_topic_is_shared_evenly_and_a_member_only_gains_or_only_loses(count, comings_and_goings):
    members, before = {"z": SteadyAssignor()}, None
    for name in comings_and_goings:
        has_left = members.pop(name, None) is not None
        if not has_left:
            members[name] = SteadyAssignor()
        after = rebalance(members, count)
        for topic, shares in enumerate(after):
            sizes = [len(share) for share in shares.values()]
            assert sorted(number for share in shares.values() for number in share) == list(range(count))
            assert max(sizes) - min(sizes) <= 1
            for stayer in shares.keys() & (before[topic] if before else ()):
                old, new = before[topic][stayer], shares[stayer]
                assert old <= new if has_left else new <= old
        before = after


def test_a_member_that_missed_a_round_does_not_take_back_more_than_its_share():
    sleeper, others = SteadyAssignor(), {"b": SteadyAssignor(), "c": SteadyAssignor()}
    rebalance({"a": sleeper}, 6)
    before = rebalance(others, 6)[0]

    after = rebalance({"a": sleeper, **others}, 6)[0]

    assert [len(after[name] & before[name]) for name in others] == [2, 2]


def test_what_release_1_sends_to_the_group_is_read():
    member = SimpleNamespace(subscription=["requests"], user_data=b'{"round":4,"partitions":{"requests":[0]}}')
    cluster = SimpleNamespace(partitions_for_topic=lambda _: {0, 1})

    given = SteadyAssignor().assign(cluster, {"new": SteadyAssignor().metadata(["requests"]), "old": member})

    assert (SteadyAssignor.name, given["old"].assignment) == ("paretoshop-1", [("requests", [0])])


def test_events_go_only_to_the_members_that_read_the_newest_states():
    old = SimpleNamespace(subscription=TOPICS, user_data=b'{"round":4,"partitions":{"p.events":[0,1]}}')
    new, cluster = SteadyAssignor(), SimpleNamespace(partitions_for_topic=lambda _: {0, 1})
    new.on_assignment(SimpleNamespace(user_data=b'{"round":4,"partitions":{"p.requests":[1]}}'))  # from an old leader

    given = SteadyAssignor().assign(cluster, {"new": new.metadata(TOPICS), "old": old})

    assert given["old"].assignment == [("p.requests", [0])]
    assert given["new"].assignment == [("p.events", [0, 1]), ("p.requests", [1])]
    assert STATE_VERSION == VERSION
