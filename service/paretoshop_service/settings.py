"""What an operator can set. `cli.options` gives each field its flag and variable."""

from dataclasses import dataclass, field

from paretoshop_service.cpus import usable_cpus

# A commit lists the requests still being solved, and brokers keep at most 4 KiB of commit metadata.
MOST_WORKERS = 256


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The defaults suit a broker on this machine."""

    bootstrap_servers: str = "127.0.0.1:9092"
    topic_prefix: str = "paretoshop"
    group_id: str = "paretoshop"
    create_topics: bool = True
    partitions: int = 6
    workers: int = field(default_factory=lambda: min(usable_cpus(), MOST_WORKERS))
    max_budget_seconds: float = 300
    shutdown_seconds: float = 20
    http_host: str = "127.0.0.1"
    http_port: int = 8080

    @property
    def requests_topic(self) -> str:
        return f"{self.topic_prefix}.requests"

    @property
    def results_topic(self) -> str:
        return f"{self.topic_prefix}.results"

    @property
    def dead_letters_topic(self) -> str:
        return f"{self.topic_prefix}.dead-letters"
