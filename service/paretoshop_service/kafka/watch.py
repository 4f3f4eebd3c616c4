"""Notices that the broker has gone, which aiokafka hides behind endless retries."""

import asyncio
import time

from paretoshop_service.kafka.clients import BROKER_FAULTS, Link
from paretoshop_service.kafka.diagnosis import BrokerError, describe, why_unreachable
from paretoshop_service.kafka.topics import partition_counts, partition_mismatch
from paretoshop_service.runtime.logs import log
from paretoshop_service.runtime.settings import Settings

PING_SECONDS = 2
PINGS = 3  # Each goes to a broker at random, and one of several may be down.
TOPIC_CHECK_SECONDS = 60
# aiokafka retries ten times a second, and never goes back to the bootstrap servers or to a changed password.
GIVE_UP_SECONDS = 20


class BrokerWatch:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.fault: str | None = "connecting"

    def note(self, fault: str | None) -> None:
        if fault:
            log.warning("waiting for Kafka", cause=fault)
        elif self.fault:
            log.info("connected to Kafka")
        self.fault = fault

    async def run(self, link: Link) -> None:
        """Raises when the link should be made anew."""
        self.note(None)
        heard_at = topics_seen_at = time.monotonic()
        while True:
            await asyncio.sleep(PING_SECONDS / 2)
            if error := await _ping(link):
                self.note(await why_unreachable(self._settings) or describe(error))
                if time.monotonic() > heard_at + GIVE_UP_SECONDS:
                    raise BrokerError(self.fault)
                continue
            self.note(None)
            heard_at = time.monotonic()
            if heard_at > topics_seen_at + TOPIC_CHECK_SECONDS:
                topics_seen_at = heard_at
                await self._check_topics(link)

    async def _check_topics(self, link: Link) -> None:
        try:
            async with asyncio.timeout(PING_SECONDS):
                counts = await partition_counts(link.admin)
        except BROKER_FAULTS:
            return
        if problem := partition_mismatch(self._settings, counts):
            raise BrokerError(problem)
        if missing := [name for name in self._settings.topics if name not in counts]:
            raise BrokerError(f"the topic {missing[0]} is gone")


async def _ping(link: Link) -> Exception | None:
    for _ in range(PINGS):
        try:
            async with asyncio.timeout(PING_SECONDS):
                await link.admin.describe_topics([])
        except BROKER_FAULTS as error:
            fault: Exception = error
        else:
            return None
    return fault
