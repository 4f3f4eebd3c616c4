"""A small request with every field of version 3, and the paths to its parts."""

import functools

from tests.schemas import workshop
from tests.solver.tiny import job, need, step, use, windows

HEAT_SHOP = {
    "schema_version": 3,
    "request_id": "heat",
    "strict": True,
    "objectives": ["total_earliness", "makespan"],
    "instance": {
        "resources": [{"id": "ana", "unavailable": windows((50, 500))}, {"id": "ben", "unavailable": windows((0, 50))}],
        "materials": [{"id": "bar", "stock": 10, "receipts": [{"at": 30, "quantity": 30}]}, {"id": "blank"}],
        "travel": [{"from": "hall", "to": "plater", "duration": 60}, {"duration": 5}],
        "machines": [
            {"id": "lathe", "location": "hall", "setups": [{"duration": 10}], "setup_needs": [need(["ana", "ben"])]},
            {"id": "furnace", "location": "hall", "batch_capacity": 40},
            {"id": "kiln", "batch_capacity": 5},
            {"id": "plater", "unlimited": True},
        ],
        "jobs": [
            job(
                "bolts",
                {
                    "id": "turn",
                    "family": "thin",
                    "options": [{"machine": "lathe", "duration_per_unit": 8, "units_per_cycle": 4}],
                    "consumes": [{"material": "bar", "quantity_per_unit": 1}],
                    "produces": [use("blank", 2)],
                },
                step("harden", {"kiln": 60, "furnace": 90}, size=2, size_per_unit=1),
                step("plate", {"plater": 100}),
                quantity=10,
                deadline=600,
            ),
            job(
                "axles",
                {
                    "id": "turn",
                    "family": "thick",
                    "options": [
                        {"machine": "lathe", "duration": 46, "needs": [need(["ana", "ben"], handover=True)]},
                        {"machine": "lathe", "duration": 400},
                    ],
                    "consumes": [use("bar", 30), use("blank", 2)],
                },
                step("harden", {"furnace": 120}),
                due=400,
                earliness_weight=2,
            ),
        ],
    },
}

BAR = ("instance", "materials", 0)
TRAVEL = ("instance", "travel")
LATHE, FURNACE, KILN, PLATER = (("instance", "machines", index) for index in range(4))
BOLTS, AXLES = (("instance", "jobs", index) for index in range(2))
TURN_BOLTS, HARDEN_BOLTS = ((*BOLTS, "operations", index) for index in range(2))
TURN_AXLES = (*AXLES, "operations", 0)

changed = functools.partial(workshop.changed, request=HEAT_SHOP)
