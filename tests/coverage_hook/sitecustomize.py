"""`make coverage` has every Python process load this. It saves the coverage each second, not only at exit.

The service always ends its workers by SIGKILL, as tests do the service, and neither would count otherwise.
"""

import atexit
import contextlib
import os
import sys
import threading
import time


def save_regularly(measurement):
    # Two saves at once crash the process, as one closes the database that the other writes.
    turn, real_save = threading.RLock(), measurement.save

    def save():
        with turn, contextlib.suppress(MemoryError):  # Some tests fill a worker's memory.
            real_save()

    def keep_saving():
        while True:
            time.sleep(1)
            save()

    measurement.save = save
    atexit.register(turn.acquire)
    os.register_at_fork(before=turn.acquire, after_in_parent=turn.release, after_in_child=turn.release)
    threading.Thread(target=keep_saving, daemon=True).start()


if (coverage := sys.modules.get("coverage")) and (current := coverage.Coverage.current()):
    save_regularly(current)
