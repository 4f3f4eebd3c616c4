"""The service's topics: making sure that they exist, and asking about them."""

import asyncio

from aiokafka import TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import NoError, TopicAlreadyExistsError, TopicAuthorizationFailedError, for_code

from paretoshop_service.errors import ServiceError
from paretoshop_service.kafka.clients import BROKER_FAULTS
from paretoshop_service.kafka.diagnosis import BrokerError
from paretoshop_service.logs import log
from paretoshop_service.settings import Settings

# Kafka's default of 1 MiB is tight for a large shop's front; hosted services commonly allow up to this.
MAX_MESSAGE_BYTES = 8 * 2**20
BROKER_DEFAULT = -1
CONFIG_SECONDS = 5


async def ensure_topics(admin: AIOKafkaAdminClient, settings: Settings) -> None:
    """Leaves a topic that exists as it is. Someone else may yet create a missing one, so that is a BrokerError."""
    missing = await missing_topics(admin, *settings.topics)
    if not missing:
        return
    if not settings.create_topics:
        raise BrokerError(
            f"create {', '.join(missing)}, or start with --create-topics; "
            "if they exist, this Kafka user lacks the permission to Describe them"
        )
    response = await admin.create_topics([_new_topic(name, settings.partitions) for name in missing])
    for name, code, *detail in response.topic_errors:
        fault = for_code(code)
        if fault is NoError:
            log.info("topic created", topic=name, partitions=settings.partitions)
        elif fault is TopicAuthorizationFailedError:
            raise BrokerError(
                f"permission denied: this Kafka user needs Describe on the topic {name}, or Create if it does not exist"
            )
        elif fault is not TopicAlreadyExistsError:
            raise BrokerError(f"the broker would not create {name}: {fault(*detail)}")


async def missing_topics(admin: AIOKafkaAdminClient, *names: str) -> list[str]:
    """Lists all topics, because asking for one by name can make the broker create it."""
    existing = await admin.list_topics()
    return [name for name in names if name not in existing]


async def partitions_of(admin: AIOKafkaAdminClient, name: str) -> list[TopicPartition]:
    """For a command, to which a missing topic is an error."""
    for topic in await admin.describe_topics():
        if topic["topic"] == name:
            return [TopicPartition(name, number) for number in range(len(topic["partitions"]))]
    raise ServiceError(
        f"there is no topic {name}, or this Kafka user lacks the permission to Describe it; "
        "start `paretoshop serve` first, or check --topic-prefix"
    )


async def topic_config(admin: AIOKafkaAdminClient, name: str) -> dict[str, str]:
    """Empty if the broker will not tell, as when the user lacks DescribeConfigs."""
    try:
        async with asyncio.timeout(CONFIG_SECONDS):
            (response,) = await admin.describe_configs([ConfigResource(ConfigResourceType.TOPIC, name)])
    except BROKER_FAULTS:
        return {}
    return {setting: value for *_, entries in response.resources for setting, value, *_ in entries}


async def message_limit(admin: AIOKafkaAdminClient, name: str) -> int | None:
    limit = (await topic_config(admin, name)).get("max.message.bytes")
    return int(limit) if limit else None


def _new_topic(name: str, partitions: int) -> NewTopic:
    topic = NewTopic(name, partitions, 1, topic_configs={"max.message.bytes": str(MAX_MESSAGE_BYTES)})
    topic.replication_factor = BROKER_DEFAULT  # aiokafka's constructor refuses what the broker accepts.
    return topic
