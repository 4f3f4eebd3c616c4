"""Whether the named bottleneck is the thing of which one more helps most. `python -m benchmarks.bottlenecks`."""

import argparse
import random

from msgspec.structs import replace

import paretoshop
from benchmarks.report import table
from benchmarks.runs import processes
from paretoshop_schemas import (
    Calendar,
    Clock,
    Instance,
    Job,
    Machine,
    Need,
    Operation,
    Option,
    Resource,
    Schedule,
    Setup,
    Shift,
)
from paretoshop_schemas.capacity import also_on_twin, with_more_of, with_twin

HOURS = {"two": ("06:00", "22:00"), "early": ("06:00", "14:00"), "late": ("14:00", "22:00"), "day": ("07:00", "16:00")}
EVALUATIONS = 8000
# One gains clearly most if it saves this share of the tardiness, and this many times as much as any other.
LEAST_GAIN, LEAST_LEAD = 0.1, 1.5


def plant(seed: int) -> Instance:
    """Stations of one or two machines, and crews that serve several of them. What is scarce is left to chance."""
    rng = random.Random(seed)
    crews = []
    for number in range(rng.randint(1, 3)):
        shifts = rng.choice([["early", "late"], ["two"], ["day"]])
        crews.append([Resource(f"{shift}-{number}", rng.randint(1, 3), shift) for shift in shifts])
    stations = []
    for number in range(rng.randint(4, 7)):
        setups, hours = [Setup(duration=rng.choice([10, 30]))] * (rng.random() < 0.3), rng.choice(["two", "two", "day"])
        machines = [Machine(f"m{number}-{n}", setups=setups, calendar=hours) for n in range(rng.choice([1, 1, 2]))]
        need = Need(any_of=[one.id for one in rng.choice(crews)], first=rng.choice([None, None, 15]))
        stations.append((machines, [need] * (rng.random() < 0.7), rng.uniform(20, 90)))
    jobs, count = [], rng.randint(15, 40)
    for number in range(count):
        route = rng.sample(stations, rng.randint(2, 4))
        route.sort(key=stations.index if seed % 2 else lambda _: 0)
        steps, family = [], rng.choice("abc")
        for place, (machines, needs, mean) in enumerate(route):
            duration = round(mean * rng.uniform(0.4, 1.6))
            options = [Option(machine.id, duration) for machine in machines]
            steps.append(Operation(f"o{place}", options, family, resumable=rng.random() < 0.5, needs=needs))
        release = rng.choice([0, rng.randint(0, 40 * count)])
        jobs.append(Job(f"J{number}", steps, release, release + rng.randint(300, 1800), rng.choice([1, 1, 3])))
    calendars = [Calendar(name, [Shift(["mon", "tue", "wed", "thu", "fri"], *hours)]) for name, hours in HOURS.items()]
    machines = [machine for own, _, _ in stations for machine in own]
    resources = [one for crew in crews for one in crew]
    return Instance(machines, jobs, Clock("2027-01-11T06:00:00+01:00", "minute"), calendars, resources)


def doubled(instance: Instance) -> dict[str, Instance]:
    found = {one.id: with_more_of(instance, one.id, one.capacity) for one in instance.resources}
    for machine in instance.machines:
        larger, twin = with_twin(instance, machine.id)
        jobs = [replace(job, operations=also_on_twin(job.operations, machine.id, twin)) for job in instance.jobs]
        found[machine.id] = replace(larger, jobs=jobs)
    return found


def solved(instance: Instance) -> Schedule:
    settings = {"objectives": ["total_tardiness"], "seed": 1, "max_evaluations": EVALUATIONS, "budget_seconds": 60}
    return paretoshop.solve(instance, **settings).chosen


def gains_in(seed: int) -> dict[str, float]:
    """The share of the tardiness that each saves."""
    instance = plant(seed)
    before = solved(instance).objectives["total_tardiness"]
    larger = doubled(instance).items() if before else ()
    return {name: 1 - solved(one).objectives["total_tardiness"] / before for name, one in larger}


def clear_winner(gains: dict[str, float]) -> str | None:
    best, second, *_ = [*sorted(gains.values(), reverse=True), 0, 0]
    return max(gains, key=gains.__getitem__) if best >= max(LEAST_GAIN, LEAST_LEAD * second) else None


def trial(seed: int) -> tuple[bool, bool] | None:
    """Whether the bottleneck is the clear winner, and whether the busiest is. None if there is no such winner."""
    if (winner := clear_winner(gains_in(seed))) is None:
        return None
    explanation = solved(plant(seed)).explanation
    uses = {use.machine: use.utilisation for use in explanation.machines}
    uses |= {use.resource: use.utilisation for use in explanation.resources}
    return explanation.main_bottleneck.id == winner, max(uses, key=uses.__getitem__) == winner


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=(1000, 1100), metavar=("FIRST", "END"))
    seeds = range(*parser.parse_args().seeds)
    with processes(2) as pool:
        outcomes = [outcome for outcome in pool.map(trial, seeds) if outcome]
    shares = [f"{sum(column) / len(outcomes):.0%}" for column in zip(*outcomes, strict=True)]
    print(
        table(
            ["Plants", "With a clear winner", "It is the bottleneck", "It is the busiest"],
            [[len(seeds), len(outcomes), *shares]],
        )
    )


if __name__ == "__main__":
    main()
