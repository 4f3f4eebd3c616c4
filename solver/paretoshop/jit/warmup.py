"""Loads or compiles kernels once in each process, and lets only one process compile at a time."""

import contextlib
import gc
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import filelock
from numba.core import event

from paretoshop.jit.cache import cache_folder

_lock = threading.Lock()
_done: set[Callable[[], None]] = set()


def load_once(callers: Sequence[Callable[[], None]], on_compile: Callable[[], None] | None) -> None:
    """Runs those of the functions, each of which calls some kernels, that have not run yet."""
    if _done.issuperset(callers):  # without waiting for a thread that compiles other kernels
        return
    announce = _Announcer(on_compile)
    with _lock:
        if due := [caller for caller in callers if caller not in _done]:
            with (
                _one_process_at_a_time(announce),
                event.install_listener("numba:compile", announce),
                _few_collections(),
            ):
                for caller in due:
                    caller()
            _done.update(due)


@contextlib.contextmanager
def _few_collections() -> Iterator[None]:
    """Numba makes millions of objects. The full collection that is then due must not fall into a budget."""
    thresholds = gc.get_threshold()
    gc.set_threshold(50_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
    gc.collect()


class _Announcer(event.Listener):
    def __init__(self, on_compile: Callable[[], None] | None) -> None:
        self._on_compile = on_compile

    def on_start(self, event: Any) -> None:
        on_compile, self._on_compile = self._on_compile, None
        if on_compile:
            on_compile()

    def on_end(self, event: Any) -> None:
        pass


@contextlib.contextmanager
def _one_process_at_a_time(announce: _Announcer) -> Iterator[None]:
    """Workers that start together wait for the first to compile. A read-only cache needs no lock."""
    lock = filelock.FileLock(cache_folder() / "compile.lock")
    with contextlib.suppress(OSError, NotImplementedError):
        try:
            lock.acquire(timeout=5)
        except filelock.Timeout:
            announce.on_start(None)
            lock.acquire()
    try:
        yield
    finally:
        lock.release()
