"""Lets further threads search beside the caller's. Kernels release the interpreter's lock, so they use real cores."""

import threading
from collections import deque
from collections.abc import Callable

from paretoshop.search.cores import Cores
from paretoshop.search.workspace import Steps, Workspace

SLICES_BETWEEN_EXCHANGES = 32
MOST_SHARE_OF_SPARE_MEMORY = 0.5  # The rest is for the caller, who also writes the results so far.
GRAPHS_PER_THREAD, OTHER_BYTES_PER_THREAD = 24, 8 * 2**20  # Generous: each engine has graphs and tables like them.

Search = Callable[[Workspace, int], Steps]  # the number is the thread's


def search_in_threads(
    space: Workspace,
    search: Search,
    drive: Callable[[Steps], None],
    cores: Cores,
    on_count: Callable[[int], None] = lambda _: None,
) -> None:
    """`drive` takes the caller's steps for as long as it likes. Then `space` holds all that any thread found.

    `on_count` is told how many threads search, whenever that changes.
    """
    if cores.most > 1 and (most := min(cores.most, _threads_that_fit(space, cores.spare_bytes()))) > 1:
        team = _Team(space, search, cores, most, on_count)
        try:
            return drive(team.lead())
        except MemoryError:
            if not team.has_grown:
                raise
        finally:
            team.dismiss()
    return drive(search(space, 0))  # Also after running out of memory, since the others have given theirs back.


def _threads_that_fit(space: Workspace, spare_bytes: int) -> int:
    archive, graph = (sum(getattr(part, "nbytes", 0) for part in whole) for whole in (space.archive, space.graph))
    for_threads = int(MOST_SHARE_OF_SPARE_MEMORY * spare_bytes) - archive  # They also share one archive.
    return 1 + for_threads // (archive + GRAPHS_PER_THREAD * graph + OTHER_BYTES_PER_THREAD)


class _Team:
    """The caller's thread is number 0. One whose core is taken away sleeps, so that it can go on where it was."""

    def __init__(
        self, space: Workspace, search: Search, cores: Cores, most: int, on_count: Callable[[int], None]
    ) -> None:
        self._space, self._search, self._cores, self._most, self._on_count = space, search, cores, most, on_count
        self._threads: list[threading.Thread] = []
        self._running = 1
        self._changed = threading.Condition()  # guards `_running` and `_most`
        self._pooled: Workspace | None = None
        self._pooling = threading.Lock()
        self._faults: deque[Exception] = deque()

    @property
    def has_grown(self) -> bool:
        return self._pooled is not None

    def lead(self) -> Steps:
        self._note()
        self._grow()
        seen = 0
        for turn, _ in enumerate(self._search(self._space, 0), 1):
            self._grow()
            self._pass_on_faults()
            pooled = self._pooled
            is_due = pooled and turn % SLICES_BETWEEN_EXCHANGES == 0 and (self._running > 1 or pooled.admitted != seen)
            if pooled and is_due and self._pooling.acquire(blocking=False):  # The budget must not wait for a lock.
                try:
                    _exchange(self._space, pooled)
                    seen = pooled.admitted
                finally:
                    self._pooling.release()
            yield

    def dismiss(self) -> None:
        self._limit_to(1)
        for thread in self._threads:
            thread.join()
        pooled, self._pooled = self._pooled, None
        if pooled:
            self._space.take_from(pooled.archive)
        self._pass_on_faults()

    def _allowed(self) -> int:
        return min(self._most, self._cores.allowed())

    def _grow(self) -> None:
        if self._allowed() <= self._running:
            return
        while (number := len(self._threads) + 1) < self._allowed():
            try:
                self._pooled = self._pooled or self._space.sibling()
                thread = threading.Thread(target=self._assist, args=(self._pooled, number), name=f"paretoshop-{number}")
                thread.start()
                self._threads.append(thread)
            except (MemoryError, RuntimeError):  # The latter is how the system refuses a thread.
                self._limit_to(number)
        with self._changed:
            self._changed.notify_all()

    def _assist(self, pooled: Workspace, number: int) -> None:
        try:
            self._take_turns(pooled, number)
        except MemoryError:
            pass
        except Exception as error:
            self._faults.append(error)
        finally:
            self._limit_to(number)

    def _take_turns(self, pooled: Workspace, number: int) -> None:
        with self._pooling:
            own = pooled.sibling()
        own.work = self._space.work  # Searches judge the pace of the solve by it.
        steps = self._search(own, number)
        while self._wait_for_core(number):
            try:
                self._count(+1)
                for turn, _ in enumerate(steps, 1):
                    # Each thread looks for itself, since the caller's may be busy writing a result.
                    if number >= self._allowed():
                        break
                    if turn % SLICES_BETWEEN_EXCHANGES == 0:
                        with self._pooling:
                            _exchange(own, pooled)
                else:
                    return
            finally:
                with self._pooling:
                    pooled.take_from(own.archive)
                self._count(-1)

    def _wait_for_core(self, number: int) -> bool:
        """False once the thread is dismissed."""
        with self._changed:
            self._changed.wait_for(lambda: number >= self._most or number < self._allowed())
            return number < self._most

    def _count(self, change: int) -> None:
        with self._changed:
            self._running += change
            self._note()

    def _limit_to(self, most: int) -> None:
        with self._changed:
            if most < self._most:
                self._most = most
                self._changed.notify_all()
                self._note()

    def _note(self) -> None:
        self._on_count(self._running)
        self._cores.note_use(self._running, self._most)

    def _pass_on_faults(self) -> None:
        while self._faults:
            self._cores.note_fault(self._faults.popleft())


def _exchange(own: Workspace, pooled: Workspace) -> None:
    pooled.take_from(own.archive)
    own.take_from(pooled.archive)
