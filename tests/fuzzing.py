"""Seeded damage to messages and files."""

import copy
import json

from paretoshop_schemas.messages.request import DAYS

ODD_VALUES = [
    *(None, True, 0, -1, 0.0004, 1.5, 5e-324, 2**31, 2**53 + 1, 2**63, 2**64, 1e12, 4e12, 1e308, -1e308, 10**400),
    *("", " ", "5", "1e99", "NaN", "\0", "\ud800", "{field}", "%s", "订单", "x" * 2000, "../etc", "Europe/Berlin"),
    *("0001-01-01T00:00:00+23:00", "9999-12-31T23:59:59Z", "2026-03-29T02:30:00+01:00", "2026-02-30T00:00:00Z"),
    *(2, 3, 0.5, 0.999, 480, 10**9, "00:00", "24:00", "23:59", "02:30", "Sunday", "second", "day", "Pacific/Apia"),
    *([], [[]], [None], {}, {"id": {}}, {"": ""}),
]
ODD_TIMES = [0, 0.0004, 1 / 3, 1, 30, 480, 481, 1440, 10_080, 10**6, 5.2e7, 10**9, 6e10]
HOURS = ["00:00", "00:01", "02:30", "6:00", "22:00", "24:00"]
ODD_BYTES = [
    b"\0",
    b"\xff",
    b"\xef\xbb\xbf",
    b"\xed\xa0\x80",
    b"\\",
    b"\\u",
    b'"',
    b"[" * 2000,
    b"9" * 5000,
    b"e",
    b"-",
]


def damaged(rng, document):
    """The bytes of a JSON document with a few values, or else a few bytes, changed."""
    if rng.random() < 0.3:
        return damaged_bytes(rng, json.dumps(document).encode(rng.choice(["utf-8", "utf-8", "utf-16"])))
    document = copy.deepcopy(document)
    for _ in range(rng.randint(1, 3)):
        places = list(_places(document)) or [(document, "")]
        (parent, key), (other_parent, other_key) = rng.choice(places), rng.choice(places)
        if key == "":
            break
        if rng.random() < 0.15:
            del parent[key]
        else:
            parent[key] = copy.deepcopy(rng.choice([rng.choice(ODD_VALUES)] * 3 + [other_parent[other_key]]))
    return rng.choice([b""] * 9 + [b"\0\0\0\0\1"]) + json.dumps(document).encode()


def rewired(rng, document):
    """The bytes of a request that still has the right types, but other numbers and links, so that more is solved."""
    document = copy.deepcopy(document)
    instance = document["instance"]
    jobs, resources = ([one["id"] for one in instance[name]] for name in ("jobs", "resources"))
    for _ in range(rng.randint(1, 4)):
        job, time = rng.choice(instance["jobs"]), rng.choice(ODD_TIMES)
        step, owner = rng.choice(job["operations"]), rng.choice(instance["machines"] + instance["resources"])
        calendar, option = rng.choice(instance["calendars"]), rng.choice(step["options"])
        window = dict(
            zip(("start", "end"), sorted([time * rng.choice([-1, 0, 1]), rng.choice(ODD_TIMES)]), strict=True)
        )
        need = rng.choice([{"resource": rng.choice(resources)}, {"any_of": rng.choices(resources, k=2)}])
        shift = {"days": rng.sample(DAYS, rng.randint(1, 7)), "from": rng.choice(HOURS), "to": rng.choice(HOURS)}
        node, key, value = rng.choice(
            [
                (rng.choice([job, step]), "waits_for", [rng.choice(jobs)]),
                (step, "after", [one["id"] for one in job["operations"] if rng.random() < 0.3]),
                (rng.choice([step, option]), "needs", [need | rng.choice([{}, {"first": time}])] * rng.randint(1, 2)),
                (step, rng.choice(["lag_after", "max_wait_after"]), time),
                (step, "send_ahead", rng.choice([1e-9, 0.001, 1 / 3, 1])),
                (step, "resumable", rng.random() < 0.5),
                (step, "pinned", {"machine": option["machine"], "start": time}),
                (option, rng.choice(["duration", "duration_per_unit"]), time),
                (job, rng.choice(["release", "due", "quantity", "weight"]), time),
                (owner, "calendar", calendar["id"]),
                (owner, "unavailable", [window]),
                (calendar, rng.choice(["closed", "overtime"]), [window]),
                (calendar, "weekly", rng.choice([None, [shift], [shift]])),
                (instance["clock"], "unit", rng.choice(["second", "hour", "day"])),
            ]
        )
        node[key] = value
    return json.dumps(document).encode()


def damaged_bytes(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        patch = rng.choice([rng.randbytes(rng.randrange(3)), rng.choice(ODD_BYTES), data[rng.randrange(at + 1) : at]])
        data[at : at + rng.choice([0, 1, 1, 4, len(data)])] = patch
    return bytes(data)


def _places(node):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        yield node, key
        if isinstance(value, dict | list):
            yield from _places(value)
