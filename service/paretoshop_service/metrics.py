"""Every metric. Names are promised to dashboards, and no label holds a sender's text."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

SECONDS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 7.5, 15, 30, 60, 120, 300, 900)


class ShopReading(NamedTuple):
    open_orders: int
    late_orders: int
    unscheduled_orders: int
    plan_age: float
    plan_delay: float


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
        self.events = Counter("paretoshop_events_total", "Shop events committed.", ["outcome"], registry=registry)
        self.plans = Counter("paretoshop_plans_total", "Plans committed, or failed.", ["status"], registry=registry)
        self.event_to_plan_seconds = Histogram(
            "paretoshop_event_to_plan_seconds",
            "Time from the record timestamp of the oldest event in a plan until the plan is committed.",
            buckets=SECONDS,
            registry=registry,
        )
        for outcome in ("applied", "repeated", "refused"):
            self.events.labels(outcome)
        for status in ("ok", "failed"):
            self.plans.labels(status)
        for status in ("ok", "rejected", "failed"):
            self.results.labels(status)  # A series that starts at 0 lets `rate` see the first one.

    def watch_shops(self, read: Callable[[], Sequence[ShopReading]]) -> None:
        """Sums and maxima over this replica's shops, since shop ids would make labels without bound."""

        def gauge(name: str, meaning: str, value: Callable[[], float]) -> None:
            Gauge(f"paretoshop_{name}", meaning, registry=self.registry).set_function(value)

        gauge("shops", "Live shops.", lambda: len(read()))
        gauge("open_orders", "Orders not yet finished.", lambda: sum(shop.open_orders for shop in read()))
        gauge("late_orders", "Orders planned to end late.", lambda: sum(shop.late_orders for shop in read()))
        gauge("unscheduled_orders", "Orders left out of plans.", lambda: sum(s.unscheduled_orders for s in read()))
        gauge("plan_age_seconds", "Age of the oldest plan.", lambda: max((s.plan_age for s in read()), default=0))
        gauge(
            "plan_delay_seconds",
            "Longest wait of an event that is in no plan yet.",
            lambda: max((shop.plan_delay for shop in read()), default=0),
        )
