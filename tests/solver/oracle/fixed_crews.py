"""Work whose crew and duration are known at its start, so that all its possible starts can be listed."""

from collections import defaultdict
from itertools import product

from ortools.sat.python import cp_model

from tests.solver.oracle.resources import choices_of


def add_work(plant, used, machine, needs, fields, duration, times):
    """Ties the `times` together if `used`: the start, the end, the sending ahead, and the first two on the clock."""
    cp = plant.cp
    start, end, *_ = times
    crews = []
    for names in product(*map(choices_of, needs)):
        crew = list(zip(needs, names, strict=True))
        taken = cp.flag()
        crews.append(taken)
        ways = []
        for offsets, starts in _possible_starts(plant, machine, crew, fields, duration).items():
            ways.append(way := cp.flag())
            cp.add_linear_expression_in_domain(start, cp_model.Domain.from_values(starts)).only_enforce_if(way)
            for time, offset in zip(times[1:], offsets, strict=False):
                cp.add(time == start + offset).only_enforce_if(way)
        cp.add(sum(ways) == taken)
        for need, name in crew:
            until = end
            if "first" in need:
                until = cp.time()
                cp.add(until == start + min(need["first"], duration)).only_enforce_if(taken)
            plant.resources.hold(name, taken, start, until, need.get("amount", 1))
    cp.add(sum(crews) == used)


def _possible_starts(plant, machine, crew, fields, duration):
    """Grouped by how far the other times lie from them."""
    joint = plant.open[machine].intersection(*(plant.open[name] for need, name in crew if "first" not in need))
    firsts = [(min(need["first"], duration), joint & plant.open[name]) for need, name in crew if "first" in need]
    clock = plant.clocks[machine]
    moments = sorted(joint)
    ahead = round(fields.get("send_ahead", 1) * duration)
    starts = defaultdict(list)
    for at, start in enumerate(moments[: max(0, len(moments) - duration + 1)]):
        end = moments[at + duration - 1] + 1
        sent = moments[at + ahead - 1] + 1
        is_loaded = all(hours.issuperset(range(start, start + length)) for length, hours in firsts)
        if is_loaded and (fields.get("resumable") or end == start + duration):
            starts[end - start, sent - start, clock[start] - start, clock[end] - start].append(start)
    return starts
