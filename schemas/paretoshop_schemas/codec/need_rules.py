"""The rules for one list of needs, whether of an operation, of an option or of a machine's changeovers."""

import math
from collections import Counter
from collections.abc import Mapping

from paretoshop_schemas.codec import limits
from paretoshop_schemas.codec.rules import Rules
from paretoshop_schemas.errors import Path, fault, quote
from paretoshop_schemas.messages.request import Need
from paretoshop_schemas.routes import choices_of


def check_needs(rules: Rules, shared: list[Need], needs: list[Need], path: Path) -> None:
    """An option's needs count toward the limits together with those that its operation's options share."""
    for index, need in enumerate(needs):
        _check_need(rules, need, (*path, index))
    together = [*shared, *needs]
    if len(together) > limits.MOST_NEEDS:
        raise rules.too_large(path, f"{{field}} gives it {len(together):,} needs", limits.MOST_NEEDS)
    if (ways := math.prod(len(choices_of(need)) for need in together)) > limits.MOST_WAYS:
        raise rules.too_large(path, f"{{field}} gives it {ways:,} ways to choose from any_of", limits.MOST_WAYS)


def _check_need(rules: Rules, need: Need, path: Path) -> None:
    if need.resource is None and need.any_of is None:
        raise fault("missing_field", rules.message, (*path, "resource"), "{field} is missing, and so is any_of")
    if need.resource is not None and need.any_of is not None:
        raise rules.invalid(path, "{field} has both resource and any_of: give one of them")
    if need.any_of == []:
        raise rules.invalid((*path, "any_of"), "{field} is empty: list at least one resource")
    rules.check_count(need.amount, (*path, "amount"))
    if need.first is not None:
        rules.check_duration(need.first, (*path, "first"))
        if not need.first:
            raise rules.invalid((*path, "first"), "{field} must be above 0; leave it out to hold it throughout")
    if need.handover and need.any_of is None:
        raise rules.invalid((*path, "handover"), "{field} needs any_of in place of resource: list who may take over")
    if need.handover and need.first is not None:
        raise rules.invalid(path, "{field} has both handover and first: give one of them")


def check_needs_known(rules: Rules, needs: list[Need], capacities: Mapping[str, int], path: Path) -> None:
    for index, need in enumerate(needs):
        for at, name in enumerate(choices_of(need)):
            if name not in capacities:
                field: Path = ("any_of", at) if need.any_of else ("resource",)
                rules.check_known(name, capacities, "resource", (*path, index, *field))


def excess_in(needs: list[Need], capacities: Mapping[str, int]) -> tuple[int, str] | None:
    """The place of the first need that goes past a capacity, and what to say of it."""
    held = Counter[str]()
    for index, need in enumerate(needs):
        name = max(choices_of(need), key=capacities.__getitem__)
        held[name] += 0 if need.any_of else need.amount
        if (amount := need.amount if need.any_of else held[name]) > capacities[name]:
            return index, (
                f"it needs {amount} of resource {quote(name)}, whose capacity is {capacities[name]}"
                f"{', the largest in any_of' if need.any_of else ''}: lower the amount, or raise the capacity"
            )
    return None
