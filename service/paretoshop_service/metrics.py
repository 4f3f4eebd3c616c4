"""Every metric. Names are promised to dashboards, and no label holds a sender's text."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

SECONDS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 7.5, 15, 30, 60, 120, 300, 900)


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.solve_seconds = Histogram(
            "paretoshop_solve_seconds", "Wall time of a solve.", ["algorithm"], buckets=SECONDS, registry=registry
        )
        self.queue_wait_seconds = Histogram(
            "paretoshop_queue_wait_seconds",
            "Time from a request's record timestamp until a worker takes it.",
            buckets=SECONDS,
            registry=registry,
        )
        self.results = Counter("paretoshop_results_total", "Results committed.", ["status"], registry=registry)
        self.busy_workers = Gauge("paretoshop_busy_workers", "Workers that hold a request.", registry=registry)
        self.workers = Gauge("paretoshop_workers", "Workers that are up, busy or not.", registry=registry)
        for status in ("ok", "rejected", "failed"):
            self.results.labels(status)  # A series that starts at 0 lets `rate` see the first one.
