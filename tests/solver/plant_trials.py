"""Puts one random plant on trial, for the tests. As a command it runs many, and prints each fault:

python -m tests.solver.plant_trials valid|optimal FIRST_SEED COUNT
"""

import sys
from collections import Counter

from paretoshop import InputError
from tests.checking import result_faults, who_checks
from tests.solver.oracle import UndecidedError, optimum
from tests.solver.random_factories import random_factory, with_enough_material
from tests.solver.random_plants import pinned_like, random_plant, with_fractions
from tests.solver.tiny import front, solved
from tests.solver.workspaces import workspace

REFUSALS = ("impossible_pin", "impossible_operation", "impossible_deadline", "cycle", "no_schedule_found")
SEARCH_EVALUATIONS = 30_000


def plant_of(seed, **size):
    """One in five has nothing of version 3, since such a shop takes other ways through the solver."""
    return (random_factory if seed % 5 else random_plant)(seed, **size)


def attempt(request, **arguments):
    """The result, or None if the request is refused as having no schedule."""
    try:
        return solved(request, **arguments)
    except InputError as error:
        if error.code not in REFUSALS:
            raise
        return None


def raw_bounds(request):
    """A result clamps them to its best schedule, which would hide one that is too high."""
    space = workspace(request)
    values = (space.bounds * space.shop.units)[space.shop.objectives]
    return dict(zip(request["objectives"], values.tolist(), strict=True))


def validity(seed):
    """Both algorithms solve a plant, and then solve it again with pins, and with a baseline, from a schedule of it."""
    request = plant_of(seed, most_jobs=2 + seed % 5, most_steps=2 + seed % 3)
    request = with_enough_material(with_fractions(request, seed)) if seed % 4 == 0 else request
    results = [attempt(request, algorithm=name, max_evaluations=3000) for name in ("hybrid", "tplpso")]
    if not any(results):
        return "refused"
    assert all(results), "only one algorithm finds a schedule"
    for result in results:
        assert result_faults(request, result | {"lower_bounds": raw_bounds(request)}) == []
    schedule, algorithm = [results[0]["chosen"], *results[0]["alternatives"]][-1], ("hybrid", "tplpso")[seed // 4 % 2]

    pinned = pinned_like(request, schedule, seed)
    result = solved(pinned, algorithm=algorithm, max_evaluations=SEARCH_EVALUATIONS if seed % 8 == 7 else 10_000)
    assert result_faults(pinned, result | {"lower_bounds": raw_bounds(pinned)}) == []

    names = [name for name in request["objectives"] if name != "disruption"]
    again = (pinned if seed % 3 else request) | {"baseline": schedule, "objectives": [*names, "disruption"]}
    result, point = (
        solved(again, algorithm=algorithm, max_evaluations=200),
        [*map(schedule["objectives"].get, names), 0],
    )
    assert result_faults(again, result | {"lower_bounds": raw_bounds(again)}) == []
    assert any(all(a <= b for a, b in zip(found, point, strict=True)) for found in front(result)), "baseline lost"
    return "valid"


def optimality(seed):
    """Compares the first objective, and whether there is a schedule at all, with CP-SAT."""
    request = plant_of(seed)
    first = request["objectives"][0]
    result = attempt(request, max_evaluations=SEARCH_EVALUATIONS)
    if result is None:
        assert optimum(request) is None, "refused, but it has a schedule"
        return "refused"
    assert result_faults(request, result) == []
    found = result["chosen"]["objectives"][first]
    best = optimum(request, max(row["end"] for row in result["chosen"]["operations"]), at_most=found)
    assert best is not None, f"CP-SAT finds no schedule with a {first} of {found}"
    assert round(raw_bounds(request)[first], 6) <= best <= found, f"the bound of {first} is above the optimum, {best}"
    return "optimal" if found == best else f"above the optimum: {first} is {found}, and could be {best}"


def main(kind, first_seed, count):
    trial, outcomes = {"valid": validity, "optimal": optimality}[kind], Counter()
    print(who_checks())
    for seed in range(int(first_seed), int(first_seed) + int(count)):
        try:
            detail = trial(seed)
            outcome = detail.partition(":")[0]
        except UndecidedError:
            outcome = detail = "undecided by CP-SAT"
        except Exception as error:
            outcome, detail = "fault", repr(error)
        outcomes[outcome] += 1
        if outcome not in ("valid", "optimal", "refused"):
            print(seed, detail, flush=True)
    print(dict(outcomes))
    if compared := outcomes["optimal"] + outcomes["above the optimum"]:
        print(f"{outcomes['optimal']} of {compared} are optimal, which is {outcomes['optimal'] / compared:.1%}.")
    return outcomes["fault"] > 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
