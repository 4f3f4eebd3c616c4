"""Makes sure that the service's topics exist."""

from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.errors import KafkaError, NoError, TopicAlreadyExistsError, for_code

from paretoshop_service.logs import log
from paretoshop_service.settings import Settings

# Kafka's default of 1 MiB is tight for a large shop's front; hosted services commonly allow up to this.
MAX_MESSAGE_BYTES = 8 * 2**20
BROKER_DEFAULT = -1


class TopicsMissingError(KafkaError):  # type: ignore[misc]  # aiokafka has no type information.
    """A broker fault like any other: someone else may yet create the topics, so the service waits."""


async def ensure_topics(admin: AIOKafkaAdminClient, settings: Settings) -> None:
    """Leaves a topic that exists as it is."""
    wanted = (settings.requests_topic, settings.results_topic, settings.dead_letters_topic)
    missing = await missing_topics(admin, *wanted)
    if not missing:
        return
    if not settings.create_topics:
        raise TopicsMissingError(f"create {', '.join(missing)}, or start with --create-topics")
    response = await admin.create_topics([_new_topic(name, settings.partitions) for name in missing])
    for name, code, *detail in response.topic_errors:
        fault = for_code(code)
        if fault is NoError:
            log.info("topic created", topic=name, partitions=settings.partitions)
        elif fault is not TopicAlreadyExistsError:
            raise TopicsMissingError(f"the broker would not create {name}: {fault(*detail)}")


async def missing_topics(admin: AIOKafkaAdminClient, *names: str) -> list[str]:
    """Lists all topics, because asking for one by name can make the broker create it."""
    existing = await admin.list_topics()
    return [name for name in names if name not in existing]


def _new_topic(name: str, partitions: int) -> NewTopic:
    topic = NewTopic(name, partitions, 1, topic_configs={"max.message.bytes": str(MAX_MESSAGE_BYTES)})
    topic.replication_factor = BROKER_DEFAULT  # aiokafka's constructor refuses what the broker accepts.
    return topic
