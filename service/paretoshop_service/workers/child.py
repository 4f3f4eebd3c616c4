"""The life of a worker process: orders come on standard input, reports leave on standard output."""

import ctypes
import os
import queue
import signal
import sys
import threading
from collections.abc import Callable

from paretoshop_service.workers.memory import cap_memory
from paretoshop_service.workers.protocol import (
    LENGTH,
    MEMORY_VARIABLE,
    ORDERS,
    OUT_OF_MEMORY_STATUS,
    Answer,
    Compiling,
    Grant,
    Ready,
    Report,
    Stopped,
    Work,
    frame,
)

Reporter = Callable[[Report], None]
Handler = Callable[[Work, Reporter, Callable[[], bool], Callable[[], int]], Answer | Stopped]

PR_SET_PDEATHSIG = 1


class _Orders:
    """What the parent has said. One thread listens, so that a busy worker hears it too."""

    def __init__(self) -> None:
        self.tasks: queue.SimpleQueue[Work] = queue.SimpleQueue()
        self.is_interrupted, self.threads = False, 1

    def listen(self) -> None:
        orders = os.fdopen(os.dup(0), "rb")  # Python aborts at exit if a thread is still reading `sys.stdin`.
        try:
            while header := orders.read(LENGTH.size):
                order = ORDERS.decode(orders.read(LENGTH.unpack(header)[0]))
                if isinstance(order, Work):
                    self.is_interrupted, self.threads = False, 1
                    self.tasks.put(order)
                elif isinstance(order, Grant):
                    self.threads = order.threads
                else:
                    self.is_interrupted = True
        except MemoryError:
            os._exit(OUT_OF_MEMORY_STATUS)
        finally:
            os._exit(0)  # The pipe closes when the parent is gone.


def work(prepare: Callable[[Callable[[], None]], None], handle: Handler) -> None:
    """Calls `prepare(on_compile)` once, then `handle(task, report, should_stop, granted_threads)` for each task."""
    _bind_to_parent()
    reports = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A stray print must not land among the reports.
    orders, reporting = _Orders(), threading.Lock()

    def report(message: Report) -> None:
        with reporting:
            reports.write(frame(message))
            reports.flush()

    threading.Thread(target=orders.listen, daemon=True).start()
    prepare(lambda: report(Compiling()))
    cap_memory(int(os.environ[MEMORY_VARIABLE]) * 2**20)
    report(Ready())
    try:
        while True:
            report(handle(orders.tasks.get(), report, lambda: orders.is_interrupted, lambda: orders.threads))
    except MemoryError:
        os._exit(OUT_OF_MEMORY_STATUS)  # Only a new process gives all of the memory back.


def _bind_to_parent() -> None:
    """Only the parent ends a worker, though init systems signal every process; and its death always does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    if sys.platform == "linux":  # `listen` does the same everywhere, unless a hung call holds the GIL.
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
