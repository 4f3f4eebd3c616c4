"""Each flag, once. A setting can also come from the variable PARETOSHOP_<FLAG>."""

import math
import re
from typing import Annotated, Any, Literal

import typer

from paretoshop_schemas import ALGORITHMS, OBJECTIVES
from paretoshop_service.settings import MOST_WORKERS, Settings

DEFAULTS = Settings()


def _setting(name: str, description: str, **checks: Any) -> Any:
    return typer.Option(envvar=f"PARETOSHOP_{name}", help=description, **checks)


def _addresses(text: str) -> str:
    addresses = [address.strip() for address in text.split(",")]
    for address in addresses:
        parts = re.fullmatch(r"(?:[\w-]{1,63}(?:\.[\w-]{1,63})*\.?|\[[0-9A-Fa-f:.]+\])(?::([0-9]{1,5}))?", address)
        if not parts or not 0 < int(parts[1] or 1) < 2**16:
            raise typer.BadParameter(f"{address!r} is not host:port")
    return ",".join(addresses)


def _topic_prefix(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9._-]{1,200}", text):
        raise typer.BadParameter("a topic's name takes up to 200 ASCII letters, digits, '.', '_' and '-'")
    return text


def _name(text: str) -> str:
    if not text.strip() or not text.isprintable():
        raise typer.BadParameter(f"{text!r} is not a name")
    return text


def _seconds(seconds: float | None) -> float | None:
    if seconds is not None and not 0 < seconds < math.inf:
        raise typer.BadParameter("give a number of seconds above 0")
    return seconds


BootstrapServers = Annotated[
    str, _setting("BOOTSTRAP_SERVERS", "Kafka brokers, as host:port, with commas between.", callback=_addresses)
]
TopicPrefix = Annotated[
    str, _setting("TOPIC_PREFIX", "Topics are <prefix>.requests, .results and .dead-letters.", callback=_topic_prefix)
]
GroupId = Annotated[str, _setting("GROUP_ID", "Replicas with one group id share the requests.", callback=_name)]
CreateTopics = Annotated[bool, _setting("CREATE_TOPICS", "Create missing topics, or wait for them.")]
Partitions = Annotated[int, _setting("PARTITIONS", "Partitions of a topic that is created.", min=1, max=10_000)]
Workers = Annotated[
    int,
    _setting("WORKERS", "Requests solved at once.", min=1, max=MOST_WORKERS, show_default="one per usable CPU"),
]
MaxBudgetSeconds = Annotated[
    float, _setting("MAX_BUDGET_SECONDS", "A longer budget is cut to this, with a warning.", callback=_seconds)
]
ShutdownSeconds = Annotated[
    float, _setting("SHUTDOWN_SECONDS", "How long a stop waits for answers to be committed.", callback=_seconds)
]
HttpHost = Annotated[
    str, _setting("HTTP_HOST", "Address of /healthz, /readyz and /metrics; 0.0.0.0 for all.", callback=_name)
]
HttpPort = Annotated[int, _setting("HTTP_PORT", "Their port; 0 takes a free one.", min=0, max=65535)]
LogLevel = Annotated[
    Literal["debug", "info", "warning", "error"],
    _setting("LOG_LEVEL", "Least level that is logged.", case_sensitive=False),
]

File = Annotated[
    str, typer.Argument(metavar="FILE", help="A request or bare instance in JSON, or .fjs; - is standard input.")
]
Budget = Annotated[float | None, typer.Option(metavar="S", help="Seconds of wall time.", callback=_seconds)]
Algorithm = Annotated[str | None, typer.Option(metavar="A", help=f"{' or '.join(ALGORITHMS)}.")]
Objectives = Annotated[
    str | None, typer.Option(metavar="A,B", help=f"To minimise, most important first: {', '.join(OBJECTIVES)}.")
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Seed of the search.")]
Threads = Annotated[int, typer.Option(metavar="N", min=1, help="Threads for a solve on this machine.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result message and nothing else on standard output.")]
