"""What keeps an order out of the plan by itself: a fault in its route, or a machine or resource that is out."""

import re
from collections import ChainMap

from msgspec.structs import replace

from paretoshop_schemas import InputError, Need, Operation, Option
from paretoshop_schemas.codec.link_rules import (
    check_capacities,
    check_order_of_operations,
    check_resources_known,
    check_sizes,
)
from paretoshop_schemas.codec.material_rules import check_materials_known
from paretoshop_schemas.codec.rules import LARGEST_CAPACITY, Rules
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.event import Order
from paretoshop_schemas.messages.plan import UnscheduledOrder
from paretoshop_schemas.messages.request import Number
from paretoshop_schemas.routes import duration_of, fits_into, needs_of
from paretoshop_service.live.facts.routing import name_of
from paretoshop_service.live.floor.floor import Floor, OpenOrder
from paretoshop_service.live.floor.setters import able_choices, lacking_for

PATH = ("order", "operations")


def obstacle_of(floor: Floor, order: OpenOrder) -> UnscheduledOrder | None:
    if fault := _fault_in_route(floor, order):
        return fault
    quantity = order.facts.quantity
    for step in order.waiting:
        if not any(_works_for(floor, step, option, quantity) for option in step.options):
            return _machines_out(floor, order, step)
        if not floor.has_all_resources and not possible_options(floor, step, quantity):
            return _resources_out(floor, order, step)
    return None


def possible_options(floor: Floor, step: Operation, quantity: Number) -> list[int]:
    """The indexes of those whose machine and people are there."""
    return [
        index
        for index, option in enumerate(step.options)
        if _works_for(floor, step, option, quantity)
        if floor.has_all_resources or not _lacking(floor, step, option, quantity)
    ]


def as_possible(floor: Floor, step: Operation, quantity: Number) -> Operation:
    """A copy with only the options, and the choices of people, that are there. It has no pin."""
    options = [step.options[index] for index in possible_options(floor, step, quantity)]
    if floor.has_all_resources:
        return replace(step, options=options, pinned=None)
    options = [replace(option, needs=present(floor, option.needs)) if option.needs else option for option in options]
    return replace(step, options=options, needs=present(floor, step.needs), pinned=None)


def present(floor: Floor, needs: list[Need]) -> list[Need]:
    """With only the choices that are there."""
    return [replace(need, any_of=able_choices(need, floor.capacities)) if need.any_of else need for need in needs]


def _works_for(floor: Floor, step: Operation, option: Option, quantity: Number) -> bool:
    return option.machine in floor.working and fits_into(floor.machines[option.machine], step, option, quantity)


def _lacking(floor: Floor, step: Operation, option: Option, quantity: Number) -> list[str]:
    """The resources of which there is too little, for the work or for the changeover to it."""
    if not duration_of(option, quantity):
        return []
    if option.machine in floor.unchangeable and step.family not in floor.unchangeable[option.machine]:
        return lacking_for(floor.machines[option.machine].setup_needs, floor.capacities)
    return lacking_for(needs_of(step, option), floor.capacities)


def _fault_in_route(floor: Floor, order: OpenOrder) -> UnscheduledOrder | None:
    """An order with such a fault is kept, since a new definition may mend it."""
    capacities = ChainMap(floor.stated_capacities, dict.fromkeys(floor.facts.former_resources, LARGEST_CAPACITY))
    steps = order.steps
    try:
        check_order_of_operations(_rules_for(order, steps), steps, PATH)
        steps = order.waiting
        check_resources_known(_rules_for(order, steps), steps, capacities, PATH)
        check_capacities(_rules_for(order, steps), steps, capacities, PATH)
        check_materials_known(_rules_for(order, steps), steps, floor.supplies.balances, PATH)
        if floor.has_ovens:  # A pin to one that is too small costs only the pin.
            steps = [replace(step, pinned=None) if step.pinned else step for step in steps]
            check_sizes(_rules_for(order, steps), steps, order.facts.quantity, floor.machines, PATH)
    except InputError as error:
        return UnscheduledOrder(order.id, steps[places_in(error)[0]].id, "impossible", [], error.message)
    return None


def _rules_for(order: OpenOrder, steps: list[Operation]) -> Rules:
    return Rules({"order": Order(order.id, operations=steps)}, None)


def places_in(error: InputError) -> list[int]:
    return list(map(int, re.findall(r"\d+", error.path)))


def _machines_out(floor: Floor, order: OpenOrder, step: Operation) -> UnscheduledOrder:
    name = order.id
    fitting = (
        option.machine
        for option in step.options
        if option.machine not in floor.machines
        or fits_into(floor.machines[option.machine], step, option, order.facts.quantity)
    )
    options = list(dict.fromkeys(fitting))
    down = [machine for machine in options if machine in floor.machines]
    listed = ", ".join(map(quote, down or options))
    state = "down with no end given" if down else "no longer in machines"
    message = f"{name_of(name, step)}: each machine that can run it is {state}: {listed}"
    return UnscheduledOrder(name, step.id, "machine_down" if down else "machine_removed", down or options, message)


def _resources_out(floor: Floor, order: OpenOrder, step: Operation) -> UnscheduledOrder:
    options = [option for option in step.options if _works_for(floor, step, option, order.facts.quantity)]
    names = dict.fromkeys(name for option in options for name in _lacking(floor, step, option, order.facts.quantity))
    state = "down with no end given" if names.keys() & floor.capacities.keys() else "no longer in resources"
    message = f"{name_of(order.id, step)}: what it needs is {state}: {', '.join(map(quote, names))}"
    return UnscheduledOrder(order.id, step.id, "resource_down", [], message)
