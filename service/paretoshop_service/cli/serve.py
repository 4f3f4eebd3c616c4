"""`paretoshop serve`."""

import asyncio
import os
import threading

from paretoshop_service.cli.common.display import COMPILING
from paretoshop_service.cli.common.settings import with_settings
from paretoshop_service.runtime.logs import configure_logs, log
from paretoshop_service.runtime.settings import Settings
from paretoshop_service.runtime.signals import stop_signal
from paretoshop_service.service import Service


@with_settings
def serve(settings: Settings) -> None:
    """Answer requests and plan live shops from Kafka until SIGTERM or Ctrl-C."""
    configure_logs(settings.log_level)
    asyncio.run(_serve(settings))


async def _serve(settings: Settings) -> None:
    stop = stop_signal()
    async with Service(settings, on_compile=lambda: log.info(COMPILING)).running():
        await stop.wait()
        # What is not committed is solved again, so leaving a client that will not close behind is always safe.
        last_resort = threading.Timer(0.95 * settings.shutdown_seconds, os._exit, [0])
        last_resort.daemon = True
        last_resort.start()
