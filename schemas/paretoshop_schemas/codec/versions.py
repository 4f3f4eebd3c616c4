"""Which versions of the messages are read, and which one a request needs."""

import re
from collections.abc import Iterable

import msgspec
from msgspec.structs import replace

from paretoshop_schemas.codec.leniency import number_in
from paretoshop_schemas.errors import InputError, quote
from paretoshop_schemas.messages.event import Event, Order, OrderPlaced, ShopDefined, type_of
from paretoshop_schemas.messages.request import SCHEMA_VERSION, Instance, Job, Need, Number, Operation, Request

OBJECTIVES_OF_VERSION_2 = frozenset(["late_jobs", "max_tardiness", "total_flow_time"])
# By type of event. None stands for the type itself.
FIELDS_OF_VERSION_3: dict[str, tuple[str, ...] | None] = {
    **dict.fromkeys(["time_passed", "time_corrected", "operation_reopened", "overtime_added", "capacity_added"]),
    "orders_synced": None,
    "shop_defined": ("real_time", "backflush"),
    "order_changed": ("product", "operations", "waits_for", "deadline", "earliness_weight"),
    "operation_completed": ("quantity_scrapped",),
    "what_if": ("protect", "advise"),
}

_VERSION_FIELD = re.compile(rb'"schema_version"\s*:\s*"?([\d.]+)')


class _Versioned(msgspec.Struct):
    schema_version: Number | str | None = None


def check_version(version: Number) -> None:
    if version not in range(1, SCHEMA_VERSION + 1):
        message = (
            f"schema_version {quote(version)} is not supported: this Paretoshop reads versions 1 to {SCHEMA_VERSION}"
        )
        raise InputError("unsupported_version", message, "schema_version")


def refuse_newer(stated: object) -> None:
    """A newer format may break every other rule, so its version is the cause to name."""
    if (version := number_in(stated) or 1) > SCHEMA_VERSION:
        check_version(version)


def version_to_repeat(stated: object) -> int:
    """That of the answer to a request whose `schema_version` is this JSON value."""
    version = number_in(stated)
    return version if isinstance(version, int) and 1 <= version <= SCHEMA_VERSION else 1


def version_in(data: bytes) -> int:
    """Likewise for a request that is too large to decode, or cut short, as far as it can be had cheaply."""
    try:
        return version_to_repeat(msgspec.json.decode(data, type=_Versioned).schema_version)
    except (ValueError, RecursionError):
        found = _VERSION_FIELD.search(data[:4096])
        return version_to_repeat(found and found[1].decode())


def with_needed_version(request: Request) -> Request:
    """With the version of what it uses, so that an older replica refuses it and does not ignore part of it."""
    needed = 3 if uses_version_3(request) else 2 if _uses_version_2(request) else 1
    return replace(request, schema_version=needed) if needed > request.schema_version else request


def version_of_answer(request: Request) -> int:
    """The request's own, unless the answer may have fields of version 3."""
    return 3 if request.schema_version < 3 and uses_version_3(request) else request.schema_version


def _uses_version_2(request: Request) -> bool:
    instance = request.instance
    rows = request.baseline.operations if request.baseline else []
    return (
        request.strict
        or not OBJECTIVES_OF_VERSION_2.isdisjoint(request.objectives or ())
        or any((instance.calendars, instance.resources, instance.setup_tables))
        or any(setup.from_ is None or setup.to is None for machine in instance.machines for setup in machine.setups)
        or any(
            job.waits_for or job.quantity != 1 or any(map(_is_of_version_2, job.operations)) for job in instance.jobs
        )
        or any(row.resources for row in rows)
    )


def _is_of_version_2(step: Operation) -> bool:
    for option in step.options:
        if option.duration_per_unit is not None:
            return True
    return bool(step.waits_for) or (step.after, step.max_wait_after, step.send_ahead) != (None, None, None)


def uses_version_3(request: Request) -> bool:
    """Whether it has any field or objective that version 3 adds, whatever its `schema_version` says."""
    rows = request.baseline.operations if request.baseline else []
    return (
        "total_earliness" in (request.objectives or ())
        or _plant_uses_version_3(request.instance)
        or any(map(_job_uses_version_3, request.instance.jobs))
        or any(row.option is not None or row.handovers or row.changeover for row in rows)
    )


def is_of_version_3(event: Event) -> bool:
    fields = FIELDS_OF_VERSION_3.get(type_of(event), ())
    if fields is None or any(getattr(event, name) is not None and getattr(event, name) is not False for name in fields):
        return True
    if isinstance(event, ShopDefined):
        return (
            "total_earliness" in (event.objectives or ())
            or _plant_uses_version_3(event)
            or any(_route_uses_version_3(product.operations) for product in event.products)
        )
    return isinstance(event, OrderPlaced) and _job_uses_version_3(event.order)


def _plant_uses_version_3(plant: Instance | ShopDefined) -> bool:
    return bool(plant.travel or plant.materials) or any(
        machine.unlimited or machine.batch_capacity or machine.location or machine.setup_needs
        for machine in plant.machines
    )


def _job_uses_version_3(job: Job | Order) -> bool:
    return job.deadline is not None or job.earliness_weight != 1 or _route_uses_version_3(job.operations or ())


def _route_uses_version_3(operations: Iterable[Operation]) -> bool:
    """Every solve asks this of every option, so the loops are plain."""
    for step in operations:
        if step.consumes or step.produces or step.size is not None or step.size_per_unit is not None:
            return True
        if step.needs and _has_handover(step.needs):
            return True
        for option in step.options:
            if option.units_per_cycle or (option.needs and _has_handover(option.needs)):
                return True
        if len({option.machine for option in step.options}) < len(step.options):
            return True
    return False


def _has_handover(needs: list[Need]) -> bool:
    return any(need.handover for need in needs)
