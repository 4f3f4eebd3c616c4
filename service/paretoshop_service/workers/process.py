"""The parent's handle on one worker process."""

import asyncio
import contextlib
import os
import signal
from collections.abc import Sequence
from subprocess import PIPE

from paretoshop_service.workers.protocol import LENGTH, REPORTS, Order, Report, frame


class WorkerGoneError(Exception):
    """The process ended. The message says how."""


class WorkerProcess:
    """It shares no pipe or lock with another worker, so it can be killed at any moment."""

    def __init__(self, process: asyncio.subprocess.Process) -> None:
        assert process.stdin and process.stdout
        self._process, self._orders, self._reports = process, process.stdin, process.stdout
        self.pid = process.pid
        self.exited = asyncio.create_task(process.wait())

    @classmethod
    async def start(cls, command: Sequence[str]) -> "WorkerProcess":
        # A session of its own keeps a terminal's Ctrl-C away, even before the worker has set its handlers.
        return cls(await asyncio.create_subprocess_exec(*command, stdin=PIPE, stdout=PIPE, start_new_session=True))

    def send(self, order: Order) -> None:
        if not self._orders.is_closing():
            self._orders.write(frame(order))

    async def receive(self) -> Report:
        try:
            (length,) = LENGTH.unpack(await self._reports.readexactly(LENGTH.size))
            return REPORTS.decode(await self._reports.readexactly(length))
        except asyncio.IncompleteReadError:
            raise WorkerGoneError(_ending(await asyncio.shield(self.exited))) from None

    async def kill(self) -> None:
        if self._process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)  # `Process.kill` may reap the child behind asyncio's back.
        await self._reports.read()  # asyncio reports the exit only once the pipe is drained.
        await asyncio.shield(self.exited)


def _ending(status: int) -> str:
    if status == -signal.SIGKILL:
        return "was killed, perhaps for lack of memory"
    return f"died of signal {-status}" if status < 0 else f"exited with status {status}"
