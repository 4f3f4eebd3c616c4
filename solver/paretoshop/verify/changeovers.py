"""Checks that a machine runs one operation or batch at a time, with the changeovers between them and their people."""

from collections.abc import Sequence
from operator import attrgetter

from paretoshop.verify.holds import Holdings, unmet
from paretoshop.verify.hours import working_time
from paretoshop.verify.reading import TICK_NOISE, Hold, Reading, Run, Station
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number


def check_sequence(
    reading: Reading, station: Station, queue: Sequence[Run], holdings: Holdings, faults: list[str]
) -> float:
    """`queue` has one run of each batch. Returns the machine's changeover time."""
    name = station.machine.id
    hours = reading.machine_hours[name]
    free = station.state.free_at
    holder: Run | None = None
    total = 0.0
    for run in sorted(queue, key=attrgetter("start")):
        if run.start < free - reading.slack and (holder or free):
            faults.append(f"{run.name} overlaps {holder.name if holder else 'running work'} on machine {quote(name)}")
        elif station.setups:
            family = run.operation.family
            setup = station.setup(holder.operation.family, family) if holder else station.first_setup(family)
            total += setup
            if setup and station.machine.setup_needs:
                if problem := _changeover_problem(reading, station, free, run, setup, holdings):
                    faults.append(f"the changeover before {run.name} {problem}")
            elif setup and hours.between(free, run.start) < _least_ticks(reading, setup):
                faults.append(f"{run.name} has no room for its setup of {setup} on machine {quote(name)}")
        if run.end > free:
            free = run.end
            holder = run
    return total


def _changeover_problem(
    reading: Reading, station: Station, free: int, run: Run, setup: Number, holdings: Holdings
) -> str | None:
    """For a changeover with `setup_needs`, whose row must say when it is done and by whom. Books them."""
    timeline = reading.timeline
    machine = station.machine
    stated = run.row.changeover
    if stated is None:
        return f"is not in its row, though machine {quote(machine.id)} has setup_needs"
    if problem := unmet(machine.setup_needs, stated.resources):
        return problem
    start = timeline.point(stated.start)
    end = timeline.point(stated.end)
    for need, name in zip(machine.setup_needs, stated.resources, strict=True):
        holdings.book(Hold(name, start, end, need.amount), run)
    if start < free - reading.slack:
        return f"starts at {stated.start}, before machine {quote(machine.id)} is free at {timeline.number(free)}"
    if end > run.start + reading.slack:
        return f"ends at {stated.end}, after that operation starts"
    hours = [reading.machine_hours[machine.id], *(reading.resource_hours[name] for name in stated.resources)]
    worked = working_time(hours, start, end)
    if not _least_ticks(reading, setup) <= worked <= timeline.span(setup) + reading.slack:
        return f"needs {setup}, but gets {timeline.number(worked)} of working time from {stated.start} to {stated.end}"
    return None


def _least_ticks(reading: Reading, setup: Number) -> float:
    return setup * reading.timeline.per_unit - reading.slack - TICK_NOISE
