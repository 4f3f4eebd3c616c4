"""When a search must stop, and how much of it is left."""

import math
import time

from paretoshop_schemas.messages.result import StoppedBy


class Budget:
    """With a cap on evaluations nothing but the end of the search depends on the clock, so a seed repeats it."""

    def __init__(self, started: float, seconds: float, max_evaluations: int | None) -> None:
        self.started = started
        self.deadline = started + seconds
        self.max_evaluations = max_evaluations
        self.evaluations = 0
        self.reserve = 0.0  # seconds kept back for writing the result
        self.stopped_by: StoppedBy | None = None

    @property
    def evaluations_left(self) -> int:
        return max(0, (self.max_evaluations or 2**62) - self.evaluations)

    @property
    def seconds_left(self) -> float:
        return self.deadline - self.reserve - time.perf_counter()

    @property
    def share_spent(self) -> float:
        if self.max_evaluations:
            return min(1.0, self.evaluations / self.max_evaluations)
        elapsed = time.perf_counter() - self.started
        return min(1.0, elapsed / max(elapsed + self.seconds_left, math.ulp(1.0)))

    def stop(self, reason: StoppedBy) -> None:
        self.stopped_by = self.stopped_by or reason

    def is_over(self) -> bool:
        if not self.evaluations_left:
            self.stop("evaluations")
        elif self.seconds_left <= 0:
            self.stop("budget")
        return self.stopped_by is not None
