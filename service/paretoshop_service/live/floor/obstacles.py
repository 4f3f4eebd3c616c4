"""What keeps an order out of the plan by itself: a fault in its route, or a machine or resource that is out."""

import re
from collections import ChainMap, Counter

from msgspec.structs import replace

from paretoshop_schemas import InputError, Need, Operation, Option
from paretoshop_schemas.codec.link_rules import check_capacities, check_order_of_operations, check_resources_known
from paretoshop_schemas.codec.rules import LARGEST_CAPACITY, Rules
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.event import Order
from paretoshop_schemas.messages.plan import UnscheduledOrder
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.routes import choices_of, duration_of, needs_of
from paretoshop_service.live.facts.routing import name_of
from paretoshop_service.live.floor.floor import Floor, OpenOrder

PATH = ("order", "operations")


def obstacle_of(floor: Floor, order: OpenOrder) -> UnscheduledOrder | None:
    if fault := _fault_in_route(floor, order):
        return fault
    for step in order.waiting:
        if not any(option.machine in floor.working for option in step.options):
            return _machines_out(floor, order.id, step)
        if not floor.has_all_resources and not as_possible(floor, step, order.facts.quantity).options:
            return _resources_out(floor, order, step)
    return None


def as_possible(floor: Floor, step: Operation, quantity: Number) -> Operation:
    """A copy with only the options, and the choices of people, that are there. It has no pin."""
    step = replace(step, pinned=None) if step.pinned else step
    if floor.has_all_resources:
        return replace(step, options=[option for option in step.options if option.machine in floor.working])

    def present(needs: list[Need]) -> list[Need]:
        return [replace(need, any_of=_able(floor, need)) if need.any_of else need for need in needs]

    options = [
        replace(option, needs=present(option.needs)) if option.needs else option
        for option in step.options
        if option.machine in floor.working and not _lacking(floor, step, option, quantity)
    ]
    return replace(step, options=options, needs=present(step.needs))


def _able(floor: Floor, need: Need) -> list[str]:
    return [name for name in choices_of(need) if floor.capacities.get(name, 0) >= need.amount]


def _lacking(floor: Floor, step: Operation, option: Option, quantity: Number) -> list[str]:
    """The resources of which there is too little."""
    needs, held = needs_of(step, option), Counter[str]()
    if not needs or not duration_of(option, quantity):
        return []
    for need in needs:
        if not (able := _able(floor, need)):
            return choices_of(need)
        held[able[0]] += 0 if able[1:] else need.amount
    return [name for name, amount in held.items() if amount > floor.capacities[name]]


def _fault_in_route(floor: Floor, order: OpenOrder) -> UnscheduledOrder | None:
    """An order with such a fault is kept, since a new definition may mend it."""
    capacities = ChainMap(floor.stated_capacities, dict.fromkeys(floor.facts.former_resources, LARGEST_CAPACITY))
    steps = order.steps
    try:
        check_order_of_operations(_rules_for(order, steps), steps, PATH)
        steps = order.waiting
        check_resources_known(_rules_for(order, steps), steps, capacities, PATH)
        check_capacities(_rules_for(order, steps), steps, capacities, PATH)
    except InputError as error:
        return UnscheduledOrder(order.id, steps[places_in(error)[0]].id, "impossible", [], error.message)
    return None


def _rules_for(order: OpenOrder, steps: list[Operation]) -> Rules:
    return Rules({"order": Order(order.id, operations=steps)}, None)


def places_in(error: InputError) -> list[int]:
    return list(map(int, re.findall(r"\d+", error.path)))


def _machines_out(floor: Floor, name: str, step: Operation) -> UnscheduledOrder:
    options = [option.machine for option in step.options]
    down = [machine for machine in options if machine in floor.shifts]
    listed = ", ".join(map(quote, down or options))
    state = "down with no end given" if down else "no longer in machines"
    message = f"{name_of(name, step)}: each machine that can run it is {state}: {listed}"
    return UnscheduledOrder(name, step.id, "machine_down" if down else "machine_removed", down or options, message)


def _resources_out(floor: Floor, order: OpenOrder, step: Operation) -> UnscheduledOrder:
    options = [option for option in step.options if option.machine in floor.working]
    names = dict.fromkeys(name for option in options for name in _lacking(floor, step, option, order.facts.quantity))
    state = "down with no end given" if names.keys() & floor.capacities.keys() else "no longer in resources"
    message = f"{name_of(order.id, step)}: what it needs is {state}: {', '.join(map(quote, names))}"
    return UnscheduledOrder(order.id, step.id, "resource_down", [], message)
