"""`paretoshop serve`."""

import asyncio
import os
import signal
import threading

from paretoshop_service.cli.display import COMPILING
from paretoshop_service.cli.settings import with_settings
from paretoshop_service.logs import configure_logs, log
from paretoshop_service.service import Service
from paretoshop_service.settings import Settings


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


def stop_signal() -> asyncio.Event:
    """An event that SIGTERM, Ctrl-C or a closed terminal sets. A signal that is ignored, as by nohup, stays so."""
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    return stop
