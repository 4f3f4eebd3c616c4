"""A worker's side of the lending of cores."""

import traceback
from collections.abc import Callable

from paretoshop.search.cores import Cores
from paretoshop_service.runtime.settings import MOST_WORKERS
from paretoshop_service.workers.child import Reporter
from paretoshop_service.workers.memory import spare_bytes
from paretoshop_service.workers.protocol import Bug, Searching


class BorrowedCores(Cores):
    """As many as the parent grants at the moment."""

    def __init__(self, granted: Callable[[], int], report: Reporter) -> None:
        super().__init__(MOST_WORKERS)
        self._granted, self._report = granted, report

    def allowed(self) -> int:
        return self._granted()

    def spare_bytes(self) -> int:
        return spare_bytes()

    def note_use(self, running: int, most: int) -> None:
        self._report(Searching(running, most))

    def note_fault(self, error: Exception) -> None:
        self._report(Bug("".join(traceback.format_exception(error))))
