"""Shorthand for the tiny shops that tests reason about."""

import msgspec

import paretoshop


def step(name, durations, **fields):
    return {"id": name, "options": [{"machine": m, "duration": d} for m, d in durations.items()], **fields}


def job(name, *steps, **fields):
    return {"id": name, "operations": list(steps), **fields}


def pin(machine, start):
    return {"machine": machine, "start": start}


def windows(*spans):
    return [{"start": start, "end": end} for start, end in spans]


def setups(**durations):
    """`red_blue=3` is a setup from red to blue."""
    return [
        dict(zip(("from", "to", "duration"), (*pair.split("_"), time), strict=True)) for pair, time in durations.items()
    ]


def shop(*jobs, clock=None, **machines):
    """A request. Machines are those that the jobs name, with any fields given for them."""
    names = dict.fromkeys(o["machine"] for j in jobs for s in j["operations"] for o in s["options"]) | machines
    instance = {"machines": [{"id": name, **(fields or {})} for name, fields in names.items()], "jobs": list(jobs)}
    return {"request_id": "tiny", "instance": instance | ({"clock": clock} if clock else {})}


def having(request, **lists):
    """The request with more fields in its instance, such as resources and calendars."""
    return request | {"schema_version": 2, "instance": request["instance"] | lists}


def hours_from(origin, **fields):
    return {"origin": origin, "unit": "hour", **fields}


def weekly(name, opens, closes, days="mon tue wed thu fri sat sun", **fields):
    return {"id": name, "weekly": [{"days": days.split(), "from": opens, "to": closes}], **fields}


def need(resource, **fields):
    return {"any_of" if isinstance(resource, list) else "resource": resource, **fields}


def use(material, quantity):
    return {"material": material, "quantity": quantity}


def solved(request, **arguments):
    """The result as plain JSON values. The cap, not the clock, ends the search."""
    defaults = {"seed": 1, "max_evaluations": 100_000, "budget_seconds": 120}
    return msgspec.to_builtins(paretoshop.solve(request, **defaults | arguments))


def times(schedule):
    return {(row["job"], row["operation"]): (row["start"], row["end"]) for row in schedule["operations"]}


def front(result):
    return [tuple(schedule["objectives"].values()) for schedule in [result["chosen"], *result["alternatives"]]]


def largest_waits(late):
    """Late jobs or orders without `waits`, whose first entry their other fields repeat."""
    return [{name: value for name, value in one.items() if name != "waits"} for one in late]
