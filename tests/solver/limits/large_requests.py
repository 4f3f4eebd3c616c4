"""Requests that grow in one direction. Each function takes the count that a limit is about, or says what it takes."""

import itertools
import math

import msgspec

from paretoshop_schemas.messages.request import DAYS
from tests.solver.tiny import having, hours_from, job, need, shop, step, use, windows

CLOCK = hours_from("2026-01-05T00:00:00+01:00", timezone="Europe/Berlin")
YEAR = 52 * 168


def names(count, prefix=""):
    return [f"{prefix}{number}" for number in range(count)]


def small(**machines):
    return shop(job("A", step("o", {"m": 1})), **machines)


def with_bytes(count):
    return msgspec.json.encode(small()).ljust(count)


def with_values(count):
    """Empty lists, which take the most memory for their bytes. Each counts twice, with its comma."""
    missing = count - sum(map(msgspec.json.encode(small() | {"note": [0]}).count, (b",", b"[", b"{")))
    return small() | {"note": [[]] * (missing // 2) + [0] * (1 + missing % 2)}


def with_nesting(count):
    note = []
    for _ in range(count - 2):
        note = [note]
    return small() | {"note": note}


def with_id(count):
    return small() | {"request_id": "x" * count}


def with_jobs(count):
    return shop(*(job(name, step("o", {"m": 1})) for name in names(count)))


def with_route(count):
    return shop(job("A", *(step(name, {"m": 1}) for name in names(count))))


def with_options(count):
    sizes = [min(1000, count - first) for first in range(0, count, 1000)]
    return shop(*(job(str(at), step("o", dict.fromkeys(names(size), 1))) for at, size in enumerate(sizes)))


def pairs(count):
    families = itertools.product(names(math.isqrt(count) + 1), repeat=2)
    return [{"from": before, "to": after, "duration": 1} for before, after in itertools.islice(families, count)]


def rules(count):
    return [{"to": name, "duration": 1} for name in names(count)]


def changing_over(machines, **lists):
    jobs = (job(family, step("o", dict.fromkeys(machines, 1), family=family)) for family in names(2))
    return having(shop(*jobs, **machines), **lists)


def with_setups(count):
    """Rules, since this many pairs are too many JSON values."""
    return changing_over({"m": {"setups": rules(count)}})


def adding_to(table, machines):
    own = {"setup_table": "t", "setups": [{"from": "0", "to": "own", "duration": 2}]}
    return changing_over(dict.fromkeys(names(machines), own), setup_tables=[{"id": "t", "setups": table}])


def with_pairs_of_families(count):
    request = adding_to(pairs(9999), count // 10_000)
    request["instance"]["machines"].append({"id": "rest", "setups": pairs(count % 10_000)})
    return request


def with_setup_tables(count):
    tables = [{"id": name, "setups": pairs(1000)} for name in names(count)]
    return changing_over({name: {"setup_table": name} for name in names(count)}, setup_tables=tables)


def with_resources(count):
    jobs = (job(name, step("o", {"m": 1}, needs=[need(name)])) for name in names(count))
    return having(shop(*jobs), resources=[{"id": name} for name in names(count)])


def needing(choices):
    """Each of 100 jobs has a need for each number, with that many people to choose from."""
    crews = [names(size, f"{at}.") for at, size in enumerate(choices)]
    jobs = (job(name, step("o", {name: 1}, needs=list(map(need, crews)))) for name in names(100))
    return having(shop(*jobs), resources=[{"id": name} for crew in crews for name in crew])


def with_needs(count):
    return needing([2] * count)


def with_ways(count):
    """Rounds up."""
    return needing([10] * 14 + [-(-count // 10**14)])


def shifts(count, minutes=7):
    """One begins every 14 minutes of every day."""
    times = [f"{minute // 60 % 24:02}:{minute % 60:02}" for minute in range(2 * 1440)]
    return [{"days": DAYS, "from": times[14 * at], "to": times[14 * at + minutes]} for at in range(count)]


def on_calendars(count, weekly, release=0, **fields):
    """Each has a machine, which has a job."""
    jobs = (job(name, step("o", {name: 0.1}), release=release) for name in names(count))
    request = shop(*jobs, clock=CLOCK, **{name: {"calendar": name} for name in names(count)})
    return having(request, calendars=[{"id": name, "weekly": weekly, **fields} for name in names(count)])


def with_calendars(count):
    return on_calendars(count, shifts(3))


def with_shifts(count):
    return on_calendars(1, shifts(count))


def with_full_calendars(count):
    """Each has 37,800 windows in the 54 weeks that are written out at least."""
    return on_calendars(count, shifts(100))


def with_machines_on_a_full_calendar(count):
    """Each has a window of its own, and so a copy of the calendar's."""
    request = with_full_calendars(1)
    own = {"calendar": "0", "unavailable": windows((0, 0.1))}
    request["instance"]["machines"] += [{"id": name, **own} for name in names(count, "m")]
    return request


def links(count):
    """Who waits for whom, in this many pairs. Many wait for the first 1,000, and the last one waits for those many."""
    early = names(1000, "early")
    late = dict.fromkeys(names((count - 2) // 1001), early)
    late["rest"] = early[: count - 1001 * len(late) - 1]
    return {name: [] for name in early} | late | {"last": list(late)}


def with_links_in_a_job(count):
    return having(shop(job("A", *(step(name, {"m": 1}, after=before) for name, before in links(count).items()))))


def with_links_between_jobs(count):
    return having(shop(*(job(name, step("o", {"m": 1}), waits_for=before) for name, before in links(count).items())))


def with_materials(count):
    """Each is made from the next, by a job that is listed later."""
    steps = (step("o", {"m": 1}, consumes=[use(str(at + 1), 1)], produces=[use(str(at), 1)]) for at in range(count - 1))
    materials = [{"id": str(at), "stock": int(at == count - 1)} for at in range(count)]
    return having(shop(*map(job, names(count), steps)), materials=materials)


def with_receipts(count):
    receipts = [{"at": at, "quantity": 1} for at in range(count)]
    jobs = (job(name, step("o", {"m": 1}, consumes=[use("x", count // 100)])) for name in names(100))
    return having(shop(*jobs), materials=[{"id": "x", "receipts": receipts}])


def consuming(sizes):
    """A job for each size, which consumes that many materials."""
    steps = (step("o", {"m": 1}, consumes=[use(name, 1) for name in names(size)]) for size in sizes)
    materials = [{"id": name, "stock": len(sizes)} for name in names(max(sizes))]
    return having(shop(*map(job, names(len(sizes)), steps)), materials=materials)


def with_uses_in_an_operation(count):
    return consuming([count] * 10)


def with_uses(count):
    return consuming([min(10, count - first) for first in range(0, count, 10)])


def travelling(locations, travel):
    anywhere = dict.fromkeys(names(locations), 1)
    return having(shop(job("A", step("here", anywhere), step("there", anywhere))), travel=travel)


def with_travel_times(count):
    return travelling(math.isqrt(count) + 1, pairs(count))


def with_locations(count):
    return travelling(count, [{"duration": 1}])
