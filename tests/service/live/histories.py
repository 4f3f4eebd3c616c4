"""Random event histories, and what a plan must be like after them, worked out with no code of the product."""

import itertools
import random
from collections import defaultdict

MACHINES = ["m0", "m1", "m2"]


def history(seed, length, shop_id="s", **definition):
    """The floor pays no heed to any plan. Some events come late, some twice, and some cannot apply."""
    rng, now, routings = random.Random(seed), 0, {}

    def routing():
        return [
            {
                "id": f"o{number}",
                "options": [
                    {
                        "machine": name,
                        "duration": rng.choice([0, 2, 3, 5, 8.5]),
                        "duration_per_unit": rng.choice([0, 1]),
                    }
                    for name in rng.sample(MACHINES, rng.randint(1, 2))
                ],
                "family": rng.choice(["red", "blue", None]),
                "lag_after": rng.choice([0, 0, 2]),
                "resumable": rng.random() < 0.4,
            }
            for number in range(rng.randint(1, 3))
        ]

    def machine(name):
        windows = [{"start": start, "end": start + 6} for start in range(rng.randint(5, 30), 400, 45)]
        setups = [{"from": "red", "to": "blue", "duration": 3}, {"from": "blue", "to": "red", "duration": 1}]
        return {"id": name, "unavailable": windows * rng.randint(0, 1), "setups": setups * rng.randint(0, 1)}

    def happening(number):
        kind = rng.choices(
            ["place", "start", "complete", "change", "cancel", "down", "up"], [4, 5, 6, 1, 0.6, 1.2, 1.5]
        )[0]
        if kind == "place" or not routings:
            order = {"id": f"J{number}", "quantity": rng.randint(1, 3), "due": now + rng.randint(-5, 40)}
            order |= rng.choice([{"product": "p"}, {"operations": routing()}, {"product": "p", "release": now + 9}])
            routings[order["id"]] = order.get("operations", product)
            return {"type": "order_placed", "order": order}
        name, place = rng.choice([*list(routings)[-6:] * 5, "unknown"]), rng.choice(MACHINES)
        work = {"order_id": name, "operation": rng.choice(routings.get(name, product))["id"], "machine": place}
        return {
            "start": {"type": "operation_started", **work},
            "complete": {"type": "operation_completed", **work},
            "change": {"type": "order_changed", "order_id": name, "quantity": rng.randint(1, 4)},
            "cancel": {"type": "order_cancelled", "order_id": name},
            "down": {"type": "machine_down", "machine": place, "until": rng.choice([None, now + 4, now + 30])},
            "up": {"type": "machine_up", "machine": place},
        }[kind]

    product = routing()
    shop = {"machines": list(map(machine, MACHINES)), "products": [{"id": "p", "operations": product}]}
    shop |= {"freeze": rng.choice([0, 10, 50]), "tolerance": rng.choice([None, 0, 5])}
    events = [(0, {"type": "shop_defined", "at": 0} | shop | definition)]
    for number in range(1, length):
        now += rng.choice([1, 1, 2.5, 6])
        events.append((number + rng.choice([0, 0, 0, 0, 3.5]), {"at": now} | happening(number)))
    events = [(turn, {"event_id": f"e{n}", "shop_id": shop_id} | event) for n, (turn, event) in enumerate(events)]
    events += [(turn + rng.randint(1, 9), event) for turn, event in rng.sample(events, length // 10)]
    return [event for _, event in sorted(events, key=lambda entry: entry[0])]


class Truth:
    """The facts of the events that were applied, read in the order in which they happened."""

    def __init__(self, applied):
        self.shop, self.now = applied[0], max(event["at"] for event in applied)
        self.orders = {e["order"]["id"]: dict(e["order"]) for e in applied if e["type"] == "order_placed"}
        self.started, self.done, self.struck, self.down, self.cancelled = {}, {}, {}, {}, set()
        for event in sorted(applied, key=lambda event: event["at"]):
            kind, machine, name = event["type"], event.get("machine"), (event.get("order_id"), event.get("operation"))
            if kind == "order_changed":
                self.orders[name[0]]["quantity"] = event["quantity"]
            elif kind == "order_cancelled":
                self.cancelled.add(name[0])
            elif kind == "operation_completed":
                self.done[name] = event["at"]
            elif kind == "machine_down":
                self.down[machine] = (event["at"], event["until"])
                self.struck |= {other: True for other, (place, _) in self.started.items() if place == machine}
            elif kind == "machine_up":
                self.down.pop(machine, None)
            elif kind == "operation_started":
                self.started[name], self.struck[name] = (machine, event["at"]), False
                self.down.pop(machine, None)

    def faults_of(self, plan):
        running = {(work["job"], work["operation"]) for work in plan["running"]}
        left_out = {order["order_id"] for order in plan["unscheduled"]}
        if plan["now"] != self.now:
            yield "now is wrong"
        for schedule in (plan["chosen"], *plan["alternatives"]):
            rows = {(row["job"], row["operation"]): row for row in schedule["operations"]}
            queues, tardiness = defaultdict(list), 0
            for name, order in self.orders.items():
                yield from self._check_order(order, dict(rows), running, name in left_out, queues)
                ends = [rows.pop(key)["end"] for key in list(rows) if key[0] == name]
                if ends and name not in left_out | self.cancelled:
                    tardiness += max(0, max(ends) - order["due"])
            yield from self._check_machines(queues)
            if rows or abs(schedule["objectives"].get("total_tardiness", 0) - tardiness) > 0.01:
                yield f"{rows} are stray, or the tardiness is not {tardiness}"

    def _check_order(self, order, rows, running, is_left_out, queues):
        steps = order.get("operations") or self.shop["products"][0]["operations"]
        names, is_cancelled = [(order["id"], step["id"]) for step in steps], order["id"] in self.cancelled
        ends = [
            (rows[name]["end"] if name in running else self.done[name]) + step["lag_after"]
            for name, step in zip(names, steps, strict=True)
            if name in running or name in self.done
        ]
        ready, is_stuck = max(self.now, *ends or [order.get("release", 0)]), False
        for name, step in zip(names, steps, strict=True):
            row = rows.get(name)
            if name in running:
                if name in self.done or (row["machine"], row["start"]) != self.started[name] or row["end"] < self.now:
                    yield f"{name} is not running so"
                queues[row["machine"]].append((-1, row["end"], step["family"]))
                continue
            is_open = name not in self.done and not is_cancelled
            if is_open and name in self.started and not self.struck[name]:
                yield f"{name} has started, but is not running"
            is_stuck |= is_open and all(self.down.get(o["machine"], (0, 0))[1] is None for o in step["options"])
            if bool(row) != (is_open and not is_left_out):
                yield f"{name} is missing, or should not be there"
            elif row:
                yield from self._check_waiting(row, step, order["quantity"], ready, queues)
                ready = row["end"] + step["lag_after"]
        if is_stuck != is_left_out:
            yield f"{order['id']} is wrongly scheduled or unscheduled"

    def _check_waiting(self, row, step, quantity, ready, queues):
        (option,) = (option for option in step["options"] if option["machine"] == row["machine"])
        duration = option["duration"] + option["duration_per_unit"] * quantity
        if row["start"] < round(ready, 3) or self.down.get(row["machine"], (0, 0))[1] is None:
            yield f"{row} is too early, or on a dead machine"
        if self._working(row["machine"], row["start"], row["end"]) != duration:
            yield f"{row} does not get its time"
        if not step["resumable"] and round(row["end"] - row["start"], 3) != duration:
            yield f"{row} pauses"
        if duration:
            queues[row["machine"]].append((row["start"], row["end"], step["family"]))

    def _check_machines(self, queues):
        for machine in self.shop["machines"]:
            setups = {(setup["from"], setup["to"]): setup["duration"] for setup in machine["setups"]}
            queue = sorted(queues[machine["id"]], key=lambda span: span[:2])
            for (_, end, before), (start, _, after) in itertools.pairwise(queue):
                setup = setups.get((before, after), 0) * (end > self.now)
                if start >= 0 and (start < end or self._working(machine["id"], end, start) < setup):
                    yield f"work overlaps, or leaves no room for a changeover, on {machine['id']} at {start}"

    def _working(self, name, start, end):
        (machine,) = (machine for machine in self.shop["machines"] if machine["id"] == name)
        spans = [(window["start"], window["end"]) for window in machine["unavailable"]] + [self.down.get(name, (0, 0))]
        spans = [span for span in spans if span[1] is not None]
        cuts = sorted({start, end, *(time for span in spans for time in span if start < time < end)})
        return round(sum(b - a for a, b in itertools.pairwise(cuts) if not any(c <= a < d for c, d in spans)), 3)
