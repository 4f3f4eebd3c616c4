"""`paretoshop serve`."""

import asyncio
import signal

from paretoshop_service.cli import options
from paretoshop_service.cli.display import COMPILING
from paretoshop_service.cli.options import DEFAULTS
from paretoshop_service.logs import configure_logs, log
from paretoshop_service.service import Service
from paretoshop_service.settings import Settings


def serve(
    bootstrap_servers: options.BootstrapServers = DEFAULTS.bootstrap_servers,
    topic_prefix: options.TopicPrefix = DEFAULTS.topic_prefix,
    group_id: options.GroupId = DEFAULTS.group_id,
    create_topics: options.CreateTopics = DEFAULTS.create_topics,
    partitions: options.Partitions = DEFAULTS.partitions,
    workers: options.Workers = DEFAULTS.workers,
    max_budget_seconds: options.MaxBudgetSeconds = DEFAULTS.max_budget_seconds,
    shutdown_seconds: options.ShutdownSeconds = DEFAULTS.shutdown_seconds,
    http_host: options.HttpHost = DEFAULTS.http_host,
    http_port: options.HttpPort = DEFAULTS.http_port,
    log_level: options.LogLevel = "info",
) -> None:
    """Answer requests from Kafka until SIGTERM or Ctrl-C."""
    configure_logs(log_level)
    settings = Settings(
        bootstrap_servers=bootstrap_servers,
        topic_prefix=topic_prefix,
        group_id=group_id,
        create_topics=create_topics,
        partitions=partitions,
        workers=workers,
        max_budget_seconds=max_budget_seconds,
        shutdown_seconds=shutdown_seconds,
        http_host=http_host,
        http_port=http_port,
    )
    asyncio.run(_serve(settings))


async def _serve(settings: Settings) -> None:
    stop = stop_signal()
    async with Service(settings, on_compile=lambda: log.info(COMPILING)).running():
        await stop.wait()


def stop_signal() -> asyncio.Event:
    """An event that SIGTERM, Ctrl-C or a closed terminal sets. A signal that is ignored, as by nohup, stays so."""
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    return stop
