"""What a worker tells the metrics of a solve."""

import msgspec

from paretoshop_schemas import Plan, Result


class Effort(msgspec.Struct, frozen=True):
    """A solve's figures, for the metrics. `spent` is all that counts against the budget, reading and writing too."""

    algorithm: str
    operations: int
    seconds: float
    spent: float
    budget: float
    objective: str
    gap: float
    front_size: int

    @classmethod
    def of(cls, result: Result | Plan, spent: float, budget: float) -> "Effort":
        assert result.chosen and result.solve
        objective, value = next(iter(result.chosen.objectives.items()))
        # Measured against the value, not the bound, which is often 0 for tardiness.
        gap = max(0, 1 - result.lower_bounds[objective] / value) if value > 0 else 0
        operations, solve = len(result.chosen.operations), result.solve
        return cls(solve.algorithm, operations, solve.seconds, spent, budget, objective, gap, result.front_size)
