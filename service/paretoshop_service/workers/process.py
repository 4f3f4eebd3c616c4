"""The parent's handle on one worker process."""

import asyncio
import contextlib
import mmap
import os
import signal
from collections.abc import Sequence
from pathlib import Path
from subprocess import PIPE

from paretoshop_service.workers.protocol import (
    LENGTH,
    MEMORY_VARIABLE,
    OUT_OF_MEMORY_STATUS,
    REPORTS,
    Order,
    Report,
    frame,
)


class WorkerGoneError(Exception):
    """The process ended. The message says how."""

    def __init__(self, status: int) -> None:
        super().__init__(_ending(status))
        self.code = "out_of_memory" if status == OUT_OF_MEMORY_STATUS else "worker_crashed"


class WorkerProcess:
    """It shares no pipe or lock with another worker, so it can be killed at any moment."""

    def __init__(self, process: asyncio.subprocess.Process) -> None:
        assert process.stdin and process.stdout
        self._process, self._orders, self._reports = process, process.stdin, process.stdout
        self.pid = process.pid
        self.exited = asyncio.create_task(process.wait())

    @classmethod
    async def start(cls, command: Sequence[str], memory_mb: int) -> "WorkerProcess":
        # A worker reads what strangers send, so it gets no secret. OpenBLAS would reserve memory for every core.
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PARETOSHOP_")}
        environment |= {MEMORY_VARIABLE: str(memory_mb), "OPENBLAS_NUM_THREADS": "1"}
        # glibc would keep a heap and a stack for each thread that has ended, and both count against the cap.
        environment["MALLOC_ARENA_MAX"] = "1"
        environment.setdefault("GLIBC_TUNABLES", "glibc.pthread.stack_cache_size=0")
        # A session of its own keeps a terminal's Ctrl-C away, even before the worker has set its handlers.
        return cls(
            await asyncio.create_subprocess_exec(
                *command, stdin=PIPE, stdout=PIPE, env=environment, start_new_session=True
            )
        )

    def resident_bytes(self) -> int:
        """0 where there is no /proc."""
        try:
            return int(Path(f"/proc/{self.pid}/statm").read_text().split()[1]) * mmap.PAGESIZE
        except OSError:
            return 0

    def send(self, order: Order) -> None:
        if not self._orders.is_closing():
            self._orders.write(frame(order))

    async def receive(self) -> Report:
        try:
            (length,) = LENGTH.unpack(await self._reports.readexactly(LENGTH.size))
            return REPORTS.decode(await self._reports.readexactly(length))
        except asyncio.IncompleteReadError:
            raise WorkerGoneError(await asyncio.shield(self.exited)) from None

    async def kill(self) -> None:
        if self._process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)  # `Process.kill` may reap the child behind asyncio's back.
        await self._reports.read()  # asyncio reports the exit only once the pipe is drained.
        await asyncio.shield(self.exited)


def _ending(status: int) -> str:
    if status == OUT_OF_MEMORY_STATUS:
        return "ran out of memory (see --worker-memory-mb)"
    if status == -signal.SIGKILL:
        return "was killed, perhaps for lack of memory"
    return f"died of signal {-status}" if status < 0 else f"exited with status {status}"
