"""A small request with every field of version 2, and ways to change it."""

import copy
import json

from tests.solver.tiny import job, step, windows

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
ABSENT = ...

WORKSHOP = {
    "schema_version": 2,
    "request_id": "workshop",
    "strict": True,
    "budget_seconds": 0.2,
    "objectives": ["late_jobs", "max_tardiness", "total_flow_time"],
    "instance": {
        "clock": {"origin": "2026-10-19T06:00:00+02:00", "unit": "minute", "timezone": "Europe/Vienna"},
        "calendars": [
            {
                "id": "early",
                "weekly": [{"days": WEEKDAYS, "from": "06:00", "to": "14:00"}],
                "closed": windows((1440, 2880)),
                "overtime": windows((480, 540)),
            }
        ],
        "resources": [
            {"id": "fitters", "capacity": 2, "calendar": "early"},
            {"id": "ana", "unavailable": windows((0, 30))},
            {"id": "ben"},
        ],
        "setup_tables": [{"id": "stains", "setups": [{"duration": 10}, {"to": "clear", "duration": 25}]}],
        "machines": [
            {"id": "saw", "calendar": "early"},
            {
                "id": "booth",
                "setup_table": "stains",
                "initial_family": "dark",
                "setups": [{"from": "dark", "duration": 5}],
            },
        ],
        "jobs": [
            job(
                "legs",
                {
                    "id": "cut",
                    "options": [
                        {"machine": "saw", "duration_per_unit": 2.5, "needs": [{"resource": "fitters", "first": 10}]}
                    ],
                    "needs": [{"resource": "fitters"}],
                    "send_ahead": 0.5,
                    "resumable": True,
                },
                step("stain", {"booth": 20}, family="dark", needs=[{"any_of": ["ana", "ben"]}], max_wait_after=60),
                step("seal", {"booth": 15}, family="clear"),
                quantity=16,
            ),
            job(
                "table",
                step("top", {"saw": 30}, needs=[{"resource": "fitters", "amount": 2}]),
                step("rails", {"saw": 10}, after=[]),
                step("join", {"saw": 20}, after=["top", "rails"], waits_for=["legs"]),
                due=60,
            ),
            job("crate", step("nail", {"saw": 5}), waits_for=["table"]),
        ],
    },
}

CALENDAR = ("instance", "calendars", 0)
SHIFT = (*CALENDAR, "weekly", 0)
FITTERS = ("instance", "resources", 0)
SAW, BOOTH = (("instance", "machines", index) for index in range(2))
STAINS = ("instance", "setup_tables", 0)
LEGS, TABLE, CRATE = (("instance", "jobs", index) for index in range(3))
CUT, STAIN, SEAL = ((*LEGS, "operations", index) for index in range(3))
TOP, RAILS, JOIN = ((*TABLE, "operations", index) for index in range(3))


def changed(*changes, request=WORKSHOP):
    """The request as JSON. Each change is the steps of a path, and then the value to put there."""
    document = copy.deepcopy(request)
    for *path, last, value in changes:
        node = document
        for key in path:
            node = node[key]
        if value is ABSENT:
            del node[last]
        else:
            node[last] = value
    return json.dumps(document).encode()
