"""Every metric. Names are promised to dashboards, and no label holds a sender's text."""

import importlib.metadata
import platform
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, Info, ProcessCollector, metrics

from paretoshop_schemas import ALGORITHMS, OBJECTIVES
from paretoshop_service.runtime.effort import Effort

SECONDS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 1.5, 2.5, 4, 5.5, 7.5, 11, 15, 31, 61, 121, 310, 900, 3600)
GAPS = (0, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1)
FRONT_SIZES = (1, 2, 5, 10, 20, 50, 100, 200, 512)
SIZE_CLASSES = {"small": 100, "medium": 1000, "large": 10_000, "huge": float("inf")}  # Below so many operations.
# A solve is over its budget only past both.
OVERRUN_SECONDS, OVERRUN_SHARE = 0.1, 0.05

INPUTS = ("requests", "events")
LOSSES = ("worker_crashed", "worker_hung", "out_of_memory")
FAILURES = (*LOSSES, "internal_error", "result_too_large")
REJECTIONS = (
    *("empty", "not_json", "too_large", "unsupported_version", "missing_field", "wrong_type", "invalid_value"),
    *("repeated_id", "unknown_field", "unknown_machine", "unknown_calendar", "unknown_resource"),
    *("unknown_setup_table", "unknown_job", "unknown_operation", "cycle"),
    *("impossible_pin", "impossible_operation", "no_schedule_found"),
    *("unknown_material", "unknown_location", "material_shortage", "impossible_deadline"),
)
REFUSALS = (
    *("unknown_shop", "unknown_order", "unknown_product"),
    *("wrong_key", "stale_revision", "invalid_time", "suspicious_sync", "internal_error"),
)


class ShopReading(NamedTuple):
    open_orders: int
    late_orders: int
    unscheduled_orders: int
    plan_age: float
    plan_delay: float


class Metrics:
    """Every series exists from the start, at 0, so that `rate` sees its first step."""

    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        metrics.disable_created_metrics()  # type: ignore[no-untyped-call]
        ProcessCollector(registry=self.registry)
        Info("paretoshop_build", "The running release.", registry=self.registry).info(
            {"version": importlib.metadata.version("paretoshop"), "python": platform.python_version()}
        )
        histogram, counter = self._histogram, self._counter
        self._solve_seconds = histogram(
            "solve_seconds", "Wall time of a solve or replan.", SECONDS, algorithm=ALGORITHMS, size=tuple(SIZE_CLASSES)
        )
        self._gap = histogram(
            "gap_ratio", "Share of the chosen schedule's first objective above its bound.", GAPS, objective=OBJECTIVES
        )
        self._front_size = histogram("front_size", "Schedules on a solve's Pareto front.", FRONT_SIZES)
        self._overruns = counter("budget_overruns", "Solves that took longer than their budget.")
        self.queue_wait_seconds = histogram("queue_wait_seconds", "From a request's record to a worker.", SECONDS)
        self.end_to_end_seconds = histogram("end_to_end_seconds", "From a request's record to its result.", SECONDS)
        self.event_to_plan_seconds = histogram("event_to_plan_seconds", "From a plan's oldest event to it.", SECONDS)
        outcomes = [("ok", "none"), *product(["rejected"], REJECTIONS + REFUSALS), *product(["failed"], FAILURES)]
        self.results = counter("results", "Results committed.", ("status", "cause"), outcomes)
        letters = [*product(["requests"], REJECTIONS + FAILURES), *product(["events"], REJECTIONS + REFUSALS)]
        self.dead_letters = counter("dead_letters", "Dead letters committed.", ("input", "cause"), letters)
        self.events = counter("events", "Events committed.", ("outcome",), [("applied",), ("repeated",), ("refused",)])
        self.plans = counter("plans", "Plans committed, and replans that failed.", ("status",), [("ok",), ("failed",)])
        self.finished_orders = counter("finished_orders", "Orders of live shops that were finished.")
        self.finished_late_orders = counter("finished_late_orders", "Those of them that ended after their due date.")
        self.worker_restarts = counter("worker_restarts", "Workers lost.", ("cause",), list(product(LOSSES)))
        self.lost_records = counter(
            "lost_records", "Input that was deleted before it was read.", ("input",), list(product(INPUTS))
        )
        self.rebalances = counter("rebalances", "Assignments received from the consumer group.")
        self.aborted_transactions = counter("aborted_transactions", "Transactions begun and not seen to commit.")
        self.lag = Gauge(
            "paretoshop_consumer_lag_records", "Records not answered yet.", ["input"], registry=self.registry
        )
        for name in INPUTS:
            self.lag.labels(name)

    def note_solve(self, effort: Effort) -> None:
        size = next(name for name, below in SIZE_CLASSES.items() if effort.operations < below)
        self._solve_seconds.labels(effort.algorithm, size).observe(effort.seconds)
        self._gap.labels(effort.objective).observe(effort.gap)
        self._front_size.observe(effort.front_size)
        if effort.spent - effort.budget > max(OVERRUN_SECONDS, OVERRUN_SHARE * effort.budget):
            self._overruns.inc()

    def watch(self, name: str, meaning: str, read: Callable[[], float]) -> None:
        """A gauge that is read at each scrape, on the HTTP thread."""
        Gauge(f"paretoshop_{name}", meaning, registry=self.registry).set_function(read)

    def watch_shops(self, read: Callable[[], Sequence[ShopReading]]) -> None:
        """Sums and maxima over this replica's shops, since shop ids would make labels without bound."""
        self.watch("shops", "Live shops.", lambda: len(read()))
        self.watch("open_orders", "Orders not yet finished.", lambda: sum(shop.open_orders for shop in read()))
        self.watch("late_orders", "Orders planned to end late.", lambda: sum(shop.late_orders for shop in read()))
        self.watch("unscheduled_orders", "Orders left out of plans.", lambda: sum(s.unscheduled_orders for s in read()))
        self.watch("plan_age_seconds", "Age of the oldest plan.", lambda: max((s.plan_age for s in read()), default=0))
        self.watch(
            "plan_delay_seconds",
            "Longest wait of an event that is in no plan yet.",
            lambda: max((shop.plan_delay for shop in read()), default=0),
        )

    def _histogram(self, name: str, meaning: str, buckets: Sequence[float], **labels: Sequence[str]) -> Histogram:
        histogram = Histogram(f"paretoshop_{name}", meaning, list(labels), buckets=buckets, registry=self.registry)
        for values in product(*labels.values()) if labels else ():
            histogram.labels(*values)
        return histogram

    def _counter(
        self, name: str, meaning: str, labels: Sequence[str] = (), series: Sequence[Sequence[str]] = ()
    ) -> Counter:
        counter = Counter(f"paretoshop_{name}_total", meaning, labels, registry=self.registry)
        for values in series:
            counter.labels(*values)
        return counter
