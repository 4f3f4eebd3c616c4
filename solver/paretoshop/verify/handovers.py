"""Reads who takes over from whom while an operation is under way, and checks that they may."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from paretoshop.verify.hours import Hours
from paretoshop.verify.reading import Hold, Reading, Run, may_meet
from paretoshop_schemas import Need
from paretoshop_schemas.errors import quote


def turns_of(reading: Reading, run: Run, index: int, need: Need) -> list[Hold]:
    """Who holds the need with this index, one after another."""
    holder = run.row.resources[index]
    since = run.start
    turns = []
    for handover in run.row.handovers:
        if handover.need == index:
            moment = _unrounded(reading, reading.timeline.point(handover.at), holder)
            turns.append(Hold(holder, since, moment, need.amount))
            holder = handover.resource
            since = moment
    return [*turns, Hold(holder, since, run.end, need.amount)]


def handover_faults(reading: Reading, run: Run, need: Need, turns: Sequence[Hold]) -> Iterator[str]:
    for before, turn in pairwise(turns):
        handed = f"{run.name} is handed to {quote(turn.resource)} at {reading.timeline.number(turn.start)}"
        if not need.handover:
            yield f"{handed}, but that need allows no handover"
        elif not may_meet(need, turn.resource):
            yield f"{handed}, who is not in that need's any_of"
        elif not before.start < turn.start < run.end:
            yield f"{handed}, which is not after its start and any earlier handover, and before its end"


def hours_of(reading: Reading, turns: Sequence[Hold]) -> Hours:
    """Closed whenever the one who holds it then is."""
    return Hours(
        (max(closes, turn.start), min(opens, turn.end))
        for turn in turns
        for closes, opens in reading.resource_hours[turn.resource].closed_within(turn.start, turn.end)
    )


def _unrounded(reading: Reading, moment: int, holder: str) -> int:
    """The end of the holder's shift, if the row has that rounded. Over many handovers the rounding would add up."""
    half = reading.slack // 2
    hours = reading.resource_hours.get(holder)  # An unknown one is a fault elsewhere.
    closed = hours.closed_within(moment - half, moment + half + 1) if hours else []
    return next((closes for closes, _ in closed if abs(closes - moment) <= half), moment)
