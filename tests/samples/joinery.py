"""The events of a small shop that use every type of event, and leave something in each part of its stored state."""

from tests.schemas.workshop import WORKSHOP
from tests.solver.tiny import step

PLANT = {name: part for name, part in WORKSHOP["instance"].items() if name != "jobs"}
LEGS, TABLE, _ = (job["operations"] for job in WORKSHOP["instance"]["jobs"])
DEFINITION = PLANT | {
    "products": [{"id": "legs", "operations": LEGS}],
    "objectives": ["total_tardiness", "makespan", "total_workload"],
    "freeze": 5,
    "tolerance": 2,
    "max_alternatives": 2,
    "budget_seconds": 60,
    "max_evaluations": 3000,
    "seed": 1,
}


def event(kind, at, **fields):
    return {"schema_version": 2, "type": kind, "at": at} | fields


def order(at, name, *steps, **fields):
    routing = {"operations": list(steps)} if steps else {}
    return event("order_placed", at, order={"id": name} | routing | fields)


def work(kind, at, name, **fields):
    order_id, operation = name.split("/")
    return event(f"operation_{kind}", at, order_id=order_id, operation=operation, **fields)


OPENING = [
    event("shop_defined", 0, **DEFINITION | {"resources": [*PLANT["resources"], {"id": "temp"}]}),
    order(0, "legs", product="legs", quantity=16, due=200),
    order(0, "table", *TABLE, due=60, weight=2),
    order(0, "crate", step("nail", {"saw": 5}, needs=[{"any_of": ["ben", "temp"]}]), waits_for=["table"]),
    order(0, "peg", step("cut", {"saw": 2}, family="oak")),
    order(0, "shelf", step("oil", {"booth": 8}, family="clear"), due=40),
    order(0, "lid", step("sand", {"saw": 4, "booth": 9}), release=100),
    order(0, "stool", step("cut", {"saw": 6})),
]
# The second plan of the day has an alternative, which the dispatcher takes.
MORNING = [
    work("started", 0, "peg/cut", machine="saw"),
    work("completed", 2, "peg/cut"),
    event("machine_down", 2, machine="saw", until=10),
    event("machine_up", 3, machine="saw"),
    event("resource_down", 3, resource="ben"),
    event("resource_up", 4, resource="ben"),
    work("started", 4, "legs/cut", machine="saw", resources=["fitters", "fitters"]),
    work("progress", 8, "legs/cut", quantity_done=2),
    event("order_changed", 8, order_id="table", due=90),
    event("order_cancelled", 8, order_id="stool"),
    work("pinned", 9, "lid/sand", machine="saw", start=300),
    work("pinned", 9, "crate/nail", machine="saw", start=400),
    work("unpinned", 10, "crate/nail"),
    event("resource_down", 15, resource="fitters", until=70, amount=1),
    event("shop_defined", 15, **DEFINITION),
    order(15, "tray", step("sand", {"saw": 3, "booth": 12}), due=30),
]
# A field that no release knows leaves a note in the state, until a plan has passed it on.
NOON = [order(16, "knob", step("turn", {"saw": 3}), colour="red")]

RUSH = {"type": "order_placed", "order": {"id": "rush", "operations": [step("cut", {"saw": 20})], "due": 80}}
BREAKDOWN = {"type": "machine_down", "machine": "booth", "at": 100, "until": 160}
