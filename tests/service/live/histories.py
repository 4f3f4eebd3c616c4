"""Random event histories of a shop whose floor pays no heed to any plan."""

import itertools
import random

MACHINES, FAMILIES = ["m0", "m1", "m2"], ["red", "blue", "green"]
KINDS = {"place": 4, "start": 6, "complete": 6, "progress": 1.5, "change": 1, "cancel": 0.8, "down": 2, "up": 1.5}


def history(seed, length, shop_id="s", kinds=KINDS, **definition):
    """Some events come late, some twice, some at one time, and some cannot apply."""
    rng = random.Random(seed)
    events = happenings(rng, length, shop_id, kinds, **definition)
    turns = [(number + rng.choice([0, 0, 0, 0, 3.5]) * bool(number), event) for number, event in enumerate(events)]
    turns += [(turn + rng.randint(1, 9), event) for turn, event in rng.sample(turns, length // 10)]
    return [event for _, event in sorted(turns, key=lambda entry: entry[0])]


def happenings(rng, length, shop_id="s", kinds=KINDS, **definition):
    """The events in the order of their times."""
    product, routings, begun, now = _routing(rng), {}, [], 0
    shop = {"machines": [_machine(rng, name) for name in MACHINES], "products": [{"id": "p", "operations": product}]}
    shop |= {"freeze": rng.choice([0, 10, 50]), "tolerance": rng.choice([None, 0, 5])}
    events = [{"type": "shop_defined", "at": 0} | shop | definition]
    for number in range(1, length):
        now += rng.choice([0, 0, 1, 1, 2.5, 6])
        (kind,) = rng.choices(list(kinds), list(kinds.values()))
        if kind == "place" or not routings:
            order = {"id": f"J{number}", "quantity": rng.randint(1, 3), "due": now + rng.randint(-5, 40)}
            order |= rng.choice([{"product": "p"}, {"operations": _routing(rng)}, {"product": "p", "release": now + 9}])
            routings[order["id"]] = order.get("operations", product)
            events.append({"type": "order_placed", "at": now, "order": order})
            continue
        name, machine = rng.choice([*list(routings)[-6:] * 5, "unknown"]), rng.choice(MACHINES)
        work = {"order_id": name, "operation": rng.choice(routings.get(name, product))["id"], "machine": machine}
        if kind == "start":
            begun.append(work)
        elif begun and rng.random() < 0.7:
            work = rng.choice(begun[-4:])
        events.append({"at": now} | _news(rng, kind, work, now))
    return [{"event_id": f"e{number}", "shop_id": shop_id} | event for number, event in enumerate(events)]


def _news(rng, kind, work, now):
    order, machine = {"order_id": work["order_id"]}, {"machine": work["machine"]}
    operation = order | {"operation": work["operation"]}
    progress = rng.choice([{"remaining": rng.choice([0, 1, 12])}, {"quantity_done": rng.randint(0, 3)}])
    return {
        "start": {"type": "operation_started", **work},
        "complete": {"type": "operation_completed", **rng.choice([work, operation])},
        "progress": {"type": "operation_progress", **operation, **progress},
        "change": {"type": "order_changed", **order, "quantity": rng.randint(1, 4)},
        "cancel": {"type": "order_cancelled", **order},
        "down": {"type": "machine_down", **machine, "until": rng.choice([None, now + 2, now + 4, now + 30])},
        "up": {"type": "machine_up", **machine},
    }[kind]


def _routing(rng):
    def option(name):
        return {"machine": name, "duration": rng.choice([0, 2, 3, 5, 8.5]), "duration_per_unit": rng.choice([0, 1])}

    return [
        {
            "id": f"o{number}",
            "options": [option(name) for name in rng.sample(MACHINES, rng.randint(1, 2))],
            "family": rng.choice([*FAMILIES, *FAMILIES, None]),
            "lag_after": rng.choice([0, 0, 2]),
            "resumable": rng.random() < 0.5,
        }
        for number in range(rng.randint(1, 3))
    ]


def _machine(rng, name):
    windows = [{"start": start, "end": start + 6} for start in range(rng.randint(5, 30), 400, 45)]
    setups = [{"from": a, "to": b, "duration": rng.choice([1, 3, 9])} for a, b in itertools.permutations(FAMILIES, 2)]
    machine = {"id": name, "unavailable": windows * rng.randint(0, 1), "setups": setups * (rng.random() < 0.8)}
    return machine | {"initial_family": rng.choice([*FAMILIES, None])}


def subject_of(event):
    """Of two events with the same subject, the one that arrives later corrects the other."""
    return (
        event["type"],
        event["at"],
        *(
            [event["order_id"], event.get("operation")]
            if "order_id" in event
            else [event.get("machine") or event["event_id"]]
        ),
    )
