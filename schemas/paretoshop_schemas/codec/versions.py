"""Which versions of the messages are read, and which one a request needs."""

import re

import msgspec
from msgspec.structs import replace

from paretoshop_schemas.codec.leniency import number_in
from paretoshop_schemas.errors import InputError, quote
from paretoshop_schemas.messages.event import Event, type_of
from paretoshop_schemas.messages.request import OBJECTIVES, SCHEMA_VERSION, Number, Operation, Request

OBJECTIVES_OF_VERSION_2 = frozenset(OBJECTIVES[OBJECTIVES.index("late_jobs") :])
# By type of event. None stands for the type itself.
FIELDS_OF_VERSION_3: dict[str, tuple[str, ...] | None] = {
    **dict.fromkeys(["time_passed", "time_corrected", "operation_reopened", "overtime_added", "capacity_added"]),
    "shop_defined": ("real_time", "backflush"),
    "order_changed": ("product", "operations", "waits_for"),
    "operation_completed": ("quantity_scrapped",),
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
    """With 2 if it uses any of that version, so that an older replica refuses it and does not ignore part of it."""
    instance, rows = request.instance, request.baseline.operations if request.baseline else []
    uses_version_2 = (
        request.strict
        or OBJECTIVES_OF_VERSION_2.intersection(request.objectives or ())
        or any((instance.calendars, instance.resources, instance.setup_tables))
        or any(setup.from_ is None or setup.to is None for machine in instance.machines for setup in machine.setups)
        or any(
            job.waits_for or job.quantity != 1 or any(map(_is_of_version_2, job.operations)) for job in instance.jobs
        )
        or any(row.resources for row in rows)
    )
    return replace(request, schema_version=2) if uses_version_2 else request


def _is_of_version_2(step: Operation) -> bool:
    for option in step.options:
        if option.duration_per_unit is not None:
            return True
    return bool(step.waits_for) or (step.after, step.max_wait_after, step.send_ahead) != (None, None, None)


def is_of_version_3(event: Event) -> bool:
    fields = FIELDS_OF_VERSION_3.get(type_of(event), ())
    return fields is None or any(getattr(event, name) not in (None, False) for name in fields)
