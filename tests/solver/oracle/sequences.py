"""The order of the visits to one machine, and the changeovers between them."""

from collections import defaultdict
from itertools import permutations

from tests.solver.oracle.fixed_crews import add_work


def look_up(entries, before, after):
    """In a list of setups or of travel times. Of two entries for one pair, the later counts."""
    if before is None or after is None:
        return 0
    durations = {(entry.get("from"), entry.get("to")): entry["duration"] for entry in entries}
    keys = [(before, after)] + [(None, after), (before, None), (None, None)] * (before != after)
    return next((durations[key] for key in keys if key in durations), 0)


def add_sequence(plant, machine, entries, visits):
    """Returns the machine's changeover time."""
    cp = plant.cp
    cp.add_no_overlap(
        cp.new_optional_interval_var(one.start, cp.new_int_var(one.shortest, cp.horizon, ""), one.end, one.used, "")
        for one in visits
    )
    if not (entries and visits):
        return 0
    families = [machine.get("initial_family"), *(visit.step.fields.get("family") for visit in visits)]
    nodes = [None, *visits]
    arcs = [(0, 0, cp.flag()), *((at, at, ~visit.used) for at, visit in enumerate(visits, 1))]
    changeovers = defaultdict(list)
    for first, second in permutations(range(len(nodes)), 2):
        arcs.append((first, second, follows := cp.flag()))
        if second:
            setup = look_up(entries, families[first], families[second])
            cp.add(nodes[second].start >= (nodes[first].end if first else 0) + setup).only_enforce_if(follows)
            if setup:
                changeovers[second].append((nodes[first], setup, follows))
    cp.add_circuit(arcs)
    if machine.get("setup_needs"):
        for at, ways in changeovers.items():
            _add_setters(plant, machine, nodes[at], ways)
    return sum(setup * follows for ways in changeovers.values() for _, setup, follows in ways)


def _add_setters(plant, machine, visit, ways):
    """`ways` has each visit that may come before this one with a changeover, its length, and whether it does."""
    cp = plant.cp
    start = cp.time()
    end = cp.time()
    for before, _, follows in ways:
        cp.add(start >= (before.step.end if before else 0)).only_enforce_if(follows)
        cp.add(end <= visit.step.start).only_enforce_if(follows)
    for length in {setup for _, setup, _ in ways}:
        is_needed = sum(follows for _, setup, follows in ways if setup == length)
        add_work(plant, is_needed, machine["id"], machine["setup_needs"], {"resumable": True}, length, (start, end))
