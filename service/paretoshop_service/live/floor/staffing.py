"""Who holds each need of running work, and when. No event reports a handover, so that is presumed.

Work is taken to change hands as the plan had it when the work started. Where the plan says nothing, or names somebody
who is away, it stays with its holder until that one's hours end, and then goes to the first who is there and free.
"""

import bisect
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from paretoshop.model.calendars import Calendar
from paretoshop_service.live.facts.history import Span
from paretoshop_service.live.facts.outages import Outage, Shortage
from paretoshop_service.live.facts.records import Hold, Rota
from paretoshop_service.live.floor.hours import FOREVER, Hours


class Turn(NamedTuple):
    """A resource meets the need with this index over [start, end)."""

    need: int
    resource: str
    start: int
    end: int
    amount: int


class Use(NamedTuple):
    """An amount of a resource is taken over [start, end)."""

    resource: str
    start: int
    end: int
    amount: int


class Staffing:
    """It keeps what has been booked, so that nobody takes over more work than they can hold."""

    def __init__(
        self,
        hours: Hours,
        capacities: Mapping[str, int],
        absences: Mapping[str, list[Outage]],
        shortages: Mapping[str, list[Shortage]],
    ) -> None:
        self._hours = hours
        self._capacities = capacities
        self._absences = absences
        self._booked: dict[str, list[Use]] = defaultdict(list)
        for name, own in shortages.items():
            self.book(Use(name, one.start, FOREVER if one.end is None else one.end, one.amount) for one in own)

    def book(self, uses: Iterable[Use]) -> None:
        for use in uses:
            self._booked[use.resource].append(use)

    def turns_from(self, start: int, holds: Sequence[Hold]) -> tuple[list[Turn], list[Span]]:
        """The turns of work that goes on for ever, and the times in which one who has taken it over is not there."""
        turns = [
            Turn(need, hold.resource, start, FOREVER if hold.first is None else start + hold.first, hold.amount)
            for need, hold in enumerate(holds)
            if hold.rota is None
        ]
        pauses: list[Span] = []
        for need, hold in enumerate(holds):
            if hold.rota:
                candidates = {name: self._candidate(name, hold.amount, turns) for name in hold.holders}
                relay = _Relay(hold, hold.rota, candidates, start)
                turns += relay.turns(need)
                pauses += relay.pauses()
        return turns, pauses

    def _candidate(self, name: str, amount: int, own_turns: list[Turn]) -> "_Candidate":
        away = [(one.start, FOREVER if one.end is None else one.end) for one in self._absences.get(name, ())]
        uses = [*self._booked[name], *uses_of(turn for turn in own_turns if turn.resource == name)]
        room = self._capacities.get(name, 0) - amount
        edges = sorted({-FOREVER, FOREVER, *(time for use in uses for time in (use.start, use.end))})
        full = [(start, end) for start, end in pairwise(edges) if amount_at(uses, start) > room]
        return _Candidate(*(Calendar(spans).spans for spans in (self._hours.of_resource(name), away, full)))


class _Candidate(NamedTuple):
    """When one who may hold a need is off duty, reported away, and fully taken by other work. Each is in order."""

    closed: list[Span]
    away: list[Span]
    full: list[Span]

    def is_there(self, time: int) -> bool:
        return not (_covers(self.closed, time) or _covers(self.away, time))

    def has_room(self, time: int) -> bool:
        return not _covers(self.full, time)


class _Relay:
    """The holders of one need, one after another."""

    def __init__(self, hold: Hold, rota: Rota, candidates: dict[str, _Candidate], start: int) -> None:
        self._amount = hold.amount
        self._rota = rota
        self._candidates = candidates
        # Whoever began the work is evidently there, and holds it whatever else they hold.
        first = hold.resource if rota.is_reported else self._holder_at(start, hold.resource)
        closed, away, _ = candidates[first]
        closed, away = ([span for span in spans if span[0] > start] for spans in (closed, away))
        full = [span for span in candidates[first].full if span[0] > start]
        candidates[first] = _Candidate(closed, away, full)
        self._changes = [(start, first)]
        times = {time for candidate in candidates.values() for spans in candidate for span in spans for time in span}
        times.update([rota.until, *(at for at, _ in rota.planned)])
        for time in sorted(time for time in times if start < time < FOREVER):
            holder = self._holder_at(time, self._changes[-1][1])
            if holder != self._changes[-1][1]:
                self._changes.append((time, holder))

    def turns(self, need: int) -> list[Turn]:
        changes = pairwise([*self._changes, (FOREVER, "")])
        return [Turn(need, name, start, end, self._amount) for (start, name), (end, _) in changes]

    def pauses(self) -> list[Span]:
        """An absence with no end is left out. If nobody can take over from it, there is nothing to wait for."""
        found = []
        for _, name, start, end, _ in self.turns(0):
            closed, away, _ = self._candidates[name]
            for spans in (closed, away):
                within = spans[max(0, bisect.bisect(spans, (start,)) - 1) : bisect.bisect(spans, (end,))]
                found += [(max(start, closes), min(end, opens)) for closes, opens in within]
        return [(start, end) for start, end in found if start < end < FOREVER]

    def _holder_at(self, time: int, holder: str) -> str:
        free = [name for name in (holder, *self._candidates) if self._candidates[name].has_room(time)]
        planned = self._rota.planned_at(time)
        if planned in free and not _covers(self._candidates[planned].away, time):
            return planned
        return next((name for name in free if self._candidates[name].is_there(time)), free[0] if free else holder)


def uses_of(turns: Iterable[Turn]) -> list[Use]:
    return [Use(turn.resource, turn.start, turn.end, turn.amount) for turn in turns]


def until(turns: Iterable[Turn], end: int) -> list[Turn]:
    """As far as work that ends then has them. The first of each need stays, even if the work takes no time."""
    first_starts: dict[int, int] = {}
    kept = (turn for turn in turns if turn.start == first_starts.setdefault(turn.need, turn.start) or turn.start < end)
    return [turn._replace(end=min(end, turn.end)) for turn in kept]


def amount_at(uses: Iterable[Use], time: int) -> int:
    return sum(use.amount for use in uses if use.start <= time < use.end)


def most_of(members: Sequence[Sequence[Turn]]) -> list[Use]:
    """What a batch holds: of each resource and at each time, the most that one member holds."""
    if len(members) == 1:
        return uses_of(members[0])
    found = []
    for name in dict.fromkeys(turn.resource for turns in members for turn in turns):
        distinct = {tuple(uses_of(turn for turn in turns if turn.resource == name)) for turns in members}
        edges = sorted({time for uses in distinct for use in uses for time in (use.start, use.end)})
        for start, end in pairwise(edges):
            if amount := max(amount_at(uses, start) for uses in distinct):
                found.append(Use(name, start, end, amount))
    return found


def _covers(spans: list[Span], time: int) -> bool:
    place = bisect.bisect(spans, (time + 1,))
    return place > 0 and spans[place - 1][1] > time
