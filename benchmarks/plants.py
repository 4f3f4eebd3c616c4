"""Seeded generators of whole plants: shifts, people, changeovers and due dates at once, in several shapes."""

import random
from typing import NamedTuple

from benchmarks.shops import DAY, FAMILIES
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
    Setup,
    SetupTable,
    Shift,
)

HOURS = {"open": ("06:00", "22:00"), "early": ("06:00", "14:00"), "late": ("14:00", "22:00")}
MACHINES_BY_STATION, PEOPLE_IN_SHIFT = (2, 1, 3, 2), 4  # in each hall
STEPS = 6  # in each job
JOBS_A_DAY = 7  # about what one hall can do


class Shape(NamedTuple):
    operations_in_hall: int = 500
    load: float = 0.9  # how fast orders are released, as a share of what the halls can do
    visits: float = 0.05  # the share of the steps that a job takes in another hall than its own
    has_tools: bool = False  # each family has one fixture for every two halls
    levels: int = 1  # of an assembly, in which each job waits for two of the level below
    waits: float = 0.0  # the share of the steps that have a longest wait


SHAPES = {
    "halls": Shape(),
    "no halls": Shape(visits=1.0),
    "overloaded queue": Shape(operations_in_hall=10**9, load=1.6),
    "released at once": Shape(load=float("inf")),
    "scarce tools": Shape(has_tools=True),
    "deep assemblies": Shape(levels=4),
    "longest waits": Shape(waits=0.3, load=0.8),
}


def plant(shape: str, operations: int, seed: int) -> Instance:
    """Halls of eight machines in four stations, each with four people in either of two shifts. Times are minutes."""
    return _Plant(SHAPES[shape], operations, seed).instance()


class _Plant:
    def __init__(self, shape: Shape, operations: int, seed: int) -> None:
        self.shape = shape
        self.rng = random.Random(seed)
        self.job_count = operations // STEPS
        self.halls = range(max(1, round(operations / shape.operations_in_hall)))

    def instance(self) -> Instance:
        machines = [
            Machine(name, calendar="open", setup_table="families")
            for hall in self.halls
            for station in range(len(MACHINES_BY_STATION))
            for name in _machines(hall, station)
        ]
        resources = [
            Resource(f"{shift}-{hall}-{number}", calendar=shift)
            for hall in self.halls
            for shift in ("early", "late")
            for number in range(PEOPLE_IN_SHIFT)
        ]
        if self.shape.has_tools:
            resources += [Resource(f"fixture-{family}", capacity=(len(self.halls) + 1) // 2) for family in FAMILIES]
        calendars = [Calendar(name, [Shift(["mon", "tue", "wed", "thu", "fri"], *HOURS[name])]) for name in HOURS]
        setups = [Setup(a, b, self.rng.randint(10, 50)) for a in FAMILIES for b in FAMILIES if a != b]
        clock = Clock("2026-06-01T00:00:00+02:00", "minute", "Europe/Berlin")
        return Instance(machines, self._jobs(), clock, calendars, resources, [SetupTable("families", setups)])

    def _jobs(self) -> list[Job]:
        rng, jobs, group_size = self.rng, list[Job](), 2**self.shape.levels - 1
        days = self.job_count / len(self.halls) / JOBS_A_DAY
        while len(jobs) < self.job_count:
            hall, moment, first = rng.choice(self.halls), rng.random(), len(jobs)
            release = _working_day(int(moment * days / self.shape.load))
            promised = int(moment * days / min(self.shape.load, 1.6)) + self.shape.levels // 2
            for number in range(min(group_size, self.job_count - first)):
                parts = range(2 * number - group_size - 1, 2 * number - group_size + 1)
                family = rng.choice(FAMILIES)
                route = [self._operation(step, hall, family) for step in range(STEPS)]
                due = _working_day(promised + rng.randint(0, 3)) + rng.randint(14, 22) * 60
                is_product = number == group_size - 1
                awaited = [jobs[first + part].id for part in parts if part >= 0]
                weight = rng.choice([1, 1, 2, 5])
                jobs.append(
                    Job(f"J{len(jobs)}", route, release, due if is_product else None, weight, waits_for=awaited)
                )
        return jobs

    def _operation(self, step: int, home: int, family: str) -> Operation:
        rng = self.rng
        hall = rng.choice(self.halls) if rng.random() < self.shape.visits else home
        (station,) = rng.choices(range(len(MACHINES_BY_STATION)), MACHINES_BY_STATION)
        base, only_loading = rng.randint(25, 190), rng.random() < 0.45
        options = [Option(name, round(base * rng.uniform(1, 1.3))) for name in _machines(hall, station)]
        skilled = rng.sample(range(PEOPLE_IN_SHIFT), 3)
        people = [f"{shift}-{hall}-{number}" for shift in ("early", "late") for number in skilled]
        needs = [Need(any_of=people, first=15 if only_loading else None)]
        if self.shape.has_tools and rng.random() < 0.5:
            needs.append(Need(resource=f"fixture-{family}"))
        has_wait = step < STEPS - 1 and rng.random() < self.shape.waits
        wait = rng.choice([30, 120, 480]) if has_wait else None
        return Operation(f"O{step}", options, family, resumable=only_loading, needs=needs, max_wait_after=wait)


def _machines(hall: int, station: int) -> list[str]:
    return [f"M{hall}-{station}-{number}" for number in range(MACHINES_BY_STATION[station])]


def _working_day(number: int) -> int:
    """When the day with this number begins, if only Mondays to Fridays are counted."""
    return (number // 5 * 7 + number % 5) * DAY


def flow_line(operations: int, seed: int) -> Instance:
    """Every job passes all stages in the same order. Each stage has two to five like machines."""
    rng = random.Random(seed)
    counts = [rng.randint(2, 5) if seed % 2 else 3 for _ in range(5 if operations < 500 else 10)]
    stages = [[f"S{stage}-{number}" for number in range(count)] for stage, count in enumerate(counts)]

    def operation(stage: int) -> Operation:
        duration = rng.randint(1, 99)
        return Operation(f"O{stage}", [Option(name, duration) for name in stages[stage]])

    jobs = [Job(f"J{job}", list(map(operation, range(len(stages))))) for job in range(operations // len(stages))]
    return Instance([Machine(name) for stage in stages for name in stage], jobs)
