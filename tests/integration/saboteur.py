"""`python saboteur.py FAULT serve ...` runs the real service with one fault planted in it."""

import asyncio
import os
import signal
import sys

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer

from paretoshop_service.cli import main
from paretoshop_service.delivery import commit
from paretoshop_service.kafka import clients

# The call that completes each step of the commit protocol, or that follows it directly.
STEPS = {
    1: (AIOKafkaProducer, "start", "after"),
    2: (commit, "stable_offset", "after"),
    3: (AIOKafkaProducer, "begin_transaction", "after"),
    4: (AIOKafkaProducer, "send_offsets_to_transaction", "before"),
    5: (AIOKafkaProducer, "send_offsets_to_transaction", "after"),
    6: (AIOKafkaProducer, "commit_transaction", "after"),
}


def plant(owner, name, when, fault):
    real = getattr(owner, name)

    async def sabotaged(*arguments):
        if when == "after":
            await real(*arguments)
        fault()

    setattr(owner, name, sabotaged)


def stuck_after_a_record(getmany):
    async def sabotaged(*arguments, **options):
        return await getmany(*arguments, **options) and await asyncio.Future()

    return sabotaged


def time_out():
    raise TimeoutError


if __name__ == "__main__":
    match sys.argv.pop(1).split():
        case ["crash", "after", step]:
            plant(*STEPS[int(step)], lambda: os.kill(os.getpid(), signal.SIGKILL))
        case ["lose", "acknowledgements"]:
            plant(*STEPS[6], time_out)
        case ["stick", "the", "poll", "loop"]:
            AIOKafkaConsumer.getmany = stuck_after_a_record(AIOKafkaConsumer.getmany)
        case ["no", "fencing"]:
            shared_id = commit.transactional_id
            commit.transactional_id = lambda *arguments: f"{shared_id(*arguments)}:{os.getpid()}"
            # Now nobody ends a transaction that its owner left open, and readers wait until it times out.
            clients.TRANSACTION_SECONDS = 5
        case unknown:
            sys.exit(f"unknown fault: {unknown}")
    main()
