"""Signs that an export is not whole, beyond the one by which the service refuses a list."""

from collections.abc import Iterator

from paretoshop.readers.account import Account, counted
from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.event import OrdersSynced
from paretoshop_service.live.facts.lists import FEWEST_GUARDED
from paretoshop_service.live.facts.records import Facts, Started
from paretoshop_service.live.facts.routing import routings_of, steps_of


def check_is_whole(event: OrdersSynced, account: Account, facts: Facts | None) -> None:
    """`facts` are the shop's before the sync."""
    for sign in (*account.damage, *_signs(event, account, facts)):
        raise InputError("suspicious_sync", f"{sign}. If the export is complete, pass --force")


def _signs(event: OrdersSynced, account: Account, facts: Facts | None) -> Iterator[str]:
    if not event.orders:
        yield "the export has no open order"
    if facts is None:
        return
    listed = {order.id: order for order in event.orders}
    last = [name for name, order in facts.orders.items() if order.listed_at is not None]
    missing = [name for name in last if name not in listed and name not in account.finished_jobs]

    routings = routings_of(facts.definition)
    routes = {
        name: [step.id for step in steps_of(order, routings)] for name, order in facts.orders.items() if name in listed
    }
    new_routes = {name: [step.id for step in listed[name].operations or ()] for name in routes}
    shortened = [
        name
        for name, route in routes.items()
        if route[-1] not in new_routes[name] and set(new_routes[name]) < set(route)
    ]
    if missing and missing == last[-len(missing) :]:
        lack = f"it lacks the last {counted(len(missing), 'order')} of the shop"
        if account.lacks_last_line_end:
            yield f"the export's last line is not ended, and {lack}"
        if event.orders and event.orders[-1].id in shortened:
            yield f"the export ends in the middle of order {quote(event.orders[-1].id)}, and {lack}"
    if len(routes) >= FEWEST_GUARDED and 2 * len(shortened) > len(routes):
        yield f"{len(shortened):,} of {len(routes):,} orders would lose their last operations"
    begun = {report.work[0] for report in facts.reports if isinstance(report, Started)}
    for name in routes if "operation" in account.unstable_names else ():
        order = facts.orders[name]
        if len(routes[name]) != len(new_routes[name]) and (name in begun or any(map(order.is_done, routes[name]))):
            yield (
                f"order {quote(name)} has another number of operations now, and no column names them, "
                "so what was reported of one could count for another"
            )
