"""A short breakdown in a live plant: how much work the next plan moves, and what that gains."""

import random
from pathlib import Path
from statistics import fmean, median

from msgspec.structs import asdict

from benchmarks import plants
from benchmarks.library import Library
from benchmarks.report import table
from benchmarks.runs import Runner, processes
from paretoshop.solving.run import Controls, run
from paretoshop_schemas import Instance, Plan
from paretoshop_schemas.messages.event import Event, MachineDown, OperationPinned, Order, OrderPlaced, ShopDefined
from paretoshop_service.live.facts.apply import apply
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.live.planning.replan import replan

OPERATIONS, PINS, MINUTES_DOWN, BREAKDOWNS = 1500, 10, 30, 3
BUDGET_SECONDS, PLANS_TO_SETTLE = 2, 3
CASES = {"no pins": ("halls", 0), "ten pins": ("halls", PINS), "longest waits and ten pins": ("longest waits", PINS)}


def opening_events(instance: Instance, **settings: object) -> list[Event]:
    """Those that make a live shop of an instance."""
    shop = {name: value for name, value in asdict(instance).items() if name != "jobs"}
    orders = [Order(**asdict(job)) for job in instance.jobs]
    return [
        ShopDefined(event_id="defined", shop_id="plant", at=0, **shop, **settings),
        *(OrderPlaced(event_id=order.id, shop_id="plant", at=0, order=order) for order in orders),
    ]


def _planned(state: ShopState | None, events: list[Event]) -> tuple[ShopState, Plan]:
    for event in events:
        state = apply(state, event)
    plan, published = replan(state, lambda request, situation, _: run(request, Controls(), situation))
    return state.with_plan(published), plan


def _break_down(shape: str, pins: int, seed: int, seconds: float) -> list[tuple[int, float, int]]:
    """For each breakdown: the operations that moved, the tardiness over that before, and the pins that were dropped."""
    rng = random.Random(seed)
    state, plan = _planned(
        None, opening_events(plants.plant(shape, OPERATIONS, seed), budget_seconds=seconds, seed=seed)
    )
    for _ in range(PLANS_TO_SETTLE - 1):
        state, plan = _planned(state, [])
    rows, header = sorted(plan.chosen.operations, key=lambda row: row.start), {"shop_id": "plant", "at": 0}
    pinned = rng.sample(rows, pins)
    pinning = [
        OperationPinned(
            event_id=f"pin {number}",
            order_id=row.job,
            operation=row.operation,
            machine=row.machine,
            start=row.start,
            **header,
        )
        for number, row in enumerate(pinned)
    ]
    outcomes = []
    for hit in rng.sample([row for row in rows[:30] if row not in pinned], BREAKDOWNS):
        down = MachineDown(event_id="down", machine=hit.machine, until=hit.start + MINUTES_DOWN, **header)
        after = _planned(state, [*pinning, down])[1]
        ratio = after.chosen.objectives["total_tardiness"] / plan.chosen.objectives["total_tardiness"]
        outcomes.append((after.chosen.objectives["disruption"], ratio, len(after.dropped_pins)))
    return outcomes


def breakdowns(runner: Runner, library: Library, out: Path) -> str:
    """A machine stays down for the first half hour of work that was planned on it."""
    rows = []
    with processes(2) as pool:
        runs = {
            name: [pool.submit(_break_down, *case, seed, BUDGET_SECONDS * runner.time_scale) for seed in runner.seeds]
            for name, case in CASES.items()
        }
        for name, futures in runs.items():
            outcomes = [outcome for future in futures for outcome in future.result()]
            moves, ratios, dropped = zip(*outcomes, strict=True)
            rows.append(
                [
                    name,
                    len(moves),
                    round(median(moves)),
                    max(moves),
                    f"{fmean(ratios):.2f}",
                    f"{max(ratios):.2f}",
                    sum(dropped),
                ]
            )
    return table(
        ["Plant", "Breakdowns", "Median moves", "Most moves", "Tardiness over that before", "Worst", "Dropped pins"],
        rows,
    )
