"""Solves a file, or plays its events, in a process that ends if it takes too much memory or CPU time."""

import faulthandler
import json
import re
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import paretoshop
from paretoshop_schemas.codec.event_decoding import decode_event, supposed_events
from paretoshop_schemas.messages.event import WhatIf
from paretoshop_service.live.facts.apply import apply
from tests.paths import ROOT
from tests.service.live.day import Day

# Both come on top of what loading the solver takes. The memory is what a worker of the service gets by default.
MOST_BYTES = 2 * 2**30
MOST_SECONDS = 120


def outcome_of(file, seconds=MOST_SECONDS):
    """The result's status, or the code and the message of the refusal."""
    command = [sys.executable, "-m", "tests.solver.limits.capped", str(file), str(seconds)]
    return json.loads(subprocess.check_output(command, cwd=ROOT))


def bytes_of(field):
    return 1024 * int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def solve(file):
    return paretoshop.solve(paretoshop.read(file), budget_seconds=1, seed=1).status


def play(file):
    """A what-if is played as if its events had happened."""
    day = Day()
    for line in file.read_bytes().splitlines():
        event, _ = decode_event(line)
        for each, _ in supposed_events(event, 0) if isinstance(event, WhatIf) else [(event, [])]:
            day.state = apply(day.state, each)
    return day.plan()["status"]


def run_under_caps(file, seconds):
    paretoshop.warm_up()
    faulthandler.register(signal.SIGXCPU, chain=True)  # so that a failure shows where the time went
    started = time.process_time()
    caps = {
        resource.RLIMIT_AS: bytes_of("VmSize") + MOST_BYTES,
        resource.RLIMIT_CPU: int(started) + seconds,
        resource.RLIMIT_CORE: 0,
    }
    for kind, cap in caps.items():
        resource.setrlimit(kind, (cap, resource.getrlimit(kind)[1]))
    try:
        outcome = play(file) if file.suffix == ".jsonl" else solve(file)
    except paretoshop.InputError as error:
        outcome = f"{error.code}: {error.message}"
    peak = bytes_of("VmHWM") // 2**20
    print(f"{time.process_time() - started:.1f} s of CPU time, {peak} MiB at the peak", file=sys.stderr)
    return outcome


if __name__ == "__main__":
    print(json.dumps(run_under_caps(Path(sys.argv[1]), int(sys.argv[2]))))
