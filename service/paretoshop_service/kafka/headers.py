"""The record headers that both the service and its clients know."""

from aiokafka import ConsumerRecord

from paretoshop_service.kafka.clients import Headers

CORRELATION_ID = "correlation-id"
TRAVELLING_HEADERS = ("traceparent", CORRELATION_ID)
SOURCE_PARTITION = "events-partition"  # on a plan: where its shop's events go


def travelling_headers(record: ConsumerRecord) -> Headers:
    return [(name, value) for name, value in record.headers if name.lower() in TRAVELLING_HEADERS]
