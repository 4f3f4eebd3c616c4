"""Prints a request for four weeks of a made-up machining shop, with about 1,000 operations. Times are in minutes.

python examples/machining_shop.py > machining-shop.json
"""

import math
import random
from collections import Counter
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from paretoshop_schemas import (
    Calendar,
    Clock,
    Instance,
    Job,
    Machine,
    Material,
    MaterialUse,
    Need,
    Operation,
    Option,
    Preference,
    Receipt,
    Request,
    Resource,
    Setup,
    Shift,
    Travel,
    encode,
)

FIRST_DAY = date(2026, 9, 7)
ZONE = "Europe/Berlin"
ORDERS = 155
BUSHES_IN_STOCK = 400
BUSHES_PER_LOT = 600
FIRST_DUE_DAY = 4
LAST_DUE_DAY = 21
LATHES = ["lathe-1", "lathe-2", "lathe-3", "lathe-4"]
MILLS = ["mill-1", "mill-2", "mill-3"]
RECIPE_MINUTES = {"harden": 360, "carburise": 600, "nitride": 960}


def working_day(first_day: date, number: int, hour: int) -> str:
    """The timestamp of an hour on a working day. Day 0 is the first day, or the Monday after it on a weekend."""
    monday = first_day - timedelta(first_day.weekday())
    weeks, days = divmod(min(5, first_day.weekday()) + number, 5)
    return datetime.combine(monday + timedelta(weeks=weeks, days=days), time(hour), ZoneInfo(ZONE)).isoformat()


# The plant


def weekdays(name: str, opens: str, closes: str) -> Calendar:
    return Calendar(name, [Shift(["mon", "tue", "wed", "thu", "fri"], opens, closes)])


def machine_tool(name: str, changeover: int) -> Machine:
    """It runs in two shifts, but only a setter can change it over."""
    setups = [Setup(duration=changeover)]
    return Machine(name, calendar="two-shifts", location="hall-1", setups=setups, setup_needs=[Need("setters")])


def furnace(name: str, kilograms: int) -> Machine:
    setups = [Setup(duration=45)]
    return Machine(name, calendar="day-and-night", location="hall-2", setups=setups, batch_capacity=kilograms)


CALENDARS = [
    weekdays("early", "06:00", "14:00"),
    weekdays("late", "14:00", "22:00"),
    weekdays("day", "07:00", "16:00"),
    weekdays("two-shifts", "06:00", "22:00"),
    weekdays("day-and-night", "06:00", "06:00"),
]
MACHINES = [
    machine_tool("saw-1", 15),
    machine_tool("saw-2", 15),
    *(machine_tool(name, 40) for name in LATHES),
    *(machine_tool(name, 45) for name in MILLS),
    Machine("deburring", calendar="two-shifts", location="hall-1"),
    furnace("furnace-1", 400),
    furnace("furnace-2", 250),
    *(Machine(name, calendar="two-shifts", location="hall-2") for name in ("grinder", "washer", "assembly", "packing")),
    Machine("plater", calendar="day", unlimited=True),
]
PEOPLE = [
    Resource("setters", 2, "day"),
    Resource("turners-early", 3, "early"),
    Resource("turners-late", 3, "late"),
    Resource("millers-early", 3, "early"),
    Resource("millers-late", 2, "late"),
    Resource("furnace-loader", 1, "two-shifts"),
    Resource("fitter", 1, "day"),
    Resource("apprentice", 1, "day"),
]
TRAVEL = [Travel(duration=20), Travel(to="plater", duration=180), Travel(from_="plater", duration=180)]


# The operations. Those that take `minutes` take them for each piece.


def saw(bar: str, metres: float, minutes: float) -> Operation:
    options = [Option(name, 10, minutes) for name in ("saw-1", "saw-2")]
    return Operation("saw", options, family=bar, resumable=True, consumes=[MaterialUse(bar, quantity_per_unit=metres)])


def turn(chuck: str, minutes: float) -> Operation:
    turner = Need(any_of=["turners-early", "turners-late"], handover=True)
    options = [Option(name, 15, minutes) for name in LATHES]
    return Operation("turn", options, family=chuck, resumable=True, needs=[turner])


def mill(fixture: str, minutes: float, machines: list[str] = MILLS) -> Operation:
    miller = Need(any_of=["millers-early", "millers-late"], handover=True)
    options = [Option(name, 15, minutes) for name in machines]
    return Operation("mill", options, family=fixture, resumable=True, needs=[miller])


def by_hand(name: str, bench: str, minutes: float) -> Operation:
    """The apprentice takes half as long again as the fitter."""
    options = [Option(bench, 5, minutes, [Need("fitter")]), Option(bench, 5, 1.5 * minutes, [Need("apprentice")])]
    return Operation(name, options, resumable=True)


def heat(recipe: str, kilograms: float) -> Operation:
    options = [Option(name, RECIPE_MINUTES[recipe]) for name in ("furnace-1", "furnace-2")]
    loader = Need("furnace-loader", first=20)
    return Operation(recipe, options, family=recipe, size_per_unit=kilograms, needs=[loader], lag_after=60)


def grind(minutes: float) -> Operation:
    return Operation("grind", [Option("grinder", 20, minutes)], resumable=True)


def wash(pieces_per_basket: int) -> Operation:
    return Operation("wash", [Option("washer", duration_per_unit=20, units_per_cycle=pieces_per_basket)])


def plate() -> Operation:
    """The plater takes a day and a half of its own working time, however many lots it has."""
    return Operation("plate", [Option("plater", 810)], resumable=True)


def pack(pieces_per_carton: int) -> Operation:
    cartons = MaterialUse("cartons", quantity_per_unit=1 / pieces_per_carton)
    return Operation("pack", [Option("packing", 15, 4 / pieces_per_carton)], consumes=[cartons])


def fit_bushes() -> Operation:
    operation = by_hand("fit-bushes", "assembly", 5)
    operation.consumes = [MaterialUse("bushes", quantity_per_unit=4)]
    return operation


ROUTES = {
    "shaft": [
        saw("steel-bar", metres=0.4, minutes=1.5),
        turn("centres", minutes=7),
        mill("vice", minutes=3),
        heat("harden", kilograms=2.5),
        grind(minutes=4),
        wash(pieces_per_basket=20),
        pack(pieces_per_carton=10),
    ],
    "gear": [
        saw("alloy-bar", metres=0.05, minutes=2),
        turn("jaws", minutes=5),
        mill("indexer", minutes=4.5),
        heat("carburise", kilograms=1.5),
        grind(minutes=2.5),
        wash(pieces_per_basket=30),
        pack(pieces_per_carton=10),
    ],
    "pin": [
        saw("steel-bar", metres=0.08, minutes=0.25),
        turn("collet", minutes=1.5),
        heat("nitride", kilograms=0.25),
        wash(pieces_per_basket=100),
        pack(pieces_per_carton=50),
    ],
    "flange": [
        saw("steel-bar", metres=0.04, minutes=2),
        turn("jaws", minutes=5.5),
        mill("vice", minutes=2.5),
        by_hand("deburr", "deburring", minutes=1),
        wash(pieces_per_basket=30),
        plate(),
        pack(pieces_per_carton=10),
    ],
    "housing": [
        saw("alloy-bar", metres=0.2, minutes=4),
        mill("pallet", minutes=32, machines=["mill-1", "mill-2"]),
        by_hand("deburr", "deburring", minutes=5),
        wash(pieces_per_basket=8),
        plate(),
        fit_bushes(),
        pack(pieces_per_carton=2),
    ],
}
LOT_SIZES = {
    "shaft": [30, 40, 50, 60],
    "gear": [40, 60, 80],
    "pin": [150, 200, 250, 300],
    "flange": [40, 60, 80],
    "housing": [16, 20, 24, 30],
}


# The orders, and the materials for them


def customer_orders(first_day: date, rng: random.Random) -> list[tuple[int, Job]]:
    """Each comes with the working day on which it is due. Every 15th has a firm date, and a few count threefold."""
    products = [name for _ in range(ORDERS) for name in rng.sample(list(ROUTES), len(ROUTES))]
    orders = []
    for number, product in enumerate(products[:ORDERS], 1):
        day = FIRST_DUE_DAY + (LAST_DUE_DAY - FIRST_DUE_DAY) * number // ORDERS
        job = Job(f"{4000 + number}-{product}", ROUTES[product], due=working_day(first_day, day, 16))
        job.quantity = rng.choice(LOT_SIZES[product])
        job.weight = 3 if rng.random() < 0.1 else 1
        job.deadline = job.due if number % 15 == 0 else None
        job.earliness_weight = 2 if product == "housing" else 1  # They take the most room on the shelves.
        orders.append((day, job))
    return orders


def bush_order(number: int) -> Job:
    """An order for stock has no due date. The housings that need its bushes pull it forward."""
    washing = wash(pieces_per_basket=200)
    washing.produces = [MaterialUse("bushes", quantity_per_unit=1)]
    route = [saw("bronze-bar", metres=0.03, minutes=0.1), turn("collet", minutes=0.6), washing]
    return Job(f"stock-{number}-bush", route, quantity=BUSHES_PER_LOT)


def amount_used(material: str, job: Job) -> float:
    uses = [use for operation in job.operations for use in operation.consumes if use.material == material]
    return job.quantity * sum(use.quantity_per_unit or 0 for use in uses)


def bought_weekly(
    material: str, first_day: date, orders: list[tuple[int, Job]], weekday: int, days_ahead: int
) -> Material:
    """Each order's share comes with the last delivery that is at least `days_ahead` before its due day."""
    by_week = Counter[int]()
    for day, job in orders:
        week = max(-1, (day - days_ahead - weekday) // 5)
        by_week[week] += math.ceil(amount_used(material, job))
    stock = by_week.pop(-1, 0)
    receipts = [
        Receipt(working_day(first_day, 5 * week + weekday, 8), amount) for week, amount in sorted(by_week.items())
    ]
    return Material(material, stock, receipts)


def machining_shop(seed: int = 1, first_day: date = FIRST_DAY) -> Request:
    orders = customer_orders(first_day, random.Random(seed))
    jobs = [job for _, job in orders]
    bushes = Material("bushes", stock=BUSHES_IN_STOCK)
    bushes_to_make = sum(amount_used("bushes", job) for job in jobs) - BUSHES_IN_STOCK
    jobs += [bush_order(number + 1) for number in range(math.ceil(bushes_to_make / BUSHES_PER_LOT))]
    materials = [
        bought_weekly("steel-bar", first_day, orders, weekday=3, days_ahead=4),
        bought_weekly("alloy-bar", first_day, orders, weekday=2, days_ahead=5),
        bought_weekly("cartons", first_day, orders, weekday=4, days_ahead=1),
        Material("bronze-bar", stock=120),
        bushes,
    ]
    clock = Clock(datetime.combine(first_day, time(6), ZoneInfo(ZONE)).isoformat(), "minute", ZONE)
    return Request(
        schema_version=3,
        request_id="machining-shop",
        instance=Instance(MACHINES, jobs, clock, CALENDARS, PEOPLE, travel=TRAVEL, materials=materials),
        objectives=["total_tardiness", "total_earliness"],
        preference=Preference(costs={"total_tardiness": 1, "total_earliness": 0.05}),
        budget_seconds=10,
        max_alternatives=3,
    )


if __name__ == "__main__":
    print(encode(machining_shop()).decode())
