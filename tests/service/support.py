"""Requests and waiting, for the tests of the service."""

import random
import socket
import subprocess
import sys
import time

PARETOSHOP = [sys.executable, "-m", "paretoshop_service"]
# Only a failing test waits this long. It allows for a worker that has to compile the solver on a busy machine.
PATIENCE_SECONDS = 180


def eventually(probe):
    """The first true value that `probe` gives."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := probe()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


def reserve_port():
    """A free port that the kernel will not give to another test: a closed connection holds it for a minute."""
    with socket.create_server(("127.0.0.1", 0)) as server, socket.create_connection(server.getsockname()):
        server.accept()[0].close()
        return server.getsockname()[1]


def has_ended(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return not state or state.startswith("Z")


def run_cli(*arguments, **options):
    command = [*PARETOSHOP, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_SECONDS, **options)


def quick_request(request_id, **fields):
    """One job: 5 on the saw, then 2 on the mill, so the makespan is 7."""
    operations = [
        {"id": "cut", "options": [{"machine": "saw", "duration": 5}]},
        {"id": "face", "options": [{"machine": "mill", "duration": 2}]},
    ]
    instance = {"machines": [{"id": "saw"}, {"id": "mill"}], "jobs": [{"id": "A", "operations": operations}]}
    return {"schema_version": 1, "request_id": request_id, "instance": instance, "budget_seconds": 0.05} | fields


def overbooked_request(request_id, budget_seconds=250, count=60):
    """Pins that cannot hold, which only a search shows: the work on one machine must be done 1 too soon."""
    pin = {"machine": "m1", "start": 10 * count - 1}
    operations = [
        {"id": "cut", "options": [{"machine": "m0", "duration": 10}]},
        {"id": "ship", "options": [{"machine": "m1", "duration": 0}], "pinned": pin},
    ]
    jobs = [{"id": f"job{job}", "operations": operations} for job in range(count)]
    instance = {"machines": [{"id": "m0"}, {"id": "m1"}], "jobs": jobs}
    return quick_request(request_id, instance=instance, budget_seconds=budget_seconds)


def slow_request(request_id, budget_seconds=250):
    """900 operations: far too many for the search to finish before its budget does."""
    rng = random.Random(1)
    machines = [f"m{number}" for number in range(20)]

    def operation(number):
        options = [{"machine": machine, "duration": rng.randint(1, 99)} for machine in rng.sample(machines, 3)]
        return {"id": f"op{number}", "options": options}

    jobs = [{"id": f"job{job}", "operations": [operation(number) for number in range(30)]} for job in range(30)]
    instance = {"machines": [{"id": machine} for machine in machines], "jobs": jobs}
    return quick_request(request_id, instance=instance, budget_seconds=budget_seconds)
