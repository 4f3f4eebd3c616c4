"""Checks the schedules of a result for a plain shop, first with no code of the product and then as any result."""

from collections import defaultdict
from itertools import pairwise

from tests.checking import result_faults


def faults_of(request, result):
    if result["status"] != "ok":
        return [f"the status is {result['status']}"]
    faults = [fault for schedule in (result["chosen"], *result["alternatives"]) for fault in _check(request, schedule)]
    return faults + result_faults(request, result)


def _check(request, schedule):
    rows, queues = {(row["job"], row["operation"]): row for row in schedule["operations"]}, defaultdict(list)
    for job in request["instance"]["jobs"]:
        ready = 0
        for step in job["operations"]:
            row = rows.pop((job["id"], step["id"]), None)
            if not row or {"machine": row["machine"], "duration": row["end"] - row["start"]} not in step["options"]:
                yield f"{job['id']}/{step['id']} is missing, or not one of its options"
                return
            if row["start"] < ready:
                yield f"{job['id']}/{step['id']} starts too early"
            ready = row["end"]
            queues[row["machine"]].append((row["start"], row["end"]))
    for machine, spans in queues.items():
        if any(end > start for (_, end), (start, _) in pairwise(sorted(spans))):
            yield f"{machine} runs two operations at once"
    if rows or schedule["objectives"]["makespan"] != max(row["end"] for row in schedule["operations"]):
        yield "it has stray operations, or a wrong makespan"
