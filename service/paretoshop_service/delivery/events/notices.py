"""Fetches the plans that are to be published again as stale. A state holds too little of its plan to write that."""

import asyncio
from collections.abc import Iterable

from aiokafka import ConsumerRecord

from paretoshop_schemas import InputError, Plan, decode_plan
from paretoshop_service.delivery.events.live_shop import LiveShop
from paretoshop_service.kafka.clients import BROKER_FAULTS
from paretoshop_service.kafka.diagnosis import describe
from paretoshop_service.kafka.plans import settled_plans
from paretoshop_service.runtime.errors import ServiceError
from paretoshop_service.runtime.logs import log
from paretoshop_service.runtime.settings import Connection


async def plans_to_mark(connection: Connection, shops: Iterable[LiveShop]) -> dict[LiveShop, Plan | None]:
    """Each shop that owes a notice, with its current plan if the topic has that. Call it under the claim."""
    found: dict[LiveShop, Plan | None] = {shop: None for shop in shops if shop.owes_notice}
    if planned := [shop for shop in found if shop.state.plan]:
        try:
            records = await settled_plans(connection, [shop.id for shop in planned])
        except (ServiceError, *BROKER_FAULTS) as error:
            cause = describe(error, "Describe and Read")
            for shop in planned:
                log.warning("the plan could not be read, so it is not marked as stale", shop_id=shop.id, cause=cause)
                shop.put_off_notice()
        else:
            for shop, record in zip(planned, records, strict=True):
                found[shop] = await asyncio.to_thread(_current, shop, record)
    return {shop: last for shop, last in found.items() if shop.owes_notice}  # A replan may have begun meanwhile.


def _current(shop: LiveShop, record: ConsumerRecord | None) -> Plan | None:
    """None if the plan was deleted from the topic, or somebody else wrote over it."""
    try:
        plan = decode_plan(record.value) if record and record.value else None
    except InputError:
        return None
    return plan if plan and shop.state.plan and plan.revision == shop.state.plan.revision else None
