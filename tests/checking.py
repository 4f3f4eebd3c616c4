"""Checks a whole result against its request: always with our verifier, and with ../shared's checker if it is there."""

from itertools import permutations

import msgspec

from paretoshop.verify import claims
from paretoshop_schemas import Schedule, decode_request
from tests.shared import independent_checker

ROUNDING = 0.0015  # A result's figures have three decimals.


def result_faults(request, result):
    """Both are plain JSON values."""
    independent = independent_checker()
    return own_faults(request, result) + (independent(request, result) if independent else [])


def who_checks():
    """A line for the output of a run, so that nobody takes one check for two."""
    if independent_checker():
        return "Results are checked by Paretoshop's verifier and by ../shared/check_result.py."
    return "Results are checked by Paretoshop's verifier, with no second check: ../shared/check_result.py is missing."


def own_faults(request, result):
    if result["status"] != "ok":
        return [f"the status is {result['status']}: {result.get('error')}"]
    schedules = [result["chosen"], *result["alternatives"]]
    return [
        *_answer_faults(request, result),
        *_schedule_faults(request, schedules),
        *_bound_faults(result["lower_bounds"], schedules),
        *_front_faults(schedules),
    ]


def _answer_faults(request, result):
    if result["request_id"] != request["request_id"]:
        yield f"it answers {result['request_id']}, not {request['request_id']}"
    given = sorted(result["chosen"]["objectives"])
    if given != sorted(request.get("objectives") or given):
        yield f"its objectives are {given}, which were not asked for"


def _schedule_faults(request, schedules):
    decoded, _ = decode_request(msgspec.json.encode(request))
    named = {f"schedule {number}": msgspec.convert(each, Schedule) for number, each in enumerate(schedules)}
    for name, verdict in claims.check(decoded, named).items():
        for fault in verdict.faults:
            yield f"{name}: {fault}"


def _bound_faults(bounds, schedules):
    for name, bound in bounds.items():
        best = min(schedule["objectives"][name] for schedule in schedules)
        if bound > best + ROUNDING:
            yield f"the lower bound of {name} is {bound}, but a schedule has {best}"


def _front_faults(schedules):
    for one, other in permutations([schedule["objectives"] for schedule in schedules], 2):
        if all(one[name] <= other[name] for name in one):
            yield f"{other} is in the front, but is no better than {one} in anything"
