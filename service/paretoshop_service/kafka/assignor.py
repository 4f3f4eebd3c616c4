"""Shares each topic's partitions evenly among the replicas, and moves as few as that allows.

A partition that moves loses its running solves. aiokafka's round robin moves most of them, and its sticky assignor
balances only the total, so that one replica may get all the requests.
"""

import time
from collections.abc import Iterable, Mapping, Sequence

import msgspec
from aiokafka.cluster import ClusterMetadata
from aiokafka.coordinator.protocol import ConsumerProtocolMemberAssignment, ConsumerProtocolMemberMetadata


class _Holding(msgspec.Struct):
    """What a member was given last. `round` rises with each assignment, and shows up a member that missed some."""

    round: int = 0
    partitions: dict[str, list[int]] = {}


class SteadyAssignor:
    # Replicas of different releases meet in one group during an upgrade, so the name stays and fields are only added.
    name = "paretoshop-1"

    def __init__(self) -> None:
        self._holding = msgspec.json.encode(_Holding())

    def metadata(self, topics: Iterable[str]) -> ConsumerProtocolMemberMetadata:
        return ConsumerProtocolMemberMetadata(0, sorted(topics), self._holding)

    def on_assignment(self, assignment: ConsumerProtocolMemberAssignment) -> None:
        self._holding = assignment.user_data or self._holding

    def assign(
        self, cluster: ClusterMetadata, members: Mapping[str, ConsumerProtocolMemberMetadata]
    ) -> dict[str, ConsumerProtocolMemberAssignment]:
        before = {name: msgspec.json.decode(member.user_data, type=_Holding) for name, member in members.items()}
        newest_first = sorted(members, key=lambda name: (-before[name].round, name))
        this_round = max(before[newest_first[0]].round + 1, time.time_ns())  # The clock serves a group of newcomers.
        after = {name: _Holding(this_round) for name in members}
        for topic in sorted({topic for member in members.values() for topic in member.subscription}):
            held = {
                name: before[name].partitions.get(topic, [])
                for name in newest_first
                if topic in members[name].subscription
            }
            for name, partitions in share(cluster.partitions_for_topic(topic) or (), held).items():
                after[name].partitions[topic] = partitions
        return {
            name: ConsumerProtocolMemberAssignment(0, list(holding.partitions.items()), msgspec.json.encode(holding))
            for name, holding in after.items()
        }


def share(partitions: Iterable[int], held: Mapping[str, Sequence[int]]) -> dict[str, list[int]]:
    """A partition that two members hold counts as the first one's."""
    free = set(partitions)
    least, spare = divmod(len(free), len(held))
    shares = {}
    for name, own in held.items():
        shares[name] = sorted(free.intersection(own))
        free.difference_update(own)
    quotas = {name: least + (rank < spare) for rank, name in enumerate(sorted(held, key=lambda n: -len(shares[n])))}
    for name, quota in quotas.items():
        free.update(shares[name][quota:])
        del shares[name][quota:]
    for name, quota in quotas.items():
        shares[name] += [free.pop() for _ in range(quota - len(shares[name]))]
    return shares
