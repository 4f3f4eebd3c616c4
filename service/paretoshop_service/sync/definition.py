"""A shop's definition with what a file states laid over it. All that the file does not state stays."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

from msgspec import Struct, structs

from paretoshop_schemas import Instance, Material, Request
from paretoshop_schemas.messages.event import ShopDefined

SETTINGS = ("budget_seconds", "objectives", "preference", "max_alternatives", "algorithm", "seed", "max_evaluations")
# A sheet with this purpose, or a column with this role, states the field even where it leaves it empty.
STATED_BY = {
    "unavailable": "closures",
    "closed": "closures",
    "calendar": "shifts",
    "setups": "changeovers",
    "setup_table": "changeovers",
    "capacity": "resources",
}

Part = TypeVar("Part", bound=Struct)


def laid_over(old: ShopDefined, request: Request, plant: Instance, stated: set[str]) -> ShopDefined:
    """A machine that has no work tonight is not in the file, so nothing is ever removed from the lists."""
    unset = Request(request_id="", instance=plant)
    settings = {name: getattr(request, name) for name in SETTINGS if getattr(request, name) != getattr(unset, name)}
    return structs.replace(
        old,
        **settings,
        machines=_merged(old.machines, plant.machines, stated),
        resources=_merged(old.resources, plant.resources, stated),
        calendars=_merged(old.calendars, plant.calendars, stated),
        setup_tables=_merged(old.setup_tables, plant.setup_tables, stated),
        travel=_merged(old.travel, plant.travel, stated, key=lambda one: (one.from_, one.to)),
        materials=_materials(old.materials, plant.materials, "receipts" in stated),
    )


def differing_fields(old: ShopDefined, new: ShopDefined) -> list[str]:
    """Stock is a report of its time, and no part of the definition."""
    names = [name for name in new.__struct_fields__ if name not in ("schema_version", "event_id", "at", "materials")]
    differing = [name for name in names if getattr(old, name) != getattr(new, name)]
    has_other_materials = [one.id for one in old.materials] != [one.id for one in new.materials]
    return [*differing, "materials"] if has_other_materials else differing


def _merged(
    old: Sequence[Part], new: Sequence[Part], stated: set[str], key: Callable[[Any], Hashable] = lambda one: one.id
) -> list[Part]:
    """The file states a field if any of its entries has it, or if it has a sheet or a column for it."""
    if not new:
        return list(old)
    fields = [
        field.name
        for field in structs.fields(new[0])
        if STATED_BY.get(field.name, field.name) in stated
        or any(getattr(one, field.name) not in (field.default, []) for one in new)
    ]
    merged = {key(one): one for one in old}
    for one in new:
        known = merged.get(key(one))
        merged[key(one)] = structs.replace(known, **{name: getattr(one, name) for name in fields}) if known else one
    return list(merged.values())


def _materials(old: Sequence[Material], new: Sequence[Material], has_receipts: bool) -> list[Material]:
    """The old stock must not be sent again, since it would count as a new report."""
    merged = {material.id: Material(material.id) for material in old}
    for material in new:
        merged[material.id] = structs.replace(material, receipts=material.receipts or []) if has_receipts else material
    return list(merged.values())
