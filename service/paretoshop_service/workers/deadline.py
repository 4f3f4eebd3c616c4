"""A timeout for a worker that does not blame it for the parent's own stalls."""

import asyncio
import contextlib
from collections.abc import AsyncIterator

STALL_SECONDS = 0.5


class Deadline:
    """Times are the event loop's."""

    def __init__(self, timeout: asyncio.Timeout, when: float) -> None:
        self._timeout, self._loop = timeout, asyncio.get_running_loop()
        self._timer = self._loop.call_at(when, self._expire)

    @property
    def when(self) -> float:
        return self._timer.when()

    def move_to(self, when: float) -> None:
        self.cancel()
        self._timer = self._loop.call_at(when, self._expire)

    def cancel(self) -> None:
        self._timer.cancel()

    def _expire(self) -> None:
        now = self._loop.time()
        if now > self.when + STALL_SECONDS:  # The parent was frozen, and the answer may be waiting in the pipe.
            self.move_to(now + 2 * STALL_SECONDS)
        elif not self._timeout.expired():
            self._timeout.reschedule(now)


@contextlib.asynccontextmanager
async def deadline_in(seconds: float) -> AsyncIterator[Deadline]:
    """Raises TimeoutError, as `asyncio.timeout` does."""
    async with asyncio.timeout(None) as timeout:
        deadline = Deadline(timeout, asyncio.get_running_loop().time() + seconds)
        try:
            yield deadline
        finally:
            deadline.cancel()
