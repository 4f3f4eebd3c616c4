"""A tiny shop with a crew and a tool, and a plan made of its result."""

import paretoshop
from paretoshop_schemas import Plan
from tests.solver.tiny import job, shop, step

CREW, TOOL = "<b>crew</b>, late", "=die"


def crewed_request():
    """A takes both of the crew and is on time. B waits three hours for one of them, and C waits for B."""
    request = shop(
        job("A", step("o", {"m": 180}, needs=[{"resource": CREW, "amount": 2}]), due=180, weight=100),
        job("B", step("o", {"n": 60}, needs=[{"resource": TOOL}, {"resource": CREW, "first": 20}]), due=60),
        job("C", step("o", {"k": 30}), waits_for=["B"], due=200),
        clock={"origin": "2026-03-02T06:00:00+01:00", "unit": "minute"},
    )
    request["instance"]["resources"] = [{"id": CREW, "capacity": 2}, {"id": TOOL}]
    return request | {"objectives": ["total_tardiness", "late_jobs"], "max_evaluations": 10_000, "seed": 1}


def crewed_result():
    return paretoshop.solve(crewed_request(), budget_seconds=60)


def plan_of(result, **fields):
    empty = {name: [] for name in ("alternatives", "running", "changes", "late_orders", "unscheduled", "warnings")}
    shared = {name: getattr(result, name) for name in ("status", "chosen", "front_size", "lower_bounds", "clock")}
    return Plan(shop_id="s", revision=1, now=0, last_event_id="1", **shared | empty | fields)
