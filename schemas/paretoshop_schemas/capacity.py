"""A plant with more capacity: one more of a machine, more of a resource, or overtime."""

import itertools
from collections.abc import Collection, Container
from typing import TypeVar

from msgspec.structs import replace

from paretoshop_schemas.messages.event import ShopDefined
from paretoshop_schemas.messages.request import Calendar, Instance, Machine, Operation, Resource, Window
from paretoshop_schemas.routes import location_of

Plant = TypeVar("Plant", Instance, ShopDefined)
Owner = TypeVar("Owner", Machine, Resource)


def with_twin(plant: Plant, machine: str) -> tuple[Plant, str]:
    """Also returns the new machine's id. It has the other's hours, changeovers and place, but none of its windows."""
    original = next(one for one in plant.machines if one.id == machine)
    twin = replace(original, id=_unused(machine, {one.id for one in plant.machines}), unavailable=[])
    if plant.travel:
        twin.location = location_of(original)
    return replace(plant, machines=[*plant.machines, twin]), twin.id


def also_on_twin(steps: list[Operation], machine: str, twin: str) -> list[Operation]:
    def with_option(step: Operation) -> Operation:
        added = [replace(option, machine=twin) for option in step.options if option.machine == machine]
        return replace(step, options=[*step.options, *added]) if added else step

    return list(map(with_option, steps))


def with_more_of(plant: Plant, resource: str, amount: int) -> Plant:
    resources = [replace(one, capacity=one.capacity + amount) if one.id == resource else one for one in plant.resources]
    return replace(plant, resources=resources)


def with_overtime(plant: Plant, windows: list[Window], machines: Collection[str], resources: Collection[str]) -> Plant:
    """These get calendars of their own, so that the others keep their hours. One with no calendar is open anyway."""
    owners: list[Machine | Resource] = [one for one in plant.machines if one.id in machines]
    owners += [one for one in plant.resources if one.id in resources]
    calendars, copies = _with_copies(plant.calendars, {one.calendar for one in owners}, windows)
    own_machines = [_following(one, copies) if one.id in machines else one for one in plant.machines]
    own_resources = [_following(one, copies) if one.id in resources else one for one in plant.resources]
    followed = {one.calendar for one in own_machines} | {one.calendar for one in own_resources}
    still_used = [one for one in calendars if one.id in followed or one.id not in copies]
    return replace(plant, machines=own_machines, resources=own_resources, calendars=still_used)


def _with_copies(
    calendars: list[Calendar], names: set[str | None], overtime: list[Window]
) -> tuple[list[Calendar], dict[str | None, str]]:
    """Also returns the id of each copy by that of its original."""
    extended, copies = list(calendars), dict[str | None, str]()
    for usual in (one for one in calendars if one.id in names):
        copies[usual.id] = _unused(usual.id, {one.id for one in extended})
        extended.append(replace(usual, id=copies[usual.id], overtime=[*usual.overtime, *overtime]))
    return extended, copies


def _following(owner: Owner, copies: dict[str | None, str]) -> Owner:
    return replace(owner, calendar=copies.get(owner.calendar))


def _unused(name: str, taken: Container[str]) -> str:
    return next(new for number in itertools.count(2) if (new := f"{name} ({number})") not in taken)
