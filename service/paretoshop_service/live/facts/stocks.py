"""The books of each material: its last count, and what has come and gone since."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import zip_longest

from msgspec.structs import replace

from paretoshop_schemas import Material
from paretoshop_schemas.errors import quote
from paretoshop_schemas.messages.request import Number
from paretoshop_service.live.facts.materials import Movement, movements_of
from paretoshop_service.live.facts.records import Deliveries, Facts, OrderFacts, Stock
from paretoshop_service.live.facts.routing import routings_of, steps_of
from paretoshop_service.live.facts.times import Times

RECENT_DELIVERIES = 10  # reports of one material's receipts


def record_stock(facts: Facts, report: Material, at: int, notes: list[str]) -> Facts:
    """What the report leaves out stays as it is. It corrects a report of the same time."""
    if report.stock is None and report.receipts is None:
        return facts
    stock = facts.stocks.get(report.id, Stock())
    name = f"material {quote(report.id)}"
    if stock.carried_until is not None and at < stock.carried_until:
        notes.append(f"{name}: this report is ignored, since some of what came and went after its time is forgotten")
        return facts
    if report.stock is not None and (stock.counted_at is None or at >= stock.counted_at):
        stock = Stock(at, report.stock, stock.deliveries)
    if report.receipts is not None:
        tick = Times(facts.definition.clock).tick
        receipts = sorted((tick(receipt.at), receipt.quantity) for receipt in report.receipts)
        if receipts and receipts[0][0] < at:
            notes.append(
                f"{name}: receipts that are dated before this report are not counted; "
                "add them to stock if they have come, or else give them a new date"
            )
        others = [one for one in stock.deliveries if one.at != at]
        stock = replace(stock, deliveries=sorted([*others, Deliveries(at, receipts)], key=lambda one: one.at))
    return replace(facts, stocks=facts.stocks | {report.id: _without_old_deliveries(stock)})


def balances(facts: Facts, now: int) -> dict[str, Number]:
    """What the books have on hand of each material. It is negative if more was taken than was known to be there."""
    if not facts.definition.materials:
        return {}
    orders = [*(order for _, order in facts.closed_orders()), *facts.orders.values()]
    movements = _movements_since_counts(facts, orders)
    found = {}
    for material in facts.definition.materials:
        stock = facts.stocks.get(material.id, Stock())
        amounts = [stock.counted, stock.carried, *(one.amount for one in movements[material.id])]
        amounts += [quantity for at, quantity in _receipts_since_count(stock) if at <= now]
        found[material.id] = math.fsum(amounts)
    return found


def receipts_ahead(facts: Facts, material: str, now: int) -> list[tuple[int, Number]]:
    return [(at, quantity) for at, quantity in _receipts_since_count(facts.stocks.get(material, Stock())) if at > now]


def _receipts_since_count(stock: Stock) -> Iterator[tuple[int, Number]]:
    """The time and quantity of each, past or to come. A report's receipts hold until the next report replaces them."""
    for report, following in zip_longest(stock.deliveries, stock.deliveries[1:]):
        yield from _receipts_of(stock, report, following.at if following else math.inf)


def carry_forward(facts: Facts, forgotten: list[OrderFacts]) -> Facts:
    """Keeps the sum of what these orders have taken and added."""
    stocks = {
        name: _carrying(facts.stocks.get(name, Stock()), [(one.at, one.amount) for one in movements])
        for name, movements in _movements_since_counts(facts, forgotten).items()
    }
    return replace(facts, stocks=facts.stocks | stocks) if stocks else facts


def _movements_since_counts(facts: Facts, orders: Iterable[OrderFacts]) -> dict[str, list[Movement]]:
    """By material. At one time, what is added comes before the count, and what is taken after it."""
    routings = routings_of(facts.definition)
    known = {material.id for material in facts.definition.materials}
    found = defaultdict(list)
    for order in (order for order in orders if order.materials):
        for one in movements_of(order, steps_of(order, routings)):
            counted_at = facts.stocks[one.material].counted_at if one.material in facts.stocks else None
            is_since = counted_at is None or one.at > counted_at or (one.at == counted_at and one.amount < 0)
            if is_since and one.material in known:
                found[one.material].append(one)
    return found


def _receipts_of(stock: Stock, report: Deliveries, until: float) -> list[tuple[int, Number]]:
    """A later count includes what has arrived up to its time."""
    since = report.at if stock.counted_at is None or stock.counted_at <= report.at else stock.counted_at + 1
    return [(at, quantity) for at, quantity in report.receipts if since <= at < until]


def _without_old_deliveries(stock: Stock) -> Stock:
    while len(stock.deliveries) > 1:
        oldest, following = stock.deliveries[:2]
        is_before_count = stock.counted_at is not None and following.at <= stock.counted_at
        if not is_before_count and len(stock.deliveries) <= RECENT_DELIVERIES:
            break
        stock = _carrying(replace(stock, deliveries=stock.deliveries[1:]), _receipts_of(stock, oldest, following.at))
    return stock


def _carrying(stock: Stock, amounts: list[tuple[int, Number]]) -> Stock:
    """Each amount comes with its time."""
    times = [at for at in (stock.carried_until, *(at for at, _ in amounts)) if at is not None]
    carried = math.fsum([stock.carried, *(amount for _, amount in amounts)])
    return replace(stock, carried=carried, carried_until=max(times, default=None))
