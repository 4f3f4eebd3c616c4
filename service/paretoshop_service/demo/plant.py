"""The machining shop as a live shop that keeps real time, so that the demo's board has a plant of real size."""

from datetime import datetime
from typing import Any

from msgspec.structs import replace

from paretoshop_schemas.messages.event import Event, ListedOrder, OrdersSynced, Product, ShopDefined
from paretoshop_schemas.messages.request import SCHEMA_VERSION, Job, Material
from paretoshop_service.demo.machining_shop import ROUTES, machining_shop

PLANT = "machining-shop"
BUDGET_SECONDS = 3
SPARE_SHARE = 0.05


def plant_events(now: datetime) -> list[Event]:
    """They define the shop, and list four weeks of orders from that day on."""
    instance = machining_shop(first_day=now.date()).instance
    heading: dict[str, Any] = {"schema_version": SCHEMA_VERSION, "shop_id": PLANT, "at": now.isoformat()}
    definition = ShopDefined(
        instance.machines,
        instance.clock,
        calendars=instance.calendars,
        resources=instance.resources,
        travel=instance.travel,
        materials=list(map(_with_spare_stock, instance.materials)),
        products=[Product(name, route) for name, route in ROUTES.items()],
        budget_seconds=BUDGET_SECONDS,
        real_time=True,
        event_id="plant",
        **heading,
    )
    return [definition, OrdersSynced(list(map(_order, instance.jobs)), event_id="orders", **heading)]


def _with_spare_stock(material: Material) -> Material:
    """The example buys just what its orders take, which would leave nothing for an order that a visitor tries."""
    stock = material.stock or 0
    total = stock + sum(receipt.quantity for receipt in material.receipts or ())
    return replace(material, stock=stock + round(SPARE_SHARE * total))


def _order(job: Job) -> ListedOrder:
    product = next((name for name, route in ROUTES.items() if route is job.operations), None)
    operations = None if product else job.operations
    return ListedOrder(job.id, product, operations, job.quantity, due=job.due, weight=job.weight, deadline=job.deadline)
