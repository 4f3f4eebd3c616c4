"""What a machine can still run while nobody is there to change it over."""

from collections.abc import Iterable, Mapping

from paretoshop_schemas import Machine, Need
from paretoshop_schemas.messages.event import ShopDefined
from paretoshop_schemas.routes import choices_of
from paretoshop_service.live.floor.pair_times import PairTimes


def able_choices(need: Need, capacities: Mapping[str, int]) -> list[str]:
    return [name for name in choices_of(need) if capacities.get(name, 0) >= need.amount]


def lacking_for(needs: list[Need], capacities: Mapping[str, int]) -> list[str]:
    """The resources of which there is too little to meet all these needs at once."""
    held: dict[str, int] = {}
    for need in needs:
        able = able_choices(need, capacities)
        if not able:
            return choices_of(need)
        if len(able) == 1:
            held[able[0]] = held.get(able[0], 0) + need.amount
    return [name for name, amount in held.items() if amount > capacities[name]]


def families_without_changeover(
    definition: ShopDefined, machine: Machine, present: str | None, wanted: Iterable[str | None]
) -> set[str | None]:
    """Those that need no changeover from the `present` family, or among each other. The first `wanted` come first."""
    shared = [setup for table in definition.setup_tables if table.id == machine.setup_table for setup in table.setups]
    between = PairTimes([*shared, *machine.setups]).between
    found: list[str] = []
    for family in dict.fromkeys(wanted):
        if family is None or (present is not None and between(present, family)):
            continue
        if not any(between(family, other) or between(other, family) for other in [family, *found]):
            found.append(family)
    return {None, *found}
