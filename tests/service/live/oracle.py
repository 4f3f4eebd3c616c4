"""What a plan must be like after some events, worked out from them alone, with no code of the product."""

from tests.service.live.commitments import commitment_faults, holds_in
from tests.service.live.histories import CAPACITIES
from tests.service.live.truth import ROUNDING, Truth, choices_of


def faults_of(plan, applied, frozen=None):
    """`frozen` has the machine and start of each operation that the plan before has frozen."""
    truth = Truth(applied)
    if plan["now"] != truth.now:
        yield "now is wrong"
    running = {(work["job"], work["operation"]) for work in plan["running"]}
    yield from (f"{work} runs, but was not started or has stopped" for work in running - truth.running.keys())
    yield from (f"{work} has started, but is not running" for work in truth.running.keys() - running)
    left_out = {order["order_id"]: order["cause"] for order in plan["unscheduled"]}
    for schedule in (plan["chosen"], *plan["alternatives"]):
        yield from _schedule_faults(truth, schedule, left_out)
        yield from commitment_faults(truth, plan, schedule, frozen)


def _schedule_faults(truth, schedule, left_out):
    rows, tardiness = {(row["job"], row["operation"]): row for row in schedule["operations"]}, 0
    known = {(name, step["id"]) for name in truth.orders for step in truth.steps(name)}
    known |= truth.retired.keys() & truth.running.keys()
    if len(rows) < len(schedule["operations"]) or rows.keys() - known:
        yield "a row is stray, or there twice"
        return
    for name, order in truth.orders.items():
        yield from _order_faults(truth, name, rows, left_out)
        ends = [row["end"] for work, row in rows.items() if work[0] == name]
        if ends and name not in left_out and truth.is_open(name):
            tardiness += max(0, max(ends) - order["due"])
    if abs(schedule["objectives"].get("total_tardiness", 0) - tardiness) > 0.01:
        yield f"the tardiness is not {tardiness}"
    yield from _resource_faults(truth, rows)
    for machine in truth.machines:
        yield from _machine_faults(truth, machine, {w: row for w, row in rows.items() if row["machine"] == machine})


def _free_after(truth, name, rows):
    """When the lags after the order's completed and running work have passed."""
    ends = truth.done | {work: rows[work]["end"] for work in truth.running if work in rows}
    return {work: end + truth.step(work)["lag_after"] for work, end in ends.items() if work[0] == name}


def _order_faults(truth, name, rows, left_out):
    steps, order = {(name, step["id"]): step for step in truth.steps(name)}, truth.orders[name]
    ready = max(truth.now, *list(_free_after(truth, name, rows).values()) or [order.get("release", 0)])
    is_left_out, is_stuck, may_be_stuck = name in left_out, False, False
    has_waiting = truth.is_open(name) and any(work not in truth.done | truth.running for work in steps)
    for other in order.get("waits_for", ()) if has_waiting else ():
        is_stuck |= other not in truth.orders or other in truth.cancelled or other in left_out
        ends = [row["end"] + truth.step(work)["lag_after"] for work, row in rows.items() if work[0] == other]
        ends += [time for work, time in _free_after(truth, other, rows).items() if work not in truth.retired]
        ready = max([ready, *ends])
    for work, step in steps.items():
        row = rows.get(work)
        if work in truth.running:
            if not row or (row["machine"], row["start"]) != truth.running[work] or row["end"] < truth.now:
                yield f"{work} is not running so"
            continue
        is_open = work not in truth.done and name not in truth.cancelled
        is_stuck |= is_open and not any(truth.can_run(work, option["machine"]) for option in step["options"])
        # The oracle does not search, nor does it know what is left of work that has made progress.
        may_be_stuck |= "max_wait_after" in step and left_out.get(name) == "no_schedule_found"
        may_be_stuck |= work in truth.progress and "needs" in step and any(map(truth.is_away, CAPACITIES))
        if bool(row) != (is_open and not is_left_out):
            yield f"{work} is missing, or should not be there"
        elif row:
            yield from _waiting_faults(truth, work, row, ready)
            ready = row["end"] + step["lag_after"]
    if is_stuck != is_left_out and not may_be_stuck:
        yield f"{name} is wrongly scheduled or unscheduled"


def _waiting_faults(truth, work, row, ready):
    step, machine = truth.step(work), row["machine"]
    (need,) = step.get("needs", [None])
    held = row.get("resources", [])
    worked = truth.working_time(machine, row["start"], row["end"], held if need and "first" not in need else ())
    if need and row["end"] > row["start"] and (len(held) != 1 or held[0] not in choices_of(need)):
        yield f"{row} lacks what it needs"
    if row["start"] < ready - ROUNDING:
        yield f"{row} is too early"
    if truth.is_dead(machine) or machine not in [option["machine"] for option in step["options"]]:
        yield f"{row} is on a machine that cannot run it"
    if work not in truth.progress and abs(worked - truth.duration(work, machine, truth.pieces(work))) > ROUNDING:
        yield f"{row} does not get its time"
    if not step["resumable"] and row["end"] - row["start"] > worked + ROUNDING:
        yield f"{row} pauses"


def _resource_faults(truth, rows):
    """Running work may hold more than there is, since the floor said so."""
    holds = list(holds_in(truth, rows))
    for work, name, start, _ in holds:
        held = sum(other == name and begin <= start + ROUNDING < end for _, other, begin, end in holds)
        if work not in truth.running and held > CAPACITIES[name]:
            yield f"{name} is in two places at {start}"
        if work not in truth.running and not truth.working_time(None, start, start + ROUNDING, [name]):
            yield f"{name} is away at {start}"


def _machine_faults(truth, name, rows):
    """Running work may overlap, since the floor said so. Of work that ends at one time, any may have been the last."""
    machine = truth.machines[name]
    setups = {(setup["from"], setup["to"]): setup["duration"] for setup in machine["setups"]}
    held = [work for work in rows if work in truth.running and truth.duration(work, name)]
    ends = [(rows[work]["end"], truth.step(work)["family"]) for work in held] or truth.ends[name]
    free = max((end for end, _ in ends), default=truth.shop["at"])
    families = [family for end, family in ends if end == free] or [machine["initial_family"]]
    waiting = [(work, row) for work, row in rows.items() if work not in truth.running and row["end"] > row["start"]]
    for work, row in sorted(waiting, key=lambda entry: entry[1]["start"]):
        family = truth.step(work)["family"]
        setup = min(setups.get((before, family), 0) for before in families)
        if row["start"] < free - ROUNDING:
            yield f"{name} does two things at {row['start']}"
        elif truth.working_time(name, free, row["start"]) < setup - ROUNDING:
            yield f"{name} has no time for the changeover before {row}"
        free, families = row["end"], [family]
