"""Random event histories of a shop whose floor pays no heed to any plan."""

import itertools
import random

MACHINES, FAMILIES = ["m0", "m1", "m2"], ["red", "blue", "green"]
KINDS = {"place": 4, "start": 6, "complete": 6, "progress": 1.5, "change": 1, "cancel": 0.8, "down": 2, "up": 1.5}
CAPACITIES = {"red": 1, "blue": 1, "crew": 2}
ALL_KINDS = KINDS | {"pin": 4, "unpin": 0.5, "away": 1, "back": 0.7, "reopen": 1.2, "route": 0.8, "tick": 0.7}
WRONG_DAY = 5000


def history(seed, length, shop_id="s", kinds=KINDS, **definition):
    """Some events come late, some twice, some at one time, and some cannot apply."""
    rng = random.Random(seed)
    events = happenings(rng, length, shop_id, kinds, **definition)
    turns = [(number + rng.choice([0, 0, 0, 0, 3.5]) * bool(number), event) for number, event in enumerate(events)]
    turns += [(turn + rng.randint(1, 9), event) for turn, event in rng.sample(turns, length // 10)]
    return [event for _, event in sorted(turns, key=lambda entry: entry[0])]


def with_wrong_days(rng, events):
    """Now and then a report of the latest time is dated far ahead, and the next event takes that back."""
    now = 0
    for event in events:
        if event["at"] > now and event["type"].startswith(("operation_", "time_")) and rng.random() < 0.1:
            yield event | {"at": event["at"] + WRONG_DAY}
            yield {"event_id": f"c{event['event_id']}", "shop_id": "s", "type": "time_corrected", "at": event["at"]}
        else:
            yield event
        now = max(now, event["at"])


def happenings(rng, length, shop_id="s", kinds=KINDS, **definition):
    """The events in the order of their times. With ALL_KINDS, the shop has people, assemblies and longest waits too."""
    is_plant = kinds is ALL_KINDS
    product, routings, begun, now, rerouted = _routing(rng, is_plant), {}, [], 0, set()
    shop = {"machines": [_machine(rng, name) for name in MACHINES], "products": [{"id": "p", "operations": product}]}
    shop |= {"freeze": rng.choice([0, 10, 50]), "tolerance": rng.choice([None, 0, 5])}
    if is_plant:
        shop["resources"] = [{"id": name, "capacity": capacity} for name, capacity in CAPACITIES.items()]
        shop |= {"tolerance": rng.choice([0, 5]), "backflush": rng.random() < 0.3}
    events = [{"type": "shop_defined", "at": 0} | shop | definition]
    for number in range(1, length):
        now += rng.choice([0, 0, 1, 1, 2.5, 6])
        (kind,) = rng.choices(list(kinds), list(kinds.values()))
        if kind == "place" or not routings:
            order = {"id": f"J{number}", "quantity": rng.randint(1, 3), "due": now + rng.randint(-5, 40)}
            own = _routing(rng, is_plant)
            order |= rng.choice([{"product": "p"}, {"operations": own}, {"product": "p", "release": now + 9}])
            if is_plant and routings and rng.random() < 0.3:
                order["waits_for"] = [rng.choice(list(routings)[-3:])]
            routings[order["id"]] = order.get("operations", product)
            events.append({"type": "order_placed", "at": now, "order": order})
            continue
        name, machine = rng.choice([*list(routings)[-6:] * 5, "unknown"]), rng.choice(MACHINES)
        work = {"order_id": name, "operation": rng.choice(routings.get(name, product))["id"], "machine": machine}
        if kind == "start":
            begun.append(work)
        elif begun and kind != "pin" and rng.random() < 0.7:
            work = rng.choice(begun[-4:])
        steps = routings.get(work["order_id"], product)
        if kind == "route" and work["order_id"] in rerouted:
            continue
        rerouted.update([work["order_id"]] * (kind == "route"))
        events.append(
            {"at": now} | (_plant_news(rng, kind, work, now, steps) if is_plant else _news(rng, kind, work, now))
        )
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


def _plant_news(rng, kind, work, now, steps):
    operation = {"order_id": work["order_id"], "operation": work["operation"]}
    step = next(step for step in steps if step["id"] == work["operation"])
    person = {"resource": rng.choice(list(CAPACITIES))}
    if kind == "start" and "needs" in step:
        (need,) = step["needs"]
        return _news(rng, kind, work, now) | {"resources": [rng.choice(need.get("any_of", ["crew"]))]}
    if kind == "complete" and rng.random() < 0.2:
        return _news(rng, kind, work, now) | {"quantity_scrapped": 1}
    if kind == "route":
        kept = [one for one in steps if rng.random() < 0.7]
        added = _routing(rng, True)[0] | {"id": "new"}
        return {"type": "order_changed", "order_id": work["order_id"], "operations": [*kept, added]}
    place = {"machine": rng.choice(step["options"])["machine"], "start": now + rng.choice([0, 3, 10, 20, 40, 60])}
    return {
        "pin": {"type": "operation_pinned", **operation, **place},
        "unpin": {"type": "operation_unpinned", **operation},
        "away": {"type": "resource_down", **person, "until": rng.choice([None, now + 4, now + 4, now + 30])},
        "back": {"type": "resource_up", **person},
        "reopen": {"type": "operation_reopened", **operation, "quantity": rng.choice([None, 1])},
        "tick": {"type": "time_passed"},
    }.get(kind) or _news(rng, kind, work, now)


def _routing(rng, is_plant):
    def extras():
        need = rng.choice([{"resource": "crew"}, {"any_of": ["red", "blue"]}, {"any_of": ["red", "blue"], "first": 1}])
        optional = {"needs": [need], "max_wait_after": rng.choice([2, 12])}
        return {name: value for name, value in optional.items() if rng.random() < 0.35}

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
        | (extras() if is_plant else {})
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
        event["type"].replace("unpinned", "pinned"),
        "operations" in event,
        event["at"],
        *(
            [event["order_id"], event.get("operation")]
            if "order_id" in event
            else [event.get("machine") or event.get("resource") or event["event_id"]]
        ),
    )
