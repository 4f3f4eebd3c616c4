"""The events that only a what-if can have: overtime, and one more of a machine or a resource."""

from msgspec.structs import replace

from paretoshop_schemas import InputError, Window
from paretoshop_schemas.capacity import also_on_twin, with_more_of, with_overtime, with_twin
from paretoshop_schemas.codec.rules import LARGEST_CAPACITY, Rules
from paretoshop_schemas.messages.event import CapacityAdded, OvertimeAdded, ShopDefined
from paretoshop_service.live.facts.records import Facts
from paretoshop_service.live.facts.validation import check_definition

MOST_TWINS = 20


def with_capacity(facts: Facts, event: CapacityAdded | OvertimeAdded) -> Facts:
    """Raises InputError."""
    definition = facts.definition
    rules, capacities = Rules(event, definition.clock, definition.machines), _capacities(definition)
    if isinstance(event, OvertimeAdded):
        facts = replace(facts, definition=_with_overtime(rules, definition, event))
    elif (event.machine is None) == (event.resource is None):
        raise InputError("invalid_value", "capacity_added needs either a machine or a resource")
    elif event.machine is not None:
        rules.check_known(event.machine, rules.machines, "machine", ("machine",))
        rules.check_range(event.amount, 1, MOST_TWINS, ("amount",))
        for _ in range(event.amount):
            facts = _with_twin(facts, event.machine)
    elif event.resource is not None:
        rules.check_known(event.resource, capacities, "resource", ("resource",))
        rules.check_range(event.amount, 1, LARGEST_CAPACITY - capacities[event.resource], ("amount",))
        facts = replace(facts, definition=with_more_of(definition, event.resource, event.amount))
    check_definition(facts.definition, None)
    return facts


def _capacities(definition: ShopDefined) -> dict[str, int]:
    return {resource.id: resource.capacity for resource in definition.resources}


def _with_overtime(rules: Rules, definition: ShopDefined, event: OvertimeAdded) -> ShopDefined:
    for name in ("start", "end"):
        rules.check_moment(getattr(event, name), (name,))
    if rules.timeline.point(event.end) <= rules.timeline.point(event.start):
        raise rules.invalid(("end",), "{field} must be after start")
    capacities = _capacities(definition)
    for place, name in enumerate(event.machines or ()):
        rules.check_known(name, rules.machines, "machine", ("machines", place))
    for place, name in enumerate(event.resources or ()):
        rules.check_known(name, capacities, "resource", ("resources", place))
    is_for_all = event.machines is None and event.resources is None
    machines = {one.id for one in definition.machines} if is_for_all else event.machines or ()
    resources = capacities.keys() if is_for_all else event.resources or ()
    longer = with_overtime(definition, [Window(event.start, event.end)], machines, resources)
    if longer == definition:
        raise InputError("invalid_value", "none of these follows a calendar, so they have no closed hours to open")
    return longer


def _with_twin(facts: Facts, machine: str) -> Facts:
    definition, twin = with_twin(facts.definition, machine)
    products = [replace(one, operations=also_on_twin(one.operations, machine, twin)) for one in definition.products]
    orders = {
        name: replace(order, steps=also_on_twin(order.steps, machine, twin)) if order.steps else order
        for name, order in facts.orders.items()
    }
    return replace(facts, definition=replace(definition, products=products), orders=orders)
