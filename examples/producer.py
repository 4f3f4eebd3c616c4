"""A factory system: sends a request with confluent-kafka and waits for its result.

python examples/producer.py request.json [HOST:PORT [TOPIC_PREFIX]]
"""

import json
import sys
import uuid
from pathlib import Path

from confluent_kafka import Consumer, KafkaException, Producer

file, servers, prefix = [*sys.argv[1:], *["127.0.0.1:9092", "paretoshop"][len(sys.argv) - 2 :]]
mark = ("correlation-id", uuid.uuid4().hex.encode())


def check_delivery(error, _record):
    if error:
        raise KafkaException(error)


# Idempotence keeps a retry from making a second record, which would get a second result.
producer = Producer({"bootstrap.servers": servers, "enable.idempotence": True, "compression.type": "zstd"})
producer.produce(f"{prefix}.requests", Path(file).read_bytes(), headers=[mark], on_delivery=check_delivery)
producer.flush()

# A real system keeps one group id and commits its offsets. This one reads from the start, to find one result.
reading = {"isolation.level": "read_committed", "auto.offset.reset": "earliest", "enable.auto.commit": False}
with Consumer({"bootstrap.servers": servers, "group.id": f"example-{uuid.uuid4()}", **reading}) as consumer:
    consumer.subscribe([f"{prefix}.results"])
    while (record := consumer.poll(1)) is None or mark not in (record.headers() or []):
        if record is not None and record.error():
            raise KafkaException(record.error())
result = json.loads(record.value())
print(result["chosen"]["objectives"] if result["status"] == "ok" else result["error"]["message"])
