"""The life of a worker process: orders come on standard input, reports leave on standard output."""

import contextlib
import ctypes
import os
import queue
import resource
import signal
import sys
import threading
from collections.abc import Callable
from pathlib import Path

from paretoshop_service.workers.protocol import (
    LENGTH,
    MEMORY_VARIABLE,
    ORDERS,
    OUT_OF_MEMORY_STATUS,
    Answer,
    Compiling,
    Ready,
    Report,
    Work,
    frame,
)

Reporter = Callable[[Report], None]
Handler = Callable[[Work, Reporter, Callable[[], bool]], Answer]

PR_SET_PDEATHSIG = 1


def work(prepare: Callable[[Callable[[], None]], None], handle: Handler) -> None:
    """Calls `prepare(on_compile)` once, then `handle(task, report, should_stop)` for each task."""
    _bind_to_parent()
    reports = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A stray print must not land among the reports.

    def report(message: Report) -> None:
        reports.write(frame(message))
        reports.flush()

    tasks: queue.SimpleQueue[Work] = queue.SimpleQueue()
    interrupted = threading.Event()
    threading.Thread(target=_listen, args=(tasks, interrupted), daemon=True).start()
    prepare(lambda: report(Compiling()))
    _cap_memory(int(os.environ[MEMORY_VARIABLE]) * 2**20)
    report(Ready())
    try:
        while True:
            report(handle(tasks.get(), report, interrupted.is_set))
    except MemoryError:
        os._exit(OUT_OF_MEMORY_STATUS)  # Only a new process gives all of the memory back.


def _cap_memory(most_bytes: int) -> None:
    """Past the cap an allocation fails. If the machine runs short first, the kernel picks a worker, not the parent."""
    if sys.platform == "linux":
        _, hard = resource.getrlimit(resource.RLIMIT_DATA)
        soft = most_bytes if hard == resource.RLIM_INFINITY else min(most_bytes, hard)
        resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))
        with contextlib.suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")


def _bind_to_parent() -> None:
    """Only the parent ends a worker, though init systems signal every process; and its death always does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    if sys.platform == "linux":  # `_listen` does the same everywhere, unless a hung call holds the GIL.
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


def _listen(tasks: queue.SimpleQueue[Work], interrupted: threading.Event) -> None:
    orders = os.fdopen(os.dup(0), "rb")  # Python aborts at exit if a thread is still reading `sys.stdin`.
    try:
        while header := orders.read(LENGTH.size):
            order = ORDERS.decode(orders.read(LENGTH.unpack(header)[0]))
            if isinstance(order, Work):
                interrupted.clear()
                tasks.put(order)
            else:
                interrupted.set()
    except MemoryError:
        os._exit(OUT_OF_MEMORY_STATUS)
    finally:
        os._exit(0)  # The pipe closes when the parent is gone.
