"""The board's HTTP routes. Those under /api are promised to programs; those under /page are the page's own."""

import asyncio
import contextlib
from typing import Any

import msgspec
from aiohttp import web
from aiohttp.typedefs import Handler

from paretoshop_schemas import InputError
from paretoshop_schemas.codec.decoding import parse_json
from paretoshop_schemas.errors import quote
from paretoshop_service.board.access import WRONG_TOKEN, Access, Visitor, unauthorized
from paretoshop_service.board.actions import Delay, Outcomes, event_of
from paretoshop_service.board.assets import IMPORT_MAP_HASH, assets
from paretoshop_service.board.sender import Sender
from paretoshop_service.board.shops import CurrentPlan, KnownState, Shops
from paretoshop_service.board.streams import Streams
from paretoshop_service.live.facts.times import DAY_MS
from paretoshop_service.runtime.errors import ServiceError
from paretoshop_service.runtime.settings import BoardSettings

MOST_BODY_BYTES, BODY_SECONDS = 64 * 1024, 10
LOADING_SECONDS = 10
LONGEST_WAIT_MS = 14 * DAY_MS
LATEST_NOW = 1e12
VISITOR = web.RequestKey("visitor", Visitor)
GUARDS = {
    "Content-Security-Policy": f"default-src 'none'; script-src 'self' '{IMPORT_MAP_HASH}'; style-src 'self'; "
    "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Server": "paretoshop",
    "Paretoshop-Board": "1",  # By it the page tells our answers from those of a proxy that wants a sign-in.
}


class Routes:
    def __init__(self, settings: BoardSettings, access: Access, shops: Shops, outcomes: Outcomes) -> None:
        self._access, self._shops, self._outcomes = access, shops, outcomes
        self._sender, self._streams, self._assets = Sender(settings), Streams(shops, settings.max_streams), assets()

    def application(self) -> web.Application:
        """The page names a shop in the query, since browsers would resolve an id such as ".." in a path."""
        application = web.Application(middlewares=[self._guard], client_max_size=MOST_BODY_BYTES)
        application.on_response_prepare.append(self._add_guards)
        readable = {path: document.send for path, document in self._assets.items()} | {
            "/healthz": self._health,
            "/readyz": self._readiness,
            "/api/shops": self._list,
            r"/api/shops/{shop:[\s\S]+}/plan": self._plan,
            "/page/visitor": self._visitor,
            "/page/stream": self._stream,
            "/page/notice": self._notice,
            "/page/weeks": self._weeks,
            "/page/plan": self._abridged_plan,
            "/page/whole-plan": self._plan,
            "/page/details": self._details,
            "/page/outcome": self._outcome,
            "/page/answer": self._answer,
        }
        application.add_routes(web.get(path, handler, allow_head=False) for path, handler in readable.items())
        application.add_routes([web.post("/page/actions", self._act)])
        return application

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if request.path not in {*self._assets, "/healthz", "/readyz"}:  # These tell nothing of any shop.
            request[VISITOR] = self._access.admit(request)
        return await handler(request)

    async def _add_guards(self, _: web.Request, response: web.StreamResponse) -> None:
        response.headers.update(GUARDS)
        response.headers.setdefault("Cache-Control", "no-store")
        if self._shops.fault:
            response.headers["Paretoshop-Kafka"] = "away"

    async def _health(self, _: web.Request) -> web.StreamResponse:
        return web.Response(text="ok\n")

    async def _readiness(self, _: web.Request) -> web.StreamResponse:
        """It stays ready while Kafka is away, since the pages must be told of that."""
        is_loaded = self._shops.is_loaded
        return web.Response(text="ok\n" if is_loaded else "reading the plans\n", status=200 if is_loaded else 503)

    async def _list(self, _: web.Request) -> web.StreamResponse:
        await self._wait_until_loaded()
        return _json([plan.summary for _, plan in sorted(self._shops.plans.items())])

    async def _plan(self, request: web.Request) -> web.StreamResponse:
        return await (await self._plan_of(_shop_in(request))).document.send(request)

    async def _abridged_plan(self, request: web.Request) -> web.StreamResponse:
        return await (await self._plan_of(_shop_in(request))).abridged.send(request)

    async def _details(self, request: web.Request) -> web.StreamResponse:
        return await self._state_of(_shop_in(request)).of_plan.details.send(request)

    async def _weeks(self, request: web.Request) -> web.StreamResponse:
        return await (await asyncio.shield(self._state_of(_shop_in(request)).of_plan.weeks)).send(request)

    async def _notice(self, request: web.Request) -> web.StreamResponse:
        return _json(self._streams.notice(request.query.get("shop")))

    async def _visitor(self, request: web.Request) -> web.StreamResponse:
        return _json(request[VISITOR]._asdict() | {"takes_token": self._access.takes_token})

    async def _stream(self, request: web.Request) -> web.StreamResponse:
        def check_visitor() -> None:
            if self._access.admit(request) != request[VISITOR]:  # The page must learn that it may now only read.
                raise unauthorized(WRONG_TOKEN)

        return await self._streams.serve(request, request.query.get("shop"), check_visitor)

    async def _outcome(self, request: web.Request) -> web.StreamResponse:
        return _json(self._outcomes.of(_shop_in(request), request.query.get("event_id", "")))

    async def _answer(self, request: web.Request) -> web.StreamResponse:
        if answer := self._outcomes.answers.get(request.query.get("event_id", "")):
            return await answer.send(request)
        raise web.HTTPNotFound(text="The board has no such answer.")

    async def _act(self, request: web.Request) -> web.StreamResponse:
        visitor, shop_id = request[VISITOR], _shop_in(request)
        if visitor.has_wrong_token and not visitor.may_act:
            raise unauthorized(WRONG_TOKEN)
        if not visitor.may_act:
            reason = "You may only read this board." if self._access.allows_actions else "This board is read-only."
            raise web.HTTPForbidden(text=reason)
        if request.content_type != "application/json":  # A form on another site cannot send this type.
            raise web.HTTPUnsupportedMediaType(text="An action is sent as application/json.")
        try:
            body = await asyncio.wait_for(request.read(), BODY_SECONDS)
        except TimeoutError:
            raise web.HTTPRequestTimeout(text="The action did not arrive in time.") from None
        if self._shops.fault:
            raise web.HTTPServiceUnavailable(text="Kafka is away.")
        await self._wait_until_loaded()  # A page gives up on an action for a shop that is said not to exist.
        plan = await self._plan_of(shop_id)
        try:
            event = event_of(parse_json(body), shop_id, self._state_of(shop_id).state, _delay_in(request))
            await self._sender.send(event, plan.partition, visitor.user)
        except InputError as error:
            raise web.HTTPBadRequest(text=error.message) from None
        except ServiceError as error:
            raise web.HTTPServiceUnavailable(text=str(error)) from None
        return _json({"event_id": event.event_id}, status=202)

    async def _plan_of(self, shop_id: str) -> CurrentPlan:
        if shop_id not in self._shops.plans:
            await self._wait_until_loaded()
        if plan := self._shops.plans.get(shop_id):
            return plan
        raise web.HTTPNotFound(text=f"There is no plan for shop {quote(shop_id)}.")

    def _state_of(self, shop_id: str) -> KnownState:
        if known := self._shops.states.get(shop_id):
            return known
        raise web.HTTPNotFound(text=f"The board cannot read the state of shop {quote(shop_id)}.")

    async def _wait_until_loaded(self) -> None:
        """A short list, or "no such shop", would be a wrong answer until then."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(LOADING_SECONDS):
                while not (self._shops.is_loaded or self._shops.fault):
                    await self._shops.news.wait()
        if not self._shops.is_loaded:
            raise web.HTTPServiceUnavailable(
                text=f"The board is waiting for Kafka: {self._shops.fault or 'it is reading the plans'}."
            )


def _shop_in(request: web.Request) -> str:
    return request.match_info.get("shop") or request.query.get("shop", "")


def _delay_in(request: web.Request) -> Delay:
    try:
        waited, now = int(request.query.get("waited", 0)), float(request.query.get("now", 0))
    except ValueError:
        raise web.HTTPBadRequest(text="waited and now must be numbers.") from None
    if not (0 <= waited < LONGEST_WAIT_MS and abs(now) < LATEST_NOW):
        raise web.HTTPBadRequest(text="It was tapped too long ago, or this device's clock was changed. Do it again.")
    return Delay(waited, now if "now" in request.query else None)


def _json(value: Any, status: int = 200) -> web.Response:
    return web.Response(body=msgspec.json.encode(value), status=status, content_type="application/json")
