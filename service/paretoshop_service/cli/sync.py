"""`paretoshop sync`."""

import asyncio
import time
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from paretoshop.readers import load_open_orders
from paretoshop.readers.account import Account, counted
from paretoshop.readers.options import FileOptions, LiveDefaults
from paretoshop.readers.source import TABLE_SUFFIXES
from paretoshop_schemas import Clock, InputError, Request
from paretoshop_schemas.codec import limits
from paretoshop_schemas.errors import quote, some_of
from paretoshop_schemas.messages.event import MachineDown, MachineUp
from paretoshop_service.cli.common import options
from paretoshop_service.cli.common.display import say
from paretoshop_service.cli.common.settings import with_settings
from paretoshop_service.client.syncing import send_sync, shop_to_sync
from paretoshop_service.live.facts.state import ShopState
from paretoshop_service.runtime.logs import configure_logs
from paretoshop_service.runtime.settings import Connection
from paretoshop_service.sync.preparing import Export, Sync, prepare
from paretoshop_service.sync.shop_time import zone_of

# A file that was written to more recently than this may be written to again in a moment.
SETTLING_SECONDS = 1
WORDS_FOR_FIELDS = {"steps": "route", "product": "route", "waits_for": "awaited orders"}


@with_settings
@options.with_file_options
def sync(
    connection: Connection,
    reading: FileOptions,
    shop: options.Shop,
    file: options.File,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="When the export was taken.", show_default="now")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Print what would change, and send nothing.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Send it even if it does not look complete.")] = False,
    wait: Annotated[
        float, typer.Option(metavar="S", min=0, max=86_400, help="Seconds to wait for the service; 0 for not at all.")
    ] = 60,
) -> None:
    """Make a live shop's open orders those of an export, and define the shop if it is new."""
    configure_logs("critical")
    if not shop:
        raise InputError("invalid_value", "SHOP is empty")
    limits.check_key(shop, "SHOP")
    stored = asyncio.run(shop_to_sync(connection, shop))
    state = stored.state if stored else None
    clock = state.facts.definition.clock if state else None
    request, account = _read_at_rest(file, reading, clock)
    for line in (*account.summary, *(f"warning: {warning}" for warning in account.warnings)):
        say(line)
    prepared = prepare(shop, state, Export(request, account, at, force), datetime.now(UTC))
    for warning in (*prepared.warnings, *_doubts(prepared, account)):
        say(f"warning: {warning}")
    if dry_run:
        print(*_summary(shop, prepared), "This was a dry run, so nothing was sent.", sep="\n")
        return
    taken = asyncio.run(send_sync(connection, prepared.events, stored.partition if stored else None, wait))
    print(*_summary(shop, prepared), _outcome(taken), sep="\n")


def _read_at_rest(file: str, reading: FileOptions, clock: Clock | None) -> tuple[Request, Account]:
    """Refuses a file that changes while it is read, or just after."""
    before = _marks(file)
    try:
        return load_open_orders(file, reading, LiveDefaults(clock.unit if clock else None, zone_of(clock)))
    finally:
        newest = max((written for written, _ in before.values()), default=0)
        time.sleep(min(SETTLING_SECONDS, max(0, newest + SETTLING_SECONDS - time.time())))
        if _marks(file) != before:
            raise InputError("suspicious_sync", f"{file} is still being written; try again once it is complete")


def _marks(file: str) -> dict[Path, tuple[float, int]]:
    """When each file was last written, and its size. The reader says what is wrong with one that cannot be read."""
    try:
        paths = [] if file == "-" else list(Path(file).iterdir()) if Path(file).is_dir() else [Path(file)]
        stats = {path: path.stat() for path in paths if path.suffix.lower() in TABLE_SUFFIXES or path == Path(file)}
    except OSError:
        return {}
    return {path: (stat.st_mtime, stat.st_size) for path, stat in stats.items()}


def _doubts(prepared: Sync, account: Account) -> list[str]:
    definition = prepared.after.definition
    doubts = []
    if not prepared.before and definition.real_time and definition.clock and zone_of(definition.clock) is UTC:
        doubts.append("the shop's dates and shifts are taken as UTC; --timezone names the plant's zone")
    if "job" in account.unstable_names:
        doubts.append("some orders are named after their rows, so they may be mixed up once the rows change")
    return doubts


def _summary(shop: str, prepared: Sync) -> list[str]:
    definition = prepared.after.definition
    lines = []
    if not prepared.before:
        time_kept = ", in real time" if definition.real_time else ""
        lines.append(f"Shop {quote(shop)} is new, with {counted(len(definition.machines), 'machine')}{time_kept}.")
    elif prepared.redefined:
        lines.append(f"The definition of shop {quote(shop)} changes in: {', '.join(prepared.redefined)}.")
    for kind, word in ((MachineDown, "down"), (MachineUp, "up again")):
        if machines := [event.machine for event in prepared.events if isinstance(event, kind)]:
            lines.append(f"Machines {word}: {some_of(machines)}")
    new, changed, gone = prepared.orders
    unchanged = len(prepared.after.orders) - len(new) - len(changed)
    lines.append(f"Orders: {len(new):,} new, {len(changed):,} changed, {len(gone):,} gone, {unchanged:,} unchanged.")
    groups = {"new": new}
    for name, fields in changed.items():
        words = dict.fromkeys(WORDS_FOR_FIELDS.get(field, field.replace("_", " ")) for field in fields)
        groups.setdefault(f"changed in {', '.join(words)}", []).append(name)
    return lines + [f"  {title}: {some_of(names)}" for title, names in (groups | {"gone": gone}).items() if names]


def _outcome(state: ShopState | None) -> str:
    if state is None:
        return "It was sent, and the service was not waited for."
    if state.plan is None or state.plan.stale or (state.needs_plan and state.last_event_id.startswith("sync-")):
        return "The service has the list, but no plan for it yet."
    plan = state.plan
    unscheduled = f", and {plan.unscheduled:,} that cannot be planned" if plan.unscheduled else ""
    return f"Revision {plan.revision} of the plan has {counted(plan.late, 'late order')}{unscheduled}."
