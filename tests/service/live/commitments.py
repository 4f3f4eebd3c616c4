"""The oracle's part on longest waits, pins and the freeze: each is kept, or is listed and could not plainly be kept."""

import itertools

from tests.service.live.truth import ROUNDING, choices_of

LONGEST_SETUP = 9


def frozen_by(plan, shop, now):
    """What the next plan must leave alone, if it is made at `now` and nothing comes late."""
    running = {(work["job"], work["operation"]) for work in plan["running"]}
    rows = {(row["job"], row["operation"]): row for row in plan["chosen"]["operations"]}
    is_soon = {work for work, row in rows.items() if shop["freeze"] and row["start"] < now + shop["freeze"]}
    return {work: (rows[work]["machine"], rows[work]["start"]) for work in is_soon - running}


def holds_in(truth, rows):
    for work, row in rows.items():
        for name in truth.holds[work] if work in truth.running else row.get("resources", ()):
            (need,) = truth.step(work)["needs"]
            yield work, name, row["start"], min(row["end"], row["start"] + need.get("first", row["end"]))


def commitment_faults(truth, plan, schedule, frozen):
    rows = {(row["job"], row["operation"]): row for row in schedule["operations"]}
    if any(work[0] not in truth.orders for work in rows):
        return
    waiting = {work: row for work, row in rows.items() if work not in truth.running}
    missed, dropped, unfrozen = (
        {(one["order_id"], one["operation"]) for one in plan.get(name, ())}
        for name in ("missed_waits", "dropped_pins", "unfrozen")
    )
    pins = {work: pin for work, pin in truth.pins() if work in waiting}
    latest_starts = dict(_latest_starts(truth, rows, waiting))
    for work, latest in latest_starts.items():
        if waiting[work]["start"] > latest + ROUNDING and work not in missed:
            yield f"{work} waits too long"
    yield from (f"{work} has no pin to drop" for work in dropped - pins.keys())

    bound = {work for work in latest_starts if _predecessor(truth, work) not in waiting} - missed
    bound |= {work for work, (_, start) in pins.items() if start > truth.now} - dropped
    for work, (machine, start) in pins.items():
        row = waiting[work]
        if work in dropped:
            if start > truth.now and _has_plain_room(truth, rows, work, machine, start, bound):
                yield f"the pin of {work} could plainly be kept"
        elif row["machine"] != machine or (start > truth.now and abs(row["start"] - start) > ROUNDING):
            yield f"{work} is not where it is pinned"

    frozen = {work: place for work, place in (frozen or {}).items() if work in waiting and work not in pins}
    bound |= (pins.keys() - dropped) | (frozen.keys() - unfrozen)
    for work, (machine, start) in frozen.items():
        row = waiting[work]
        if work in unfrozen:
            if _has_plain_room(truth, rows, work, machine, start, bound):
                yield f"the frozen start of {work} could plainly be kept"
        elif row["machine"] != machine or not -ROUNDING <= row["start"] - start <= truth.shop["tolerance"] + ROUNDING:
            yield f"{work} is frozen, but has moved"


def _predecessor(truth, work):
    works = [(work[0], step["id"]) for step in truth.steps(work[0])]
    return dict(zip(works[1:], works, strict=False)).get(work)


def _latest_starts(truth, rows, waiting):
    for work in waiting:
        before = _predecessor(truth, work)
        if before and "max_wait_after" in truth.step(before) and (before in rows or before in truth.done):
            end = rows[before]["end"] if before in rows else truth.done[before]
            yield work, end + truth.step(before)["max_wait_after"]


def _has_plain_room(truth, rows, work, machine, start, bound):
    """Whether it waits for no other work, and all that it needs is free then of whatever ranks as high."""
    order, step = truth.orders[work[0]], truth.step(work)
    own = [(work[0], one["id"]) for one in truth.steps(work[0])]
    has_ties = order.get("waits_for") or any("max_wait_after" in truth.step(one) for one in own)
    if (
        has_ties
        or work in truth.progress
        or any(one in rows and one not in truth.running for one in own[: own.index(work)])
    ):
        return False
    if machine not in [option["machine"] for option in step["options"]] or not truth.can_run(work, machine):
        return False
    ends = truth.done | {one: rows[one]["end"] for one in truth.running}
    frees = [end + truth.step(one)["lag_after"] for one, end in ends.items() if one[0] == work[0]]
    if start < max(truth.now, order.get("release", 0), *frees):
        return False

    names = {name for name, _ in bound}
    for _ in truth.orders:
        names |= {other for name in names for other in truth.orders[name].get("waits_for", ())}
    if work[0] in names:
        return False
    firm = {one: row for one, row in rows.items() if one in truth.running or one[0] in names}
    end = start + truth.duration(work, machine, truth.pieces(work))
    margin = LONGEST_SETUP * bool(truth.machines[machine]["setups"])
    first, last = start - margin, end + margin + ROUNDING
    if first < truth.now or truth.working_time(machine, first, last) < last - first - ROUNDING / 2:
        return False
    if any(row["machine"] == machine and row["start"] < last and row["end"] > first for row in firm.values()):
        return False
    busy = {name for _, name, begin, until in holds_in(truth, firm) if begin < end and until > start}
    choices = list(itertools.chain(*map(choices_of, step.get("needs", ()))))
    free = [name for name in choices if truth.working_time(None, start, end, [name]) > end - start - ROUNDING]
    return not choices or bool(set(free) - busy)
