"""Tells open pages what is current. A stream has no queue: a page that was slow gets only the latest."""

import asyncio
import contextlib
import time
from collections.abc import Callable
from typing import Any

import msgspec
from aiohttp import web

from paretoshop_service.board.documents import sending, write
from paretoshop_service.board.shops import Shops
from paretoshop_service.runtime.logs import log

HEARTBEAT_SECONDS = 5
LIST_SECONDS = 1  # The list of all shops changes with each one's plan.
HEADERS = {"Content-Type": "text/event-stream", "X-Accel-Buffering": "no"}


class Streams:
    def __init__(self, shops: Shops, most: int) -> None:
        self._shops, self._most, self._open = shops, most, 0

    async def serve(self, request: web.Request, shop_id: str | None, check: Callable[[], object]) -> web.StreamResponse:
        """Follows one shop, or the list of them, for as long as `check` raises no HTTP error."""
        if self._open >= self._most:
            log.warning("a page is turned away; --max-streams sets the limit", limit=self._most)
            raise web.HTTPServiceUnavailable(text=f"The board has its limit of {self._most} open pages.")
        self._open += 1
        response, sent, sent_at = web.StreamResponse(headers=HEADERS), b"", 0.0
        try:
            async with sending(request, response):
                while True:
                    news, notice = self._shops.news, msgspec.json.encode(self.notice(shop_id))
                    if notice != sent or time.monotonic() >= sent_at + HEARTBEAT_SECONDS:
                        check()
                        await write(response, b"data: %b\n\n" % notice)
                        sent, sent_at = notice, time.monotonic()
                    if shop_id is None:
                        await asyncio.sleep(LIST_SECONDS)
                    with contextlib.suppress(TimeoutError):
                        await asyncio.wait_for(news.wait(), sent_at + HEARTBEAT_SECONDS - time.monotonic())
        except web.HTTPException:
            pass  # The page connects again, and is told why then.
        finally:
            self._open -= 1
        return response

    def notice(self, shop_id: str | None) -> dict[str, Any]:
        """What is current of one shop, or of the list of them."""
        shops = self._shops
        notice: dict[str, Any] = {"fault": shops.fault, "is_loaded": shops.is_loaded}
        if shop_id is None:
            return notice | {"shops": [self._entry(name) for name in sorted(shops.plans)]}
        if plan := shops.plans.get(shop_id):
            known = shops.states.get(shop_id)
            notice |= {"plan": plan.abridged.tag, "details": known and known.of_plan.details.tag}
            notice |= {"revision": shops.whole_revision(shop_id)}
            notice |= {"behind": shops.why_behind(shop_id), "is_planning": bool(known and known.state.needs_plan)}
            notice |= {"silent_hours": known.silent_hours if known else 0}
        return notice

    def _entry(self, name: str) -> dict[str, Any]:
        known = self._shops.states.get(name)
        return {
            "summary": self._shops.plans[name].summary,
            "behind": self._shops.why_behind(name),
            "silent_hours": known.silent_hours if known else 0,
            "machines_down": known.machines_down if known else [],
        }
