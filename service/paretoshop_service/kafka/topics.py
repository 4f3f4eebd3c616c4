"""The service's topics: making sure that they exist, and asking about them."""

import asyncio
from collections.abc import Mapping

from aiokafka import TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import NoError, TopicAlreadyExistsError, TopicAuthorizationFailedError, for_code

from paretoshop_service.kafka.clients import BROKER_FAULTS, DEADLINE_SECONDS, open_admin
from paretoshop_service.kafka.diagnosis import BrokerError
from paretoshop_service.runtime.errors import ServiceError
from paretoshop_service.runtime.logs import log
from paretoshop_service.runtime.settings import Connection, Settings

# Kafka's default of 1 MiB is tight for a large shop's front; hosted services commonly allow up to this.
MAX_MESSAGE_BYTES = 8 * 2**20
# Only closed segments are compacted, and Kafka's default closes one after a week or a gigabyte.
COMPACTION = {"cleanup.policy": "compact", "segment.ms": str(3_600_000), "segment.bytes": str(128 * 2**20)}
BROKER_DEFAULT = -1
CONFIG_SECONDS = 5


async def ensure_topics(admin: AIOKafkaAdminClient, settings: Settings, rehearse: bool = False) -> None:
    """Leaves a topic that exists as it is. Someone else may yet create a missing one, so that is a BrokerError."""
    counts = await partition_counts(admin)
    events, state = counts.get(settings.events_topic), counts.get(settings.state_topic)
    if problem := partition_mismatch(settings, counts):
        raise ServiceError(problem)
    missing = [name for name in settings.topics if name not in counts]
    if not missing:
        return
    if not settings.create_topics:
        raise BrokerError(
            f"create {', '.join(missing)}, or start with --create-topics; "
            "if they exist, this Kafka user lacks the permission to Describe them"
        )
    paired = dict.fromkeys([settings.events_topic, settings.state_topic], events or state)
    wanted = {name: paired.get(name) or settings.partitions for name in missing}
    topics = [_new_topic(name, count, name in settings.compacted_topics) for name, count in wanted.items()]
    response = await admin.create_topics(topics, validate_only=rehearse)
    for name, code, *detail in response.topic_errors:
        fault = for_code(code)
        if fault is NoError:
            log.info("topic created", topic=name, partitions=wanted[name])
        elif fault is TopicAuthorizationFailedError:
            raise BrokerError(
                f"permission denied: this Kafka user needs Describe on the topic {name}, or Create if it does not exist"
            )
        elif fault is not TopicAlreadyExistsError:
            raise BrokerError(f"the broker would not create {name}: {fault(*detail)}")


def partition_mismatch(connection: Connection, counts: Mapping[str, int]) -> str | None:
    events, state = counts.get(connection.events_topic), counts.get(connection.state_topic)
    if not events or not state or events == state:
        return None
    return (
        f"{connection.events_topic} has {events} partitions and {connection.state_topic} has {state}, but a shop's "
        "state lives in the partition with the number of its events': give both topics the same count"
    )


async def partition_counts(admin: AIOKafkaAdminClient) -> dict[str, int]:
    """Lists all topics, because asking for one by name can make the broker create it."""
    return {topic["topic"]: len(topic["partitions"]) for topic in await admin.describe_topics()}


async def partitions_of(connection: Connection, *names: str) -> dict[str, list[TopicPartition]]:
    """For a command, to which a missing topic is an error."""
    async with open_admin(connection) as admin, asyncio.timeout(DEADLINE_SECONDS):
        counts = await partition_counts(admin)
    for name in names:
        if not counts.get(name):
            raise ServiceError(
                f"there is no topic {name}, or this Kafka user lacks the permission to Describe it; "
                "start `paretoshop serve` first, or check --topic-prefix"
            )
    return {name: [TopicPartition(name, number) for number in range(counts[name])] for name in names}


async def config_of(admin: AIOKafkaAdminClient, name: str | int) -> dict[str, str]:
    """Of a topic, or of a broker by its number. Empty if the broker will not tell, as without DescribeConfigs."""
    kind = ConfigResourceType.TOPIC if isinstance(name, str) else ConfigResourceType.BROKER
    try:
        async with asyncio.timeout(CONFIG_SECONDS):
            (response,) = await admin.describe_configs([ConfigResource(kind, str(name))])
    except BROKER_FAULTS:
        return {}
    return {setting: value for *_, entries in response.resources for setting, value, *_ in entries}


async def message_limit(admin: AIOKafkaAdminClient, name: str) -> int | None:
    limit = (await config_of(admin, name)).get("max.message.bytes")
    return int(limit) if limit else None


def _new_topic(name: str, partitions: int, is_compacted: bool) -> NewTopic:
    config = {"max.message.bytes": str(MAX_MESSAGE_BYTES)} | (COMPACTION if is_compacted else {})
    topic = NewTopic(name, partitions, 1, topic_configs=config)
    topic.replication_factor = BROKER_DEFAULT  # aiokafka's constructor refuses what the broker accepts.
    return topic
