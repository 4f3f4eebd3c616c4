"""What `paretoshop doctor` looks at. It creates nothing, writes no record, and disturbs no running replica."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Iterator, Mapping
from typing import Literal, NamedTuple

from aiokafka import TopicPartition
from aiokafka.admin import AIOKafkaAdminClient

from paretoshop_service.kafka.clients import BROKER_FAULTS, DEADLINE_SECONDS, open_admin, open_producer, open_reader
from paretoshop_service.kafka.diagnosis import describe
from paretoshop_service.kafka.internals import rehearse_transaction, stable_offset
from paretoshop_service.kafka.reading import stand_at_end
from paretoshop_service.kafka.topics import MAX_MESSAGE_BYTES, config_of, ensure_topics, partition_counts
from paretoshop_service.runtime.errors import ServiceError
from paretoshop_service.runtime.settings import Settings

READ_MS = 500


class Finding(NamedTuple):
    verdict: Literal["ok", "warning", "problem"]
    subject: str
    text: str


async def examine(settings: Settings) -> AsyncIterator[Finding]:
    try:
        async with open_admin(settings) as admin:
            async with asyncio.timeout(DEADLINE_SECONDS):
                brokers, counts = (await admin.describe_cluster())["brokers"], await partition_counts(admin)
            login = f", logged in with {settings.sasl_mechanism}" if settings.uses_sasl else ""
            how = f"{len(brokers)} broker{'s' * (len(brokers) > 1)} over {settings.security_protocol}{login}"
            yield Finding("ok", "connection", how)
            if settings.security_protocol == "SASL_PLAINTEXT" and not settings.sasl_mechanism.startswith("SCRAM"):
                yield Finding("warning", "credentials", "they travel in the clear; use --security-protocol SASL_SSL")
            async for finding in _examine_use(admin, settings, [broker["node_id"] for broker in brokers], counts):
                yield finding
    except BROKER_FAULTS as error:
        yield Finding("problem", "connection", describe(error))


async def _examine_use(
    admin: AIOKafkaAdminClient, settings: Settings, brokers: list[int], counts: Mapping[str, int]
) -> AsyncIterator[Finding]:
    present = [name for name in settings.topics if name in counts]
    missing = ", ".join(name for name in settings.topics if name not in counts)
    summary = f"the service will create {missing}" if missing else f"all {len(present)} exist"
    yield await _attempt("topics", ensure_topics(admin, settings, rehearse=True), summary)
    configs = {name: await config_of(admin, name) for name in present}
    for name, config in configs.items():
        for finding in topic_findings(settings, name, config):
            yield finding
    if hidden := ", ".join(name for name, config in configs.items() if not config):
        yield Finding("warning", "size limits", f"not checked, for lack of the permission DescribeConfigs on {hidden}")
    elif configs:
        least = min(int(config.get("max.message.bytes", 0)) for config in configs.values())
        yield Finding("ok", "size limits", f"each topic takes messages of at least {least:,} bytes, compressed")

    problems = list(broker_findings(settings, await config_of(admin, brokers[0]), len(brokers)))
    for finding in problems:
        yield finding
    if problems:
        return
    outputs = [name for name in present if name not in settings.input_topics]
    inputs = [name for name in present if name in (*settings.input_topics, settings.state_topic)]
    yield await _attempt("transactions", _transact(admin, settings, outputs), "they work", "Write")
    if inputs:
        yield await _attempt("reading", _read(settings, inputs), f"{', '.join(inputs)} can be read", "Read")


def topic_findings(settings: Settings, name: str, config: Mapping[str, str]) -> Iterator[Finding]:
    policy, limit = config.get("cleanup.policy"), int(config.get("max.message.bytes", MAX_MESSAGE_BYTES))
    if name in settings.compacted_topics:
        if policy not in (None, "compact"):
            yield Finding("problem", name, "retention will delete what a quiet shop needs; set cleanup.policy=compact")
    elif policy and "compact" in policy:
        yield Finding("problem", name, "compaction drops records that share a key; set cleanup.policy=delete")
    if config.get("unclean.leader.election.enable") == "true":
        yield Finding("warning", name, "a failover may lose records; set unclean.leader.election.enable=false")
    if limit < MAX_MESSAGE_BYTES:
        advice = f"a large shop needs more; set max.message.bytes={MAX_MESSAGE_BYTES}"
        yield Finding("warning", name, f"it takes messages of up to {limit:,} bytes, and {advice}")


def broker_findings(settings: Settings, config: Mapping[str, str], brokers: int) -> Iterator[Finding]:
    for name in ("offsets.topic.replication.factor", "transaction.state.log.replication.factor"):
        if int(config.get(name, 0)) > brokers:
            text = f"the broker's {name} is {config[name]}, with only {brokers} up; start more, or lower it"
            yield Finding("problem", "transactions", text)
    if int(config.get("transaction.state.log.min.isr", 0)) > brokers:
        yield Finding("problem", "transactions", f"set the broker's transaction.state.log.min.isr to at most {brokers}")
    least, most = (float(config.get(f"group.{end}.session.timeout.ms", "nan")) / 1000 for end in ("min", "max"))
    if settings.session_timeout_seconds < least or settings.session_timeout_seconds > most:
        yield Finding("problem", "group", f"the broker needs --session-timeout-seconds between {least:g} and {most:g}")


async def _attempt(subject: str, action: Awaitable[None], success: str, topic_rights: str = "Describe") -> Finding:
    try:
        async with asyncio.timeout(DEADLINE_SECONDS):
            await action
    except (*BROKER_FAULTS, ServiceError) as error:
        return Finding("problem", subject, describe(error, topic_rights))
    return Finding("ok", subject, success)


async def _transact(admin: AIOKafkaAdminClient, settings: Settings, topics: list[str]) -> None:
    async with open_producer(settings, f"{settings.group_id}:doctor") as producer:
        if topics:
            await stable_offset(admin, settings.group_id, TopicPartition(topics[0], 0))
            await rehearse_transaction(producer, settings.group_id, topics)


async def _read(settings: Settings, topics: list[str]) -> None:
    async with open_reader(settings) as reader:
        await stand_at_end(reader, [TopicPartition(name, 0) for name in topics])
        for name in topics:
            await reader.getmany(TopicPartition(name, 0), timeout_ms=READ_MS, max_records=1)
