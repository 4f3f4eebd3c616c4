"""What follows from a job's fields: how long an option takes, and which operations wait for which."""

from collections.abc import Sequence

from paretoshop_schemas.messages.request import Number, Operation, Option


def duration_of(option: Option, quantity: Number) -> Number:
    if not option.duration_per_unit:
        return option.duration or 0
    duration = (option.duration or 0) + option.duration_per_unit * quantity
    return int(duration) if isinstance(duration, float) and duration.is_integer() else duration


def predecessors_in(operations: Sequence[Operation]) -> list[list[int]]:
    """For each operation of a job, the places of those that it comes after."""
    return [[place - 1] if place else [] for place in range(len(operations))]
