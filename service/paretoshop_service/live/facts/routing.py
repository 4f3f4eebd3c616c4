"""What an order has to go through, and how long each step takes."""

from collections.abc import Iterable, Mapping

from paretoshop_schemas import Operation, Option
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.event import ShopDefined
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.routes import choices_of, duration_of, needs_of
from paretoshop_service.live.facts.records import Facts, OrderFacts, Work

Routings = Mapping[str, list[Operation]]


def name_of(order_id: str, step: Operation) -> str:
    return name_by_ids(order_id, step.id)


def name_by_ids(order_id: str, operation: str) -> str:
    return f"order {quote(order_id)}, operation {quote(operation)}"


def routings_of(definition: ShopDefined) -> Routings:
    return {product.id: product.operations for product in definition.products}


def steps_of(order: OrderFacts, routings: Routings) -> list[Operation]:
    """Empty for a finished order whose routing is forgotten."""
    return routings.get(order.product or "", []) if order.steps is None else order.steps


def known_steps(order: OrderFacts, routings: Routings) -> list[Operation]:
    """With those that a new route has retired."""
    return [*steps_of(order, routings), *(one.step for one in order.retired.values())]


def predecessors_of(steps: list[Operation]) -> dict[str, list[str]]:
    """By id. An order is kept though its route has a cycle or an unknown id, so this takes any."""
    names = [step.id for step in steps]
    return {
        step.id: names[max(0, place - 1) : place]
        if step.after is None
        else [name for name in step.after if name in names]
        for place, step in enumerate(steps)
    }


def resources_in(steps: Iterable[Operation]) -> set[str]:
    needs = (need for step in steps for option in step.options for need in needs_of(step, option))
    return {name for need in needs for name in choices_of(need)}


def step_of(facts: Facts, work: Work, routings: Routings) -> Operation | None:
    """None if its order, or the order's routing, is forgotten."""
    order = facts.order_of(work)
    return next((step for step in known_steps(order, routings) if step.id == work[2]), None) if order else None


def options_on(step: Operation, machine: str | None) -> list[int]:
    """The indexes of those that have this machine."""
    return [index for index, option in enumerate(step.options) if option.machine == machine]


def repeats_a_machine(step: Operation) -> bool:
    return len({option.machine for option in step.options}) < len(step.options)


def option_on(step: Operation, machine: str | None, quantity: Number, taken: int | None = None) -> Option:
    """`taken` picks among several on that machine. On a machine that is not listed, the slowest option stands in."""
    if own := options_on(step, machine):
        return step.options[taken if taken in own else own[0]]
    return max(step.options, key=lambda option: duration_of(option, quantity))


def duration_on(step: Operation, machine: str | None, quantity: Number, taken: int | None = None) -> Number:
    return duration_of(option_on(step, machine, quantity, taken), quantity)


def longest_work(steps: list[Operation], quantity: Number) -> Number:
    return sum(step.lag_after + duration_on(step, None, quantity) for step in steps)
