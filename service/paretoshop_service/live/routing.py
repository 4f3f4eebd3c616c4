"""What an order has to go through, and how long each step takes."""

from collections.abc import Mapping

from paretoshop_schemas import Operation, Option
from paretoshop_schemas.messages.event import ShopDefined
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.routes import duration_of
from paretoshop_service.live.facts import OrderFacts

Routings = Mapping[str, list[Operation]]


def routings_of(definition: ShopDefined) -> Routings:
    return {product.id: product.operations for product in definition.products}


def steps_of(order: OrderFacts, routings: Routings) -> list[Operation]:
    """Empty for a finished order whose routing is forgotten."""
    return routings.get(order.product or "", []) if order.steps is None else order.steps


def option_on(step: Operation, machine: str | None, quantity: Number) -> Option:
    """On a machine that is not among its options, the step is expected to take as long as on the slowest."""
    own = (option for option in step.options if option.machine == machine)
    return next(own, None) or max(step.options, key=lambda option: duration_of(option, quantity))


def duration_on(step: Operation, machine: str | None, quantity: Number) -> Number:
    return duration_of(option_on(step, machine, quantity), quantity)


def longest_work(steps: list[Operation], quantity: Number) -> Number:
    return sum(step.lag_after + duration_on(step, None, quantity) for step in steps)
