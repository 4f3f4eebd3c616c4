"""How much one message or file may hold. Each check comes before the work that it guards against."""

import re
from collections.abc import Iterable
from typing import Any

import msgspec

from paretoshop_schemas.errors import InputError, Path, path_text
from paretoshop_schemas.messages.event import ShopDefined
from paretoshop_schemas.messages.request import Instance, Job
from paretoshop_schemas.routes import location_of

MOST_BYTES = 64 * 2**20
MOST_EVENT_BYTES = 4 * 2**20
MOST_LIST_BYTES = 32 * 2**20  # of orders_synced
MOST_SUPPOSED_EVENTS = 500  # in one what_if
MOST_OPEN_OPERATIONS = 20_000
MOST_OPERATIONS = 100_000
MOST_OPTIONS = 1_000_000
MOST_SETUPS = 1_500_000  # as many pairs as MOST_VALUES has room for
MOST_FAMILY_PAIRS = 6_000_000  # if a table counts again for each machine that adds setups to it
MOST_RESOURCES = 10_000
MOST_CALENDARS = MOST_SETUP_TABLES = 1000
MOST_SHIFTS = 100  # of one calendar
MOST_NEEDS, MOST_WAYS = 16, 10**15  # of an operation with one of its options; the product of their choices
MOST_WINDOWS = 10_000_000  # once the weekly calendars are written out
MOST_ARCS = 1_000_000
MOST_MATERIALS = 50_000
MOST_RECEIPTS = 200_000
MOST_USES_OF_OPERATION = 1000  # entries in consumes and produces
MOST_USES = 500_000
MOST_TRAVEL_TIMES = 250_000
MOST_LOCATIONS = 2000  # in a plant with travel times
MOST_VALUES = 6_000_000
DEEPEST_NESTING = 64
LONGEST_KEY = 1000

_ID_FIELD = re.compile(rb'"request_id"\s*:\s*("(?:[^"\\]|\\.)+"|\d+)')


class _Named(msgspec.Struct):
    request_id: str | int


def check_bytes(data: bytes, most: int = MOST_BYTES) -> None:
    """Counts punctuation, since a few bytes of brackets can become a hundred times as many in memory."""
    if len(data) > most:
        raise too_large(f"the message has {len(data):,} bytes", most)
    if len(data) > MOST_VALUES and (values := sum(map(data.count, (b",", b"[", b"{")))) > MOST_VALUES:
        raise too_large(f"the message has about {values:,} JSON values", MOST_VALUES)


def check_nesting(document: object) -> None:
    level: list[Any] = [document]
    for _ in range(DEEPEST_NESTING + 1):
        containers = [node.values() if type(node) is dict else node for node in level if type(node) in (dict, list)]
        if not containers:
            return
        level = [child for container in containers for child in container]
    raise too_deep()


def check_counts(option_counts: Iterable[int]) -> None:
    """Takes the number of options of each operation."""
    counts = list(option_counts)
    if len(counts) > MOST_OPERATIONS:
        raise too_large(f"the instance has {len(counts):,} operations", MOST_OPERATIONS, "instance.jobs")
    if sum(counts) > MOST_OPTIONS:
        raise too_large(f"the instance's operations have {sum(counts):,} options", MOST_OPTIONS, "instance.jobs")


def check_jobs(jobs: list[Job]) -> None:
    check_counts(len(step.options) for job in jobs for step in job.operations)
    uses = sum(len(step.consumes) + len(step.produces) for job in jobs for step in job.operations)
    if uses > MOST_USES:
        raise too_large(f"the operations have {uses:,} entries in consumes and produces", MOST_USES, "instance.jobs")


def check_plant(plant: Instance | ShopDefined, path: Path) -> None:
    setups = sum(len(machine.setups) for machine in plant.machines) + sum(len(one.setups) for one in plant.setup_tables)
    receipts = sum(len(material.receipts or ()) for material in plant.materials)
    locations = len(set(map(location_of, plant.machines))) if plant.travel else 0
    for field, finding, count, most in (
        ("machines", "there are {:,} setups (a setup table or a rule for any family needs fewer)", setups, MOST_SETUPS),
        ("resources", "there are {:,} resources", len(plant.resources), MOST_RESOURCES),
        ("calendars", "there are {:,} calendars", len(plant.calendars), MOST_CALENDARS),
        ("setup_tables", "there are {:,} setup tables", len(plant.setup_tables), MOST_SETUP_TABLES),
        ("materials", "there are {:,} materials", len(plant.materials), MOST_MATERIALS),
        ("materials", "there are {:,} receipts", receipts, MOST_RECEIPTS),
        ("travel", "there are {:,} travel times", len(plant.travel), MOST_TRAVEL_TIMES),
        ("travel", "there are {:,} locations (machines that stand together can share one)", locations, MOST_LOCATIONS),
    ):
        if count > most:
            raise too_large(finding.format(count), most, path_text((*path, field)))


def check_key(text: str, field: str) -> None:
    if len(text) > LONGEST_KEY:
        raise too_large(f"{field} has {len(text):,} characters", LONGEST_KEY, field)


def too_large(finding: str, most: int, path: str = "") -> InputError:
    return InputError("too_large", f"{finding}, and the limit is {most:,}", path)


def too_deep() -> InputError:
    return InputError("too_large", f"the JSON is nested too deeply: the limit is {DEEPEST_NESTING} levels")


def request_id_in(data: bytes) -> str | None:
    """The id of a request that is too large to decode, or cut short, if it can be had cheaply."""
    try:
        name = msgspec.json.decode(data, type=_Named).request_id
    except (ValueError, RecursionError):
        try:
            found = _ID_FIELD.search(data[:4096])
            name = msgspec.json.decode(found[1]) if found else ""
        except ValueError:
            return None
    return str(name) if 0 < len(str(name)) <= LONGEST_KEY else None
