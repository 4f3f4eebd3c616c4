"""Loads or compiles kernels once in each process, and lets only one process compile at a time."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from typing import Any

import filelock
from numba.core import event

from paretoshop.jit.cache import cache_folder

_lock = threading.Lock()
_ready = threading.Event()


def load_once(call_each_kernel: Callable[[], None], on_compile: Callable[[], None] | None) -> None:
    with _lock:
        if not _ready.is_set():
            announce = _Announcer(on_compile)
            with _one_process_at_a_time(announce), event.install_listener("numba:compile", announce):
                call_each_kernel()
            _ready.set()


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
