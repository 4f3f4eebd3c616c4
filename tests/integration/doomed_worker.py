"""`python doomed_worker.py SIGNAL ID` is the real worker, but signals itself once it has saved a schedule for ID."""

import os
import runpy
import signal
import sys

from paretoshop_service.workers import child
from paretoshop_service.workers.protocol import BestSoFar

real_work = child.work


def doomed_work(prepare, handle):
    blow, request_id = signal.Signals[sys.argv[1]], sys.argv[2]

    def handle_until_saved(task, report, *controls):
        def report_then_fall(message):
            report(message)
            if isinstance(message, BestSoFar) and message.answer.request_id == request_id:
                os.kill(os.getpid(), blow)

        return handle(task, report_then_fall, *controls)

    real_work(prepare, handle_until_saved)


if __name__ == "__main__":
    child.work = doomed_work
    runpy.run_module("paretoshop_service.workers.answering", run_name="__main__")
