"""Lets further threads search beside the caller's. Kernels release the interpreter's lock, so they use real cores."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from paretoshop.search.workspace import Steps, Workspace

SLICES_BETWEEN_EXCHANGES = 32

Search = Callable[[Workspace, int], Steps]  # the number is the thread's


@contextmanager
def in_threads(space: Workspace, search: Search, threads: int) -> Iterator[Steps]:
    """The steps of the caller's search. On leaving, `space` holds all that any thread found."""
    if threads == 1:
        yield search(space, 0)
        return
    pooled, lock, dismissed = space.sibling(), threading.Lock(), threading.Event()

    def share(own: Workspace, thread: int) -> Steps:
        for turn, _ in enumerate(search(own, thread), 1):
            if turn % SLICES_BETWEEN_EXCHANGES == 0:
                with lock:
                    pooled.take_from(own.archive)
                    own.take_from(pooled.archive)
            yield

    def assist(own: Workspace, thread: int) -> Workspace:
        for _ in share(own, thread):
            if dismissed.is_set():
                break
        return own

    with ThreadPoolExecutor(threads - 1, "paretoshop") as pool:
        assistants = [pool.submit(assist, space.sibling(), thread) for thread in range(1, threads)]
        try:
            yield share(space, 0)
        finally:
            dismissed.set()
    for assistant in assistants:
        space.take_from(assistant.result().archive)
