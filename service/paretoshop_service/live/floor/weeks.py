"""A shop's last weeks: the orders that it finished, and how long work took beside what was planned.

What the facts still hold is counted anew each time, so that late news corrects it. What they forget is added to the
stored tallies by the next plan.
"""

from collections.abc import Iterable
from datetime import date, timedelta

from msgspec.structs import replace

from paretoshop.model.calendars import Calendar
from paretoshop_schemas.messages.insight import MachineHours, PastWeek
from paretoshop_schemas.timeline import WEEK_MS, tidy
from paretoshop_service.live.facts.history import History
from paretoshop_service.live.facts.outcomes import finished, timed_work
from paretoshop_service.live.facts.records import Facts, FinishedOrder, TimedWork
from paretoshop_service.live.facts.state import ShopState, Tally
from paretoshop_service.live.facts.times import HOUR_MS, Times
from paretoshop_service.live.floor.hours import Hours

WEEKS = 13
SECOND_MS = 1000


def stored_weeks(state: ShopState) -> list[Tally]:
    """With all that the facts have forgotten."""
    return _added(state.facts, state.plan.weeks if state.plan else [], state.facts.untallied)


def past_weeks(state: ShopState) -> list[PastWeek]:
    """The oldest first, and the current one last. A shop with no clock has none."""
    facts, history = state.facts, History(state.facts)
    orders = filter(None, (finished(order) for _, order in facts.closed_orders()))
    return [
        PastWeek(
            one.monday,
            one.finished,
            one.finished - one.late,
            tidy(1 - one.late / one.finished) if one.finished else None,
            [
                MachineHours(name, count, *(tidy(seconds * SECOND_MS / HOUR_MS) for seconds in (planned, actual)))
                for name, (count, planned, actual) in sorted(one.machines.items())
            ],
        )
        for one in _added(facts, stored_weeks(state), [*orders, *timed_work(facts, history, history.stints)])
    ]


def _added(facts: Facts, weeks: list[Tally], outcomes: Iterable[FinishedOrder | TimedWork]) -> list[Tally]:
    times = Times(facts.definition.clock)
    if not times.has_clock:
        return []
    first = (date.fromisoformat(_monday_of(times, facts.now)) - timedelta(weeks=WEEKS - 1)).isoformat()
    tallies = {one.monday: replace(one, machines=dict(one.machines)) for one in weeks}
    recent = [one for one in outcomes if one.at > facts.now - (WEEKS + 1) * WEEK_MS]
    since = min((one.start for one in recent if isinstance(one, TimedWork)), default=facts.now)
    hours = Hours(facts.definition, times, max(since, facts.now - 2 * WEEKS * WEEK_MS), facts.now + 1)
    for one in recent:
        monday = _monday_of(times, one.at)
        tally = tallies.setdefault(monday, Tally(monday))
        if isinstance(one, FinishedOrder):
            tallies[monday] = replace(tally, finished=tally.finished + 1, late=tally.late + one.is_late)
        else:
            count, planned, actual = tally.machines.get(one.machine, (0, 0, 0))
            lengths = (round(ticks / SECOND_MS) for ticks in (one.planned, _worked(hours, one)))
            tally.machines[one.machine] = count + 1, planned + next(lengths), actual + next(lengths)
    # Weeks after now stay, since a wrong time that took now away from the others may yet be corrected.
    return [tallies[monday] for monday in sorted(tallies) if monday >= first][-2 * WEEKS :]


def _worked(hours: Hours, work: TimedWork) -> int:
    """Closed hours count only if it began or ended within them, for then somebody was evidently there."""
    closed = [
        (start, end)
        for start, end in hours.closed_for(work.machine, work.holds)
        if work.start < start and end <= work.at
    ]
    return Calendar([*closed, *work.pauses]).working_time(work.start, work.at)


def _monday_of(times: Times, tick: int) -> str:
    day = times.timeline.day_of(tick - times.zero)
    return (day - timedelta(days=day.weekday())).isoformat()
