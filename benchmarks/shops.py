"""Seeded generators of instances."""

import random

from msgspec.structs import replace

from paretoshop_schemas import (
    Calendar,
    Clock,
    Instance,
    Job,
    Machine,
    Need,
    Operation,
    Option,
    Pin,
    Resource,
    Schedule,
    Setup,
    SetupTable,
    Shift,
    Window,
)

DAY, SHIFTS = 24 * 60, 16 * 60
FAMILIES = [f"F{number}" for number in range(6)]


def plain_shop(operations: int, seed: int, machines: int = 50) -> Instance:
    """Jobs of 10 operations, each with 1 to 5 machines whose times are within 30% of a base of 10 to 100."""
    rng, names = random.Random(seed), [f"M{number}" for number in range(machines)]

    def operation(number: int) -> Operation:
        base, eligible = rng.randint(10, 100), rng.sample(names, rng.randint(1, 5))
        return Operation(f"O{number}", [Option(name, round(base * rng.uniform(0.7, 1.3))) for name in eligible])

    jobs = [Job(f"J{job}", [operation(number) for number in range(10)]) for job in range(operations // 10)]
    return Instance([Machine(name) for name in names], jobs)


def dated_shop(operations: int, seed: int) -> Instance:
    """A plain shop of 15 machines, with weights, and with due dates that many jobs must miss."""
    rng, instance = random.Random(seed), plain_shop(operations, seed, machines=15)
    works = [sum(min(option.duration for option in step.options) for step in job.operations) for job in instance.jobs]
    span = sum(works) / len(instance.machines)
    jobs = [
        replace(job, due=round(work + rng.uniform(0, 0.5 * span)), weight=rng.choice([1, 1, 2, 4]))
        for job, work in zip(instance.jobs, works, strict=True)
    ]
    return replace(instance, jobs=jobs)


def real_shop(operations: int, seed: int) -> Instance:
    """Work centres of three machines on two shifts, in minutes, with changeovers, transport and tight due dates."""
    rng = random.Random(seed)
    centres = [[f"C{centre}-{letter}" for letter in "abc"] for centre in range(round(operations**0.5 / 4.5))]
    # The calendar time that the work would take with no changeover and no idle machine.
    span = operations * 75 / (3 * len(centres)) * DAY / SHIFTS
    nights = [Window(day * DAY + SHIFTS, (day + 1) * DAY) for day in range(int(3 * span / DAY) + 5)]
    machines = []
    for centre in centres:
        setups = [Setup(a, b, rng.randint(15, 60)) for a in FAMILIES for b in FAMILIES if a != b]
        machines += [Machine(name, nights, setups) for name in centre]

    jobs: list[Job] = []
    while operations:
        family, steps = rng.choice(FAMILIES), []
        for number in range(min(operations, rng.randint(4, 8))):
            base, eligible = rng.randint(20, 130), rng.sample(rng.choice(centres), rng.randint(2, 3))
            options = [Option(name, round(base * rng.uniform(0.85, 1.25))) for name in eligible]
            steps.append(Operation(f"O{number}", options, family, rng.choice([0, 0, 15]), resumable=rng.random() < 0.3))
        work = sum(min(option.duration for option in step.options) for step in steps)
        release = round(rng.uniform(0, 0.5 * span))
        due = round(release + 1.5 * work + rng.uniform(0, 0.5 * span))
        jobs.append(Job(f"J{len(jobs)}", steps, release, due, rng.choice([1, 1, 2, 4])))
        operations -= len(steps)
    return Instance(machines, jobs)


def staffed_shop(operations: int, seed: int) -> Instance:
    """For each 5,000 operations, 50 machines and 30 people, whose work fills about eight weeks of two shifts.

    Each machine has three people who can run it. Some work needs them only for loading, and some jobs are assemblies.
    """
    rng, size = random.Random(seed), max(1, round(operations / 500))
    calendars = [
        Calendar(name, [Shift(["mon", "tue", "wed", "thu", "fri"], start, end)])
        for name, start, end in (("open", "06:00", "22:00"), ("early", "06:00", "14:00"), ("late", "14:00", "22:00"))
    ]
    people = [Resource(f"P{number}", calendar=("early", "late")[number % 2]) for number in range(3 * size)]
    centres = [[f"C{centre}-{number}" for number in range(5)] for centre in range(size)]
    tables = [SetupTable("any", [Setup(duration=20), *(Setup(family, None, 35) for family in FAMILIES[:2])])]

    def operation(number: int, family: str) -> Operation:
        centre, base = rng.randrange(size), rng.randint(30, 200)
        skilled = [people[(3 * centre + offset) % len(people)].id for offset in range(3)]
        options = [Option(name, round(base * rng.uniform(0.85, 1.25))) for name in rng.sample(centres[centre], 3)]
        need = Need(any_of=skilled, first=rng.choice([None, 20]))
        return Operation(f"O{number}", options, family, resumable=rng.random() < 0.3, needs=[need])

    jobs: list[Job] = []
    for number in range(operations // 5):
        family, release = rng.choice(FAMILIES), rng.randrange(42 * DAY)
        parts = [job.id for job in jobs[-2:]] if number % 10 == 9 else []
        steps = [operation(place, family) for place in range(5)]
        jobs.append(Job(f"J{number}", steps, release, release + rng.randint(3, 14) * DAY, waits_for=parts))
    machines = [Machine(name, calendar="open", setup_table="any") for centre in centres for name in centre]
    clock = Clock("2026-03-02T00:00:00+01:00", "minute", "Europe/Berlin")
    return Instance(machines, jobs, clock, calendars, people, tables)


def disturbed(instance: Instance, seed: int) -> Instance:
    """A real shop after a machine has broken down for a day, and three rush orders have come in."""
    rng, machines = random.Random(seed), list(instance.machines)
    broken = rng.randrange(len(machines))
    machines[broken] = replace(machines[broken], unavailable=[*machines[broken].unavailable, Window(DAY, 2 * DAY)])
    rush = [
        Job(f"rush-{number}", job.operations, DAY, 2 * DAY, 8)
        for number, job in enumerate(rng.sample(instance.jobs, 3))
    ]
    return replace(instance, machines=machines, jobs=[*instance.jobs, *rush])


def with_far_window(instance: Instance, makespan: int) -> Instance:
    """The first machine is down long after any schedule has ended."""
    first, *others = instance.machines
    return replace(instance, machines=[replace(first, unavailable=[Window(100 * makespan, 101 * makespan)]), *others])


def with_shared_breaks(instance: Instance, makespan: int) -> Instance:
    """All machines stop for a third of the time, about five times in a good schedule, and all work is resumable."""
    half_shift = max(1, round(makespan / 11))
    breaks = [Window((3 * day + 2) * half_shift, (3 * day + 3) * half_shift) for day in range(20)]
    jobs = [
        replace(job, operations=[replace(step, resumable=True) for step in job.operations]) for job in instance.jobs
    ]
    return replace(instance, machines=[replace(one, unavailable=breaks) for one in instance.machines], jobs=jobs)


def pinned(instance: Instance, schedule: Schedule, share: float, seed: int) -> Instance:
    """A share of the operations, drawn at random, pinned where the schedule has them."""
    rows = random.Random(seed).sample(schedule.operations, round(share * len(schedule.operations)))
    pins = {(row.job, row.operation): Pin(row.machine, row.start) for row in rows}
    jobs = [
        replace(job, operations=[replace(step, pinned=pins.get((job.id, step.id))) for step in job.operations])
        for job in instance.jobs
    ]
    return replace(instance, jobs=jobs)
