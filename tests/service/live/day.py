"""A live shop with no broker. Its events and its state go through their bytes, as they do in the service."""

import contextlib
import json

from msgspec.structs import replace

from paretoshop.solving.run import Controls, run
from paretoshop_schemas import InputError, encode
from paretoshop_schemas.codec.event_decoding import decode_event
from paretoshop_service.live.facts.apply import apply
from paretoshop_service.live.planning.replan import replan
from paretoshop_service.live.storage.encoding import decode_state, encode_state


def step(name, durations, **fields):
    return {"id": name, "options": [{"machine": m, "duration": d} for m, d in durations.items()], **fields}


def places(schedule):
    """Each row as "job/operation": (machine, start, end)."""
    rows = schedule.get("chosen", schedule)["operations"]
    return {f"{row['job']}/{row['operation']}": (row["machine"], row["start"], row["end"]) for row in rows}


class Day:
    def __init__(self, *machines, evaluations=3000, **definition):
        self.state, self.count, self.evaluations = None, 0, evaluations
        if machines:
            self.define(0, *machines, **definition)

    def hear(self, event):
        decoded, warnings = decode_event(json.dumps(event).encode())
        self.state = decode_state(encode_state(apply(self.state, decoded, 0, warnings)))

    def take(self, event):
        """Faster than `hear`, since the state is not stored."""
        self.state = apply(self.state, decode_event(json.dumps(event).encode())[0])

    def tries(self, event):
        """Whether it applied, and was no repeat."""
        before = self.state
        with contextlib.suppress(InputError):
            self.take(event)
        return self.state is not before

    def event(self, kind, at, **fields):
        self.count += 1
        self.hear({"event_id": f"e{self.count}", "shop_id": "s", "type": kind, "at": at} | fields)

    def define(self, at, *machines, **fields):
        self.event("shop_defined", at, machines=[{"id": m} if isinstance(m, str) else m for m in machines], **fields)

    def order(self, at, name, *steps, **fields):
        self.event("order_placed", at, order={"id": name, "operations": list(steps) or None} | fields)

    def start(self, at, work, machine):
        self.event("operation_started", at, order_id=work.split("/")[0], operation=work.split("/")[1], machine=machine)

    def complete(self, at, work, machine=None, **fields):
        order_id, operation = work.split("/")
        self.event("operation_completed", at, order_id=order_id, operation=operation, machine=machine, **fields)

    def reopen(self, at, work, **fields):
        self.event("operation_reopened", at, order_id=work.split("/")[0], operation=work.split("/")[1], **fields)

    def pin(self, at, work, machine, start):
        order_id, operation = work.split("/")
        self.event("operation_pinned", at, order_id=order_id, operation=operation, machine=machine, start=start)

    def progress(self, at, work, **report):
        self.event("operation_progress", at, order_id=work.split("/")[0], operation=work.split("/")[1], **report)

    def down(self, at, machine, until=None):
        self.event("machine_down", at, machine=machine, until=until)

    def up(self, at, machine):
        self.event("machine_up", at, machine=machine)

    def plan(self):
        def solve(request, situation, _):
            capped = replace(request, budget_seconds=60, max_evaluations=self.evaluations, seed=1)
            return run(capped, Controls(), situation)

        plan, published = replan(self.state, solve)
        self.state = decode_state(encode_state(self.state.with_plan(published)))
        return json.loads(encode(plan))
