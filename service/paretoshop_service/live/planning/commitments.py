"""What a plan keeps if it can, by rank, and how it tells of what it gives up. The next plan tries for all again."""

from collections.abc import Iterator, Mapping
from enum import IntEnum

from msgspec.structs import replace

from paretoshop.situation import Commitment, Place
from paretoshop.solving.concessions import GivenUp, Settlement
from paretoshop_schemas import Need, Operation, Pin
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.plan import DroppedPin, OperationName
from paretoshop_schemas.routes import needs_of
from paretoshop_service.live.facts.routing import name_by_ids, options_on
from paretoshop_service.live.floor.floor import Floor
from paretoshop_service.live.planning.request import Replanning

MOST_NAMED = 5
MOST_DEADLINE_WARNINGS = 20


class Rank(IntEnum):
    """A spoiled lot costs more than a broken promise, and that more than a change of plan.

    Only a what-if has `PROTECTION`. It comes before the deadlines, since those of the orders that it tries must yield.
    """

    LONGEST_WAIT = 0
    PIN = 1
    OVERDUE_PIN = 2
    PROTECTION = 3
    DEADLINE = 4
    FREEZE = 5


# The share of the budget that a search for room may take, where a quick rule finds none and there is no proof.
SEARCH_SHARES: dict[int, float] = {
    Rank.LONGEST_WAIT: 0.15,
    Rank.PIN: 0.25,
    Rank.OVERDUE_PIN: 0.05,
    Rank.PROTECTION: 0.15,
    Rank.DEADLINE: 0.15,
    Rank.FREEZE: 0.05,
}


def longest_waits(replanning: Replanning) -> Iterator[Commitment]:
    """Those after work that has begun. The others bind every schedule."""
    zero = replanning.floor.times.zero
    for remainder in replanning.remainders:
        for step, latest in remainder.latest_starts.items():
            yield Commitment(remainder.order.id, step, Rank.LONGEST_WAIT, None, replanning.situation.now, latest - zero)


def pins(replanning: Replanning) -> Iterator[Commitment]:
    """One whose time has come means "next on that machine", in the order in which they were pinned to start."""
    times, now = replanning.floor.times, replanning.situation.now
    pinned = [
        (times.tick(step.pinned.start) - times.zero, remainder.order.id, step.id, step.pinned.machine)
        for remainder in replanning.remainders
        for step in remainder.steps
        if step.pinned
    ]
    for start, order_id, step_id, machine in sorted(pinned, key=lambda pin: pin[0]):
        if start > now:
            yield Commitment(order_id, step_id, Rank.PIN, machine, start, start)
        else:
            yield Commitment(order_id, step_id, Rank.OVERDUE_PIN, machine, now, None)


def deadlines(replanning: Replanning) -> Iterator[Commitment]:
    """The earliest comes first."""
    zero = replanning.floor.times.zero
    orders = (remainder.order for remainder in replanning.remainders)
    firm = [(order.facts.deadline, order.id) for order in orders if order.facts.deadline is not None]
    for deadline, name in sorted(firm):
        yield Commitment(name, None, Rank.DEADLINE, None, replanning.situation.now, deadline - zero)


def settled(replanning: Replanning, settlement: Settlement) -> Replanning:
    """With what is kept as hard limits, and the rest in the plan's lists and warnings."""
    request, times = replanning.request, replanning.floor.times
    ranks = {(one.job, one.operation or ""): one.rank for one in settlement.kept if one.machine}
    offers = dict(replanning.offers)

    def as_kept(job: str, step: Operation) -> Operation:
        if (job, step.id) not in ranks:
            return step
        place = settlement.places[job, step.id]
        assert place.start is not None
        pinned = replace(step, pinned=Pin(place.machine, times.moment(times.zero + place.start)))
        if ranks[job, step.id] != Rank.FREEZE:
            return pinned
        option = options_on(step, place.machine)[0] if place.option is None else place.option
        if offer := offers.get((job, step.id)):
            offers[job, step.id] = offer._replace(indexes=[offer.indexes[option]])
        return _with_people(pinned, option, place)

    held = {job for job, _ in ranks}
    jobs = [
        replace(job, operations=[as_kept(job.id, step) for step in job.operations]) if job.id in held else job
        for job in request.instance.jobs
    ]
    # Of two limits on one end, the earlier is written last.
    kept = sorted(settlement.kept, key=lambda one: one.latest or 0, reverse=True)
    limits = [(one.job, one.operation, one.latest) for one in kept if one.machine is None]
    situation = replace(
        replanning.situation,
        commitments=[],
        latest_starts={(job, step): latest for job, step, latest in limits if step is not None and latest is not None},
        deadlines={job: latest for job, step, latest in limits if step is None and latest is not None},
        places=settlement.places,
        held=[name for name, rank in ranks.items() if rank != Rank.PIN],
    )
    request = replace(request, instance=replace(request.instance, jobs=jobs))
    return replanning._replace(request=request, situation=situation, settlement=settlement, offers=offers)


def _with_people(step: Operation, index: int, place: Place) -> Operation:
    """Frozen work keeps its option, and the people who were chosen for it."""
    option = step.options[index]
    if not place.resources:
        return replace(step, options=[option])
    needs = []
    for number, (need, first) in enumerate(zip(needs_of(step, option), place.resources, strict=True)):
        names = list(dict.fromkeys([first, *(name for own, name in place.handovers if own == number)]))
        needs.append(replace(need, any_of=names) if names[1:] else Need(first, need.amount, need.first))
    return replace(step, needs=needs, options=[replace(option, needs=[])])


def dropped_pins(settlement: Settlement) -> list[DroppedPin]:
    return [
        DroppedPin(one.job, one.operation or "", "impossible_pin" if is_proven else "no_schedule_found")
        for one, is_proven in settlement.given_up
        if one.rank in (Rank.PIN, Rank.OVERDUE_PIN)
    ]


def given_up_at(settlement: Settlement, rank: Rank) -> list[OperationName]:
    return [OperationName(one.job, one.operation or "") for one, _ in settlement.given_up if one.rank == rank]


def warnings_of(settlement: Settlement) -> list[str]:
    found = [_warning(one) for one in settlement.given_up if one.commitment.rank < Rank.PROTECTION]
    if unfrozen := given_up_at(settlement, Rank.FREEZE):
        names = "; ".join(name_by_ids(one.order_id, one.operation) for one in unfrozen[:MOST_NAMED])
        more = f"; and {len(unfrozen) - MOST_NAMED} more in unfrozen" if unfrozen[MOST_NAMED:] else ""
        found.append(f"no room was found for frozen work to keep its start, so it is planned anew: {names}{more}")
    return found


def missed_deadlines(floor: Floor, ends: Mapping[str, int]) -> dict[str, int]:
    """By how many ticks each of these orders ends after its deadline, if it does."""
    limits = ((name, floor.facts.orders[name].deadline) for name in ends)
    return {name: ends[name] - limit for name, limit in limits if limit is not None and ends[name] > limit}


def deadline_warnings(floor: Floor, settlement: Settlement, missed: Mapping[str, int]) -> Iterator[str]:
    proven = {one.job for one, is_proven in settlement.given_up if is_proven and one.rank == Rank.DEADLINE}
    for name in list(missed)[:MOST_DEADLINE_WARNINGS]:
        deadline = floor.facts.orders[name].deadline or 0
        limit = f"its deadline at {floor.times.moment(deadline)}"
        problem = f"{limit} cannot hold" if name in proven else f"no schedule was found that keeps {limit}"
        end = floor.times.moment(deadline + missed[name])
        yield f"order {quote(name)}: {problem}, so it is planned to end at {end}"
    if len(missed) > MOST_DEADLINE_WARNINGS:
        yield f"{len(missed) - MOST_DEADLINE_WARNINGS} more orders end after their deadlines; see missed_deadlines"


def _warning(given_up: GivenUp) -> str:
    one, is_proven = given_up
    if one.rank == Rank.LONGEST_WAIT and is_proven:
        problem = "it cannot start within the max_wait_after of the work before it, and is planned later"
    elif one.rank == Rank.LONGEST_WAIT:
        problem = (
            "no schedule was found in which it starts within the max_wait_after of the work before it, "
            "so it is planned later"
        )
    elif is_proven:
        problem = "its pin cannot hold"
    else:
        problem = "no schedule was found that keeps its pin, though there may be one"
    return f"{name_by_ids(one.job, one.operation or '')}: {problem}"
