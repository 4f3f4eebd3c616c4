"""What a plan keeps if it can, by rank, and how it tells of what it gives up. The next plan tries for all again."""

from collections.abc import Iterator
from enum import IntEnum

from msgspec.structs import replace

from paretoshop.situation import Commitment, Place
from paretoshop.solving.concessions import GivenUp, Settlement
from paretoshop_schemas import Operation, Pin
from paretoshop_schemas.messages.plan import DroppedPin, OperationName
from paretoshop_schemas.routes import needs_of
from paretoshop_service.live.facts.routing import name_by_ids
from paretoshop_service.live.planning.request import Replanning

MOST_NAMED = 5


class Rank(IntEnum):
    """A spoiled lot costs more than a broken promise, and that more than a change of plan."""

    LONGEST_WAIT = 0
    PIN = 1
    OVERDUE_PIN = 2
    DEADLINE = 3
    FREEZE = 4


# The share of the budget that a search for room may take, where a quick rule finds none and there is no proof.
SEARCH_SHARES: dict[int, float] = {
    Rank.LONGEST_WAIT: 0.15,
    Rank.PIN: 0.25,
    Rank.OVERDUE_PIN: 0.05,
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


def settled(replanning: Replanning, settlement: Settlement) -> Replanning:
    """With what is kept as hard limits, and the rest in the plan's lists and warnings."""
    request, times = replanning.request, replanning.floor.times
    ranks = {(one.job, one.operation or ""): one.rank for one in settlement.kept if one.machine}

    def as_kept(job: str, step: Operation) -> Operation:
        if (job, step.id) not in ranks:
            return step
        place = settlement.places[job, step.id]
        assert place.start is not None
        pinned = replace(step, pinned=Pin(place.machine, times.moment(times.zero + place.start)))
        return _with_people(pinned, place) if ranks[job, step.id] == Rank.FREEZE else pinned

    held = {job for job, _ in ranks}
    jobs = [
        replace(job, operations=[as_kept(job.id, step) for step in job.operations]) if job.id in held else job
        for job in request.instance.jobs
    ]
    limits = [(one.job, one.operation, one.latest) for one in settlement.kept if one.machine is None]
    situation = replace(
        replanning.situation,
        commitments=[],
        latest_starts={(job, step): latest for job, step, latest in limits if step is not None and latest is not None},
        deadlines={job: latest for job, step, latest in limits if step is None and latest is not None},
        places=settlement.places,
        held=[name for name, rank in ranks.items() if rank != Rank.PIN],
    )
    request = replace(request, instance=replace(request.instance, jobs=jobs))
    return replanning._replace(request=request, situation=situation, settlement=settlement)


def _with_people(step: Operation, place: Place) -> Operation:
    """Frozen work keeps the people who were chosen for it too."""
    if not place.resources:
        return step
    option = next(option for option in step.options if option.machine == place.machine)
    chosen = zip(needs_of(step, option), place.resources, strict=True)
    needs = [replace(need, resource=name, any_of=None) for need, name in chosen]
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
    found = [_warning(one) for one in settlement.given_up if one.commitment.rank < Rank.DEADLINE]
    if unfrozen := given_up_at(settlement, Rank.FREEZE):
        names = "; ".join(name_by_ids(one.order_id, one.operation) for one in unfrozen[:MOST_NAMED])
        more = f"; and {len(unfrozen) - MOST_NAMED} more in unfrozen" if unfrozen[MOST_NAMED:] else ""
        found.append(f"no room was found for frozen work to keep its start, so it is planned anew: {names}{more}")
    return found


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
