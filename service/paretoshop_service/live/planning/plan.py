"""Turns the result of a replanning into the plan message, and into what the state keeps of it."""

import time
from typing import Literal

from msgspec.structs import astuple, replace

from paretoshop.analysis.calendar_ends import calendar_end_warnings
from paretoshop.collector import uncollected
from paretoshop.model.calendars import Calendar
from paretoshop_schemas import Plan, Result, Schedule, ScheduledOperation
from paretoshop_schemas.messages.plan import Change, LateOrder, OrderEnd, RunningOperation
from paretoshop_schemas.messages.result import Downtime
from paretoshop_schemas.routes import needs_of
from paretoshop_schemas.timeline import WEEK_MS
from paretoshop_service.live.facts.state import Published, ShopState
from paretoshop_service.live.floor.doubts import doubts_about
from paretoshop_service.live.floor.floor import Floor
from paretoshop_service.live.floor.hours import Hours
from paretoshop_service.live.floor.weeks import stored_weeks
from paretoshop_service.live.planning.commitments import (
    Rank,
    deadline_warnings,
    dropped_pins,
    given_up_at,
    missed_deadlines,
    warnings_of,
)
from paretoshop_service.live.planning.expiry import true_until
from paretoshop_service.live.planning.request import Replanning
from paretoshop_service.live.planning.rows import Name, running_row, sketch_of, with_orders_option


@uncollected()
def write_plan(state: ShopState, replanning: Replanning, result: Result) -> tuple[Plan, Published]:
    assert result.chosen and result.chosen.explanation
    floor, times, definition = replanning.floor, replanning.floor.times, state.facts.definition
    running = [running_row(times, work) for work in floor.running]
    chosen, *alternatives = schedules = [
        replace(one, operations=running + [with_orders_option(row, replanning.offers) for row in one.operations])
        for one in (result.chosen, *result.alternatives)
    ]
    late = chosen.explanation.late_jobs if chosen.explanation else []
    machines = _numbered([*floor.shifts, *(row.machine for row in running)])
    resources = _numbered([*floor.capacities, *(name for row in running for name in row.resources)])
    past_ends = calendar_end_warnings(definition.machines, definition.resources, times.timeline, chosen.operations)
    orders, settlement = _order_ends(replanning, chosen), replanning.settlement
    ends = {order.order_id: times.tick(order.end_at or order.end) for order in orders}
    missed = missed_deadlines(floor, ends)
    relayed = _relayed(replanning)
    published = Published(
        revision=state.plan.revision + 1 if state.plan else 1,
        turn=state.turn,
        now=floor.now,
        made_at=time.time(),
        operations=[(row.job, row.operation) for row in chosen.operations],
        machines=list(machines),
        resources=list(resources),
        schedules=[sketch_of(floor, machines, resources, relayed, schedule) for schedule in schedules],
        costs=replanning.goals.costs,
        ends=ends,
        late=len(late),
        unscheduled=len(replanning.unscheduled),
        presumed={
            name: setup for name, setup in replanning.presumed.items() if setup.changed_for or setup.families[1:]
        },
        true_until=true_until(replanning, result.chosen) if definition.real_time else None,
        weeks=stored_weeks(state),
        tallied=len(state.facts.untallied),
    )
    plan = Plan(
        schema_version=state.facts.schema_version,
        shop_id=definition.shop_id,
        revision=published.revision,
        status="ok",
        now=times.number(state.facts.now),
        now_at=times.timestamp(state.facts.now),
        last_event_id=state.last_event_id,
        chosen=chosen,
        alternatives=alternatives,
        front_size=result.front_size,
        lower_bounds=result.lower_bounds,
        running=[RunningOperation(row.job, row.operation) for row in running],
        changes=changes_of(state, replanning, published),
        late_orders=[LateOrder(*astuple(job)) for job in late],
        unscheduled=replanning.unscheduled,
        warnings=[
            *(note for _, note in state.notes),
            *doubts_about(floor),
            *warnings_of(settlement),
            *deadline_warnings(floor, settlement, missed),
            *result.warnings,
            *past_ends,
        ],
        solve=result.solve,
        clock=result.clock,
        downtime=_downtime(floor, [row for schedule in schedules for row in schedule.operations]),
        dropped_pins=dropped_pins(settlement),
        missed_waits=given_up_at(settlement, Rank.LONGEST_WAIT),
        unfrozen=given_up_at(settlement, Rank.FREEZE),
        orders=orders,
        missed_deadlines=list(missed),
        due_dates={name: times.number(one.due) for name, one in state.facts.orders.items() if one.due is not None},
    )
    return plan, published


def _relayed(replanning: Replanning) -> set[Name]:
    """The waiting operations that may be handed over."""
    return {
        (remainder.order.id, step.id)
        for remainder in (replanning.remainders if replanning.floor.capacities else ())
        for step in remainder.steps
        if any(need.handover for option in step.options for need in needs_of(step, option))
    }


def _numbered(names: list[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


def _order_ends(replanning: Replanning, schedule: Schedule) -> list[OrderEnd]:
    last_rows = {row.job: row for row in sorted(schedule.operations, key=lambda row: row.end)}
    jobs = replanning.request.instance.jobs
    return [OrderEnd(job.id, last_rows[job.id].end, last_rows[job.id].end_at) for job in jobs]


def _downtime(floor: Floor, rows: list[ScheduledOperation]) -> list[Downtime]:
    """While the schedules run. The solver's lacks the past, and the machines that are out."""
    times, found = floor.times, []
    first = min([floor.now, *(work.start for work in floor.running)])
    last = times.tick(max((row.end for row in rows), default=times.number(floor.now)))
    for name, closed in Hours(floor.facts.definition, times, first, last + WEEK_MS).machines.items():
        spans = closed + [(one.start, last if one.end is None else one.end) for one in floor.outages[name]]
        calendar = Calendar([(max(first, start), end) for start, end in spans if start < last])
        found += [Downtime(name, times.number(start), times.number(end)) for start, end in calendar.spans]
    return found


def changes_of(state: ShopState, replanning: Replanning, published: Published) -> list[Change]:
    """What the floor itself did, by starting or completing work, is no news to it and is left out."""
    floor, number, orders = replanning.floor, replanning.floor.times.number, state.facts.orders
    tolerance = floor.times.timeline.span(replanning.goals.tolerance)
    before, after = replanning.previous, published.placements(0)
    running = {(work.order_id, work.step.id) for work in floor.running}
    changes = []
    for name, (machine, start, *_) in after.items():
        old_machine, old_start, *_ = before.get(name, (None, start))
        if name in running or (machine, start) == (old_machine, old_start):
            continue
        if old_machine is None:
            changes.append(Change(*name, "added", machine, number(start)))
        else:
            has_slipped = machine == old_machine and 0 < start - old_start <= tolerance
            kind: Literal["slipped", "moved"] = "slipped" if has_slipped else "moved"
            changes.append(Change(*name, kind, machine, number(start), old_machine, number(old_start)))
    for (order_id, step), (machine, start, *_) in before.items():
        order = orders.get(order_id) or state.facts.closed.get(order_id)
        is_done = not order or order.is_done(step) or (order_id not in orders and order.cancelled_at is None)
        if (order_id, step) not in after and not is_done:
            changes.append(Change(order_id, step, "removed", None, None, machine, number(start)))
    return changes
