"""What follows from a job's fields: how long an option takes, what it needs, and which operations wait for which."""

import graphlib
import heapq
import math
from collections.abc import Sequence

from msgspec.structs import replace

from paretoshop_schemas.messages.request import Job, Machine, MaterialUse, Need, Number, Operation, Option

QUANTITY_NOISE = 1e-9  # Sizes and quantities that differ by no more than this are equal.


def duration_of(option: Option, quantity: Number) -> Number:
    if not option.duration_per_unit:
        return option.duration or 0
    if option.units_per_cycle:
        quantity = math.ceil(quantity / option.units_per_cycle - QUANTITY_NOISE)
    duration = (option.duration or 0) + option.duration_per_unit * quantity
    return int(duration) if isinstance(duration, float) and duration.is_integer() else duration


def duration_left(option: Option, quantity: Number, done: Number) -> Number:
    """Once some pieces are done. Where there is a time for each piece, the fixed part came before them."""
    pieces = max(0, quantity - done)
    if option.duration_per_unit:
        return duration_of(replace(option, duration=0), pieces)
    return (option.duration or 0) / (quantity or 1) * pieces


def size_of(operation: Operation, quantity: Number) -> Number:
    """The room that it takes in an oven."""
    if operation.size is None and operation.size_per_unit is None:
        return 1
    return (operation.size or 0) + (operation.size_per_unit or 0) * quantity


def fits_into(machine: Machine, operation: Operation, option: Option, quantity: Number) -> bool:
    """False for a lot that is too large for an oven. Work that takes no time takes no room."""
    if machine.batch_capacity is None or not duration_of(option, quantity):
        return True
    return size_of(operation, quantity) <= machine.batch_capacity + QUANTITY_NOISE


def amount_of(use: MaterialUse, quantity: Number) -> Number:
    return (use.quantity or 0) + (use.quantity_per_unit or 0) * quantity


def location_of(machine: Machine) -> str:
    return machine.id if machine.location is None else machine.location


def choices_of(need: Need) -> list[str]:
    return need.any_of or [need.resource or ""]


def needs_of(operation: Operation, option: Option) -> list[Need]:
    return [*operation.needs, *option.needs] if option.needs else operation.needs


def overlaps(operation: Operation) -> bool:
    """Whether its successors may start before it ends."""
    return operation.send_ahead is not None and operation.send_ahead < 1


def is_chain(operations: Sequence[Operation]) -> bool:
    return all(operation.after is None for operation in operations)


def predecessors_in(operations: Sequence[Operation]) -> list[list[int]]:
    """For each operation of a job, the places of those that it comes after."""
    places = {operation.id: place for place, operation in enumerate(operations)}
    return [
        [place - 1] * (place > 0)
        if operation.after is None
        else [places[name] for name in dict.fromkeys(operation.after)]
        for place, operation in enumerate(operations)
    ]


def awaited_by(job: Job) -> list[str]:
    """The jobs that it, or one of its operations, waits for."""
    return list(dict.fromkeys([*job.waits_for, *(name for step in job.operations for name in step.waits_for)]))


def in_topological_order(predecessors: Sequence[Sequence[int]]) -> list[int]:
    """Each place after its predecessors, and otherwise as listed. Raises graphlib.CycleError."""
    if all(other < place for place, before in enumerate(predecessors) for other in before):
        return list(range(len(predecessors)))
    sorter, ready, order = graphlib.TopologicalSorter(dict(enumerate(predecessors))), list[int](), []
    sorter.prepare()
    while sorter.is_active():
        for place in sorter.get_ready():
            heapq.heappush(ready, place)
        order.append(heapq.heappop(ready))
        sorter.done(order[-1])
    return order
