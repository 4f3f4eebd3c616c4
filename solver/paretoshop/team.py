"""Lets further threads search beside the caller's. Kernels release the interpreter's lock, so they use real cores."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from paretoshop.workspace import Steps, Workspace

SLICES_BETWEEN_EXCHANGES = 32


@contextmanager
def team(space: Workspace, search: Callable[[Workspace], Steps], threads: int) -> Iterator[Steps]:
    """The steps of the caller's search. On leaving, `space` holds all that any thread found."""
    if threads == 1:
        yield search(space)
        return
    pooled, lock, dismissed = space.sibling(), threading.Lock(), threading.Event()

    def share(own: Workspace) -> Steps:
        for turn, _ in enumerate(search(own), 1):
            if turn % SLICES_BETWEEN_EXCHANGES == 0:
                with lock:
                    pooled.take_from(own.archive)
                    own.take_from(pooled.archive)
            yield

    def assist(own: Workspace) -> Workspace:
        for _ in share(own):
            if dismissed.is_set():
                break
        return own

    with ThreadPoolExecutor(threads - 1, "paretoshop") as pool:
        assistants = [pool.submit(assist, space.sibling()) for _ in range(threads - 1)]
        try:
            yield share(space)
        finally:
            dismissed.set()
    for assistant in assistants:
        space.take_from(assistant.result().archive)
