"""A worker for the pool's tests. A task's value says how it behaves; the answer's message is its process id."""

import ctypes
import os
import time
from pathlib import Path

from paretoshop_schemas import failed
from paretoshop_service.workers.child import work
from paretoshop_service.workers.protocol import Answer, BestSoFar, Searching, Started, Stopped


def behave(task, report, should_stop, granted_threads):
    script = task.value.decode()
    if script.endswith("crash unnamed"):
        os._exit(3)
    report(Started(script, 0.01 if script == "hang" else 600, 2 if script == "hang" else 1))
    match script:
        case "crash":
            os._exit(3)
        case "crash once" if not Path("crashed").exists():
            Path("crashed").touch()
            os._exit(3)
        case "save and crash" | "save and fail":
            report(BestSoFar(Answer.of(failed("saved", "", script))))
            if script.endswith("crash"):
                os._exit(3)
        case "gorge":
            bytearray(2**31)
        case "deaf":
            time.sleep(600)
        case "hang":
            ctypes.PyDLL(None).sleep(600)  # Holds the GIL, so that no thread of the worker can help.
        case "print":
            print("noise", flush=True)
        case "until stopped":
            while not should_stop():
                time.sleep(0.005)
        case "borrow":
            while not should_stop():
                report(Searching(granted_threads(), 99))
                time.sleep(0.005)
        case "offer":
            report(Searching(1, 99))
        case "count threads":
            return Answer.of(failed("done", str(granted_threads()), script))
        case "find nothing":
            while not should_stop():
                time.sleep(0.005)
            return Stopped()
    return Answer.of(failed("stopped" if should_stop() else "done", str(os.getpid()), script))


if __name__ == "__main__":
    work(lambda on_compile: on_compile(), behave)
