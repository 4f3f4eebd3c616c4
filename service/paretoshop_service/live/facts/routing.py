"""What an order has to go through, and how long each step takes."""

import itertools
from collections.abc import Iterable, Mapping

from paretoshop_schemas import Operation, Option
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.event import ShopDefined
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.routes import choices_of, duration_of, needs_of
from paretoshop_service.live.facts.records import Facts, OrderFacts

Routings = Mapping[str, list[Operation]]


def name_of(order_id: str, step: Operation) -> str:
    return f"order {quote(order_id)}, operation {quote(step.id)}"


def routings_of(definition: ShopDefined) -> Routings:
    return {product.id: product.operations for product in definition.products}


def steps_of(order: OrderFacts, routings: Routings) -> list[Operation]:
    """Empty for a finished order whose routing is forgotten."""
    return routings.get(order.product or "", []) if order.steps is None else order.steps


def awaited_by_open_orders(facts: Facts) -> set[str]:
    own_steps = (order.steps or () for order in facts.orders.values())
    steps = itertools.chain(*own_steps, *routings_of(facts.definition).values())
    return set[str]().union(*(one.waits_for for one in facts.orders.values()), *(step.waits_for for step in steps))


def resources_in(steps: Iterable[Operation]) -> set[str]:
    needs = (need for step in steps for option in step.options for need in needs_of(step, option))
    return {name for need in needs for name in choices_of(need)}


def option_on(step: Operation, machine: str | None, quantity: Number) -> Option:
    """On a machine that is not among its options, the step is expected to take as long as on the slowest."""
    own = (option for option in step.options if option.machine == machine)
    return next(own, None) or max(step.options, key=lambda option: duration_of(option, quantity))


def duration_on(step: Operation, machine: str | None, quantity: Number) -> Number:
    return duration_of(option_on(step, machine, quantity), quantity)


def longest_work(steps: list[Operation], quantity: Number) -> Number:
    return sum(step.lag_after + duration_on(step, None, quantity) for step in steps)
