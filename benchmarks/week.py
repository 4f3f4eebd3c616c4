"""A simulated week under three policies: `python -m benchmarks.week`."""

import argparse
import itertools
import statistics
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from msgspec.structs import replace

import paretoshop
from benchmarks.factory import DAY, Factory, Work
from benchmarks.report import table
from paretoshop.situation import Situation
from paretoshop.solving.run import Controls, run
from paretoshop_schemas import Request, Result
from paretoshop_schemas.messages.event import Event, MachineDown, MachineUp
from paretoshop_service.live.facts.apply import apply
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.live.planning.replan import replan

MINUTES_BETWEEN_PLANS = 60
LOOK_AHEAD = 2
POLICIES = ("EDD", "from scratch", "live shop")


class EarliestDueDate:
    """Each free machine at once takes the most urgent work that it can run."""

    def hear(self, event: Event) -> None:
        pass

    def think(self, now: int) -> None:
        pass

    def pick(self, machine: str, ready: list[Work]) -> Work | None:
        return min(ready, key=lambda work: work.order.due, default=None)


class FollowPlans:
    """Replans each hour, and when a machine fails or is mended. The floor works down each machine's list."""

    def __init__(self, from_scratch: bool) -> None:
        self.from_scratch, self.state, self.is_urgent = from_scratch, None, False
        self.queues: dict[str, list[tuple[str, str]]] = {}
        self.changes: Counter[str] = Counter()
        self.plans = 0

    def hear(self, event: Event) -> None:
        self.state = apply(self.state, event)
        self.is_urgent |= isinstance(event, MachineDown | MachineUp)

    def think(self, now: int) -> None:
        if (now % MINUTES_BETWEEN_PLANS and not self.is_urgent) or not self.state.needs_plan:
            return
        plan, published = replan(self.state, self.solve)
        self.state, self.is_urgent, self.queues = self.state.with_plan(published), False, defaultdict(list)
        for row in sorted(plan.chosen.operations[len(plan.running) :], key=lambda row: row.start):
            self.queues[row.machine].append((row.job, row.operation))
        self.plans += 1
        self.changes.update(change.kind for change in plan.changes)
        self.changes["reassigned"] += sum(c.kind == "moved" and c.machine != c.previous_machine for c in plan.changes)

    def solve(self, request: Request, situation: Situation, _: Any) -> Result:
        if self.from_scratch:
            request = replace(request, baseline=None, objectives=["total_tardiness"], preference=None)
        return run(replace(request, seed=self.plans), Controls(), situation)

    def pick(self, machine: str, ready: list[Work]) -> Work | None:
        """The first of the list's next few entries that has arrived."""
        there = {(work.order.id, work.step.id): work for work in ready}
        queue = self.queues.get(machine, [])
        upcoming = itertools.islice((name for name in queue if not is_done(self.state, *name)), LOOK_AHEAD)
        return next((there[name] for name in upcoming if name in there), None)


def is_done(state: ShopState, order_id: str, operation: str) -> bool:
    order = state.facts.orders.get(order_id)
    return order is None or order.is_done(operation)


def simulate(
    policy_name: str, waits_for_material: bool, seed: int, days: float, settings: dict[str, Any]
) -> dict[str, float]:
    factory = Factory(seed, round(days * DAY), waits_for_material, settings)
    policy = EarliestDueDate() if policy_name == "EDD" else FollowPlans(from_scratch=policy_name == "from scratch")
    figures = {"tardiness": factory.run(policy), "open": statistics.mean(factory.open_counts)}
    if isinstance(policy, FollowPlans):
        figures |= {kind: policy.changes[kind] / policy.plans for kind in ("moved", "reassigned", "slipped")}
    return figures


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.week", description="Run nothing else meanwhile.")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--days", type=float, default=7)
    parser.add_argument("--budget", type=float, default=0.5)
    arguments = parser.parse_args()
    paretoshop.warm_up()
    cases = [(waits, seed, name) for waits in (True, False) for seed in arguments.seeds for name in POLICIES]
    with ProcessPoolExecutor(2) as pool:
        settings = {"budget_seconds": arguments.budget}
        runs = [pool.submit(simulate, name, waits, seed, arguments.days, settings) for waits, seed, name in cases]
    columns = ["open", "tardiness", "moved", "reassigned", "slipped"]
    rows = [
        ["material" if waits else "released", seed, name, *(outcome.result().get(column, "") for column in columns)]
        for (waits, seed, name), outcome in zip(cases, runs, strict=True)
    ]
    print(table(["Shop", "Seed", "Policy", "Open operations", "Tardiness", "Moved", "Reassigned", "Slipped"], rows))


if __name__ == "__main__":
    main()
