"""What an order has to go through, and how long each step takes."""

from collections.abc import Mapping

from paretoshop_schemas import Operation, Option
from paretoshop_schemas.messages.event import RoutingOption, RoutingStep, ShopDefined
from paretoshop_schemas.messages.request import Number
from paretoshop_service.live.state import OpenOrder

Routings = Mapping[str, list[RoutingStep]]

# The id of what stands in for running work before the solver. No event may give it to an operation.
STAND_IN = "\0"


def routings_of(definition: ShopDefined) -> Routings:
    return {product.id: product.operations for product in definition.products}


def steps_of(order: OpenOrder, routings: Routings) -> list[RoutingStep]:
    return order.steps or routings[order.product or ""]


def duration_of(option: RoutingOption, quantity: Number) -> Number:
    duration = (option.duration or 0) + (option.duration_per_unit or 0) * quantity
    return int(duration) if isinstance(duration, float) and duration.is_integer() else duration


def duration_on(step: RoutingStep, machine: str, quantity: Number) -> Number:
    """On a machine that is not among its options, the step is expected to take as long as on the slowest."""
    durations = {option.machine: duration_of(option, quantity) for option in step.options}
    return durations.get(machine, max(durations.values()))


def as_operation(step: RoutingStep, quantity: Number) -> Operation:
    options = [Option(option.machine, duration_of(option, quantity)) for option in step.options]
    return Operation(step.id, options, step.family, step.lag_after, step.resumable, step.pinned)


def longest_work(steps: list[RoutingStep], quantity: Number) -> Number:
    return sum(step.lag_after + max(duration_of(option, quantity) for option in step.options) for step in steps)
