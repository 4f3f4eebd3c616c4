"""The time to carry a lot from one machine to the next.

The least travel between the options of two operations is part of their arc's lag. Only where options differ in it
does the timing rule have to look up the rest, so a shop in which they never do is timed like one with no travel.
"""

import functools

import numpy as np

from paretoshop.jit.arrays import Ints, Table
from paretoshop.jit.decorators import inline
from paretoshop.model.numbering import MILESTONE, Numbering
from paretoshop.model.tables import ArcRow, MachineRow, OperationRow, OptionRow, Tables
from paretoshop.model.ticks import Ticks
from paretoshop.situation import Situation
from paretoshop_schemas import Travel
from paretoshop_schemas.routes import location_of


def travel_table(entries: list[Travel], numbering: Numbering, ticks: Ticks, machines: Table[MachineRow]) -> Ints:
    """By the locations from and to. Gives each machine the number of its own."""
    if not entries:
        return np.zeros((1, 1), np.int64)
    locations = list(map(location_of, numbering.machines))
    numbers = {name: number for number, name in enumerate(dict.fromkeys(locations))}
    machines["location"] = [numbers[name] for name in locations]
    durations = ticks.spans([entry.duration or 0 for entry in entries], lambda _: "travel").tolist()
    times = np.zeros((len(numbers), len(numbers)), np.int64)
    pairs = []
    # The more exact entries are written last, so they win.
    for entry, duration in sorted(zip(entries, durations, strict=True), key=lambda one: _exactness(one[0])):
        source, target = (slice(None) if name is None else numbers.get(name) for name in (entry.from_, entry.to))
        if source is None or target is None:  # A live shop leaves out the machines that are down for good.
            continue
        if entry.from_ is None or entry.to is None:
            times[source, target] = duration
        else:
            pairs.append((source, target, duration))
    np.fill_diagonal(times, 0)
    for source, target, duration in pairs:
        times[source, target] = duration
    return times


def _exactness(entry: Travel) -> int:
    return (entry.from_ is not None) + 2 * (entry.to is not None)


def add_travel(
    times: Ints, numbering: Numbering, arcs: Table[ArcRow], operations: Table[OperationRow], locations: Ints
) -> None:
    """Adds the least travel to each arc within a job. `locations` has that of each option."""
    if not times.any():
        return
    listed = locations.tolist()
    ranges = zip(operations["first_option"].tolist(), operations["end_option"].tolist(), strict=True)
    places = [frozenset(listed[first:end]) for first, end in ranges]

    @functools.cache
    def least_and_most(sources: frozenset[int], targets: frozenset[int]) -> tuple[int, int]:
        between = times[np.ix_(list(sources), list(targets))]
        return int(between.min()), int(between.max())

    in_job = numbering.job_of[arcs["source"]] == numbering.job_of[arcs["target"]]
    carried = np.flatnonzero(in_job & (numbering.places[arcs["target"]] != MILESTONE))
    ends = zip(arcs["source"][carried].tolist(), arcs["target"][carried].tolist(), strict=True)
    found = np.array([least_and_most(places[source], places[target]) for source, target in ends], np.int64)
    least, most = found.reshape(-1, 2).T
    arcs["least_travel"][carried] = least
    arcs["travel_varies"][carried] = most > least
    arcs["lag"][carried] += least


def add_arrivals(
    situation: Situation, numbering: Numbering, operations: Table[OperationRow], options: Table[OptionRow]
) -> None:
    """When a lot that is under way, or done with its last step, can be at each of its next machines."""
    for name, arrivals in situation.ready_on.items():
        number = numbering.numbers[name]
        for option in range(operations["first_option"][number], operations["end_option"][number]):
            options["arrival"][option] = arrivals.get(numbering.machines[options["machine"][option]].id, 0)


@inline
def lag_between(tables: Tables, arc: ArcRow, source_option: int, target_option: int) -> int:
    """The arc's lag, with the travel between the machines of these options."""
    if not (arc.travel_varies and tables.has_travel):
        return arc.lag
    source = tables.machines[tables.options[source_option].machine].location
    target = tables.machines[tables.options[target_option].machine].location
    return arc.lag - arc.least_travel + int(tables.travel[source, target])
