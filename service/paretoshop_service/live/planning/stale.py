"""The plan that tells readers that no new one could be made."""

import time

from msgspec.structs import replace

from paretoshop_schemas import Error, Plan, Schedule
from paretoshop_schemas.messages.plan import Staleness
from paretoshop_service.live.facts.state import Published, ShopState, Sketch
from paretoshop_service.live.facts.times import Times

WARNING = "this plan is stale, since no new one could be made: "


def stale_plan(state: ShopState, last: Plan | None, error: Error) -> tuple[Plan, Published]:
    """The last schedule again, as the next revision, so that a reader that knows no `stale` still has a whole plan.

    It has no alternatives, since none could be made the plan. The state keeps them for a selection that still waits.
    """
    now = state.facts.now
    published = state.plan or Published(0, 0, now, time.time(), [], [], [Sketch({}, [], [])])
    kept = published.schedules if state.selected is not None else published.schedules[:1]
    published = replace(published, revision=published.revision + 1, schedules=kept, stale=error.message)
    last = last or _empty_plan(state)
    plan = replace(
        last,
        schema_version=state.facts.schema_version,
        revision=published.revision,
        alternatives=[],
        changes=[],
        warnings=[WARNING + error.message, *(text for text in last.warnings if not text.startswith(WARNING))],
        stale=Staleness(error.code, error.message, state.last_event_id),
    )
    return plan, published


def _empty_plan(state: ShopState) -> Plan:
    times, now = Times(state.facts.definition.clock), state.facts.now
    return Plan(
        shop_id=state.facts.definition.shop_id,
        revision=0,
        status="ok",
        now=times.number(now),
        now_at=times.timestamp(now),
        last_event_id="",
        chosen=Schedule({}, []),
        alternatives=[],
        front_size=0,
        lower_bounds={},
        running=[],
        changes=[],
        late_orders=[],
        unscheduled=[],
        warnings=[],
    )
