"""Shares each topic's partitions evenly among the replicas, and moves as few as that allows.

A partition that moves loses its running solves. aiokafka's round robin moves most of them, and its sticky assignor
balances only the total, so that one replica may get all the requests.

A replica exits when it meets a shop's state that is newer than its own. So during an upgrade, the events go only to the
replicas that read the newest states. That holds once one of those leads the group, since the leader alone assigns.
"""

import time
from collections.abc import Iterable, Mapping, Sequence

import msgspec
from aiokafka.cluster import ClusterMetadata
from aiokafka.coordinator.protocol import ConsumerProtocolMemberAssignment, ConsumerProtocolMemberMetadata
from msgspec.structs import replace

# The newest version of a shop's state that this release reads.
STATE_VERSION = 3


class _Holding(msgspec.Struct):
    """What a member was given last. `round` rises with each assignment, and shows up a member that missed some."""

    round: int = 0
    partitions: dict[str, list[int]] = {}
    state_version: int = 1  # The member's own word, since an older leader drops it.


class SteadyAssignor:
    # Replicas of different releases meet in one group during an upgrade, so the name stays and fields are only added.
    name = "paretoshop-1"

    def __init__(self) -> None:
        self._holding = msgspec.json.encode(_Holding())

    def metadata(self, topics: Iterable[str]) -> ConsumerProtocolMemberMetadata:
        holding = replace(msgspec.json.decode(self._holding, type=_Holding), state_version=STATE_VERSION)
        return ConsumerProtocolMemberMetadata(0, sorted(topics), msgspec.json.encode(holding))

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
            takers = [name for name in newest_first if topic in members[name].subscription]
            if topic.endswith(".events"):
                newest = max(before[name].state_version for name in takers)
                takers = [name for name in takers if before[name].state_version == newest]
            held = {name: before[name].partitions.get(topic, []) for name in takers}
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
