"""The events of one sync, and what they will do. They are tried on a copy of the shop, so all apply or none is sent."""

import uuid
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from msgspec.structs import asdict, replace

from paretoshop.readers.account import Account
from paretoshop_schemas import Clock, InputError, Instance, Job, Request, encode
from paretoshop_schemas.codec.event_decoding import decode_event
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.event import (
    Event,
    ListedOrder,
    ListedProgress,
    MachineDown,
    MachineUp,
    OrdersSynced,
    ShopDefined,
)
from paretoshop_schemas.messages.request import SCHEMA_VERSION, Moment
from paretoshop_schemas.timeline import parse_timestamp
from paretoshop_service.live.facts.apply import apply
from paretoshop_service.live.facts.history import History
from paretoshop_service.live.facts.lists import Differences, differences
from paretoshop_service.live.facts.records import Down, Facts
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.live.facts.times import Times
from paretoshop_service.sync.definition import differing_fields, laid_over
from paretoshop_service.sync.guards import check_is_whole
from paretoshop_service.sync.shop_time import Conversion, clock_for, moment_in, zone_of

# A new shop keeps real time unless its first list is dated further from the wall clock than this, as in a replay.
REAL_TIME_REACH = timedelta(days=1)


class Export(NamedTuple):
    """A file as it was read for a sync. `at` is the text of --at."""

    request: Request
    account: Account
    at: str | None
    force: bool


class Sync(NamedTuple):
    """`before` is None for a new shop. `redefined` has the fields of the definition that change."""

    events: list[Event]
    before: Facts | None
    after: Facts
    redefined: list[str]
    orders: Differences
    warnings: list[str]


def prepare(shop_id: str, state: ShopState | None, export: Export, now: datetime) -> Sync:
    """Raises InputError for whatever the service would refuse, and for an export that does not look whole."""
    facts = state.facts if state else None
    clock, at = _clock_and_time(facts, export, now)
    conversion = Conversion(export.request.instance.clock, export.account, clock)
    instance = conversion.of(export.request.instance)

    def heading() -> dict[str, Any]:
        return {"schema_version": SCHEMA_VERSION, "event_id": f"sync-{uuid.uuid4()}", "shop_id": shop_id, "at": at}

    orders = [_listed(job, export.account.progress.get(job.id, []), clock, at) for job in instance.jobs]
    full_list = OrdersSynced(orders, export.force, **heading())
    if not export.force:
        check_is_whole(full_list, export.account, facts)
    definition = _definition(facts, export, instance, clock, heading(), now)
    redefined = differing_fields(facts.definition, definition) if facts else []
    has_stock = any(one.stock is not None or one.receipts is not None for one in definition.materials)
    events: list[Event] = [definition] if redefined or has_stock or not facts else []
    for machine, is_down in _machine_news(facts, export.account).items():
        events.append(MachineDown(machine, **heading()) if is_down else MachineUp(machine, **heading()))
    events.append(full_list)

    after = _tried(state, events, now)
    no_orders = replace(after.facts, orders={})
    notes = [note.partition('": ')[2] for turn, note in after.notes if turn > (state.turn if state else 0)]
    return Sync(events, facts, after.facts, redefined, differences(facts or no_orders, after.facts), notes)


def _clock_and_time(facts: Facts | None, export: Export, now: datetime) -> tuple[Clock | None, Moment]:
    own = facts.definition.clock if facts else None
    file = export.request.instance.clock
    at = None if export.at is None else moment_in(export.at, zone_of(file or own))
    if isinstance(at, str) and not (file or own):
        if facts or not export.account.unit:
            problem = "the shop has no clock" if facts else "the file has neither dates nor a unit of time"
            raise InputError(
                "invalid_value", f"--at is a date, but {problem}; give a number{'' if facts else ', or pass --unit'}"
            )
        file = Clock(at, export.account.unit)
    if facts and facts.orders and file and not own:
        raise InputError(
            "invalid_value", f"the file has dates, but shop {quote(facts.definition.shop_id)} has no clock"
        )
    clock = clock_for(own, file, export.account, parse_timestamp(at) if isinstance(at, str) else now)
    if at is not None:
        return clock, at
    if clock:
        return clock, now.astimezone(zone_of(clock)).isoformat(timespec="milliseconds")
    return None, Times(None).number(facts.now) if facts else 0


def _definition(
    facts: Facts | None, export: Export, plant: Instance, clock: Clock | None, heading: dict[str, Any], now: datetime
) -> ShopDefined:
    at = heading["at"]
    if facts:
        old = replace(facts.definition, clock=clock, **heading)
        if clock == facts.definition.clock and Times(clock).tick(at) < facts.defined_at:  # It would be ignored.
            old = replace(old, at=Times(clock).moment(facts.defined_at))
    else:
        is_now = isinstance(at, str) and abs(parse_timestamp(at) - now) < REAL_TIME_REACH
        old = ShopDefined([], clock, real_time=is_now, **heading)
    return laid_over(old, export.request, plant, export.account.stated)


def _listed(job: Job, progress: list[ListedProgress], clock: Clock | None, at: Moment) -> ListedOrder:
    """An actual start is left out where the shop could not place it before the list's time."""

    def is_placed(started: Moment | None) -> bool:
        return clock is not None and started is not None and Times(clock).tick(started) <= Times(clock).tick(at)

    known = [one if one.started is None or is_placed(one.started) else replace(one, started=None) for one in progress]
    fields: dict[str, Any] = asdict(job) | {"release": job.release or None}
    return ListedOrder(**fields, progress=known)


def _machine_news(facts: Facts | None, account: Account) -> dict[str, bool]:
    """Whether to report each machine as down or as up. A breakdown that the floor reported is never ended here."""
    news = {name: True for name, state in account.machine_states.items() if state == "down"}
    if facts and account.machine_states:
        outages = History(facts).outages
        last_downs = {report.machine: report.at for report in facts.reports if isinstance(report, Down)}
        for name in account.machine_states.keys() - news.keys():
            if outages[name] and outages[name][-1].end is None and last_downs.get(name) == facts.synced_at:
                news[name] = False
    return news


def _tried(state: ShopState | None, events: list[Event], now: datetime) -> ShopState:
    """Each goes through its bytes, as it will in the service."""
    for event in events:
        try:
            state = apply(state, decode_event(encode(event))[0], round(now.astimezone(UTC).timestamp() * 1000))
        except InputError as error:
            raise InputError(error.code, error.message.replace("send it with force", "pass --force")) from None
    assert state
    return state
