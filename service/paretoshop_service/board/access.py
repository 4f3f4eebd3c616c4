"""Who may read the board, and who may act through it."""

import hmac
import ipaddress
import re
from typing import NamedTuple
from urllib.parse import urlsplit

from aiohttp import web

from paretoshop_schemas import InputError
from paretoshop_schemas.errors import quote
from paretoshop_service.kafka.security import secret_from
from paretoshop_service.runtime.logs import log
from paretoshop_service.runtime.settings import TOKEN_VARIABLE, BoardSettings, names_in

SHORTEST_TOKEN = 16
LONGEST_USER = 200
WRONG_TOKEN = "This is not the board's token."


class Visitor(NamedTuple):
    may_act: bool
    user: str | None = None
    has_token: bool = False
    has_wrong_token: bool = False


class Access:
    """The token comes in a header and never in a cookie, so a browser does not add it to another site's requests."""

    def __init__(self, settings: BoardSettings, token: str | None = None) -> None:
        """Raises InputError for settings that would expose the board. `token` takes the place of the settings' own."""
        self._settings, self._fixed_token = settings, token
        self._proxies = [ipaddress.ip_network(name) for name in names_in(settings.trusted_proxies)]
        self._hosts = {"localhost", settings.http_host.lower(), *names_in((settings.allowed_hosts or "").lower())}
        self.takes_token = bool(self._token())
        self.allows_actions = self.takes_token or bool(self._proxies)
        self._is_open = settings.open_reading or not self.allows_actions
        if not (self.allows_actions or settings.open_reading or _is_loopback(settings.http_host)):
            raise InputError(
                "invalid_setting",
                f"on {settings.http_host} other machines could read every plan: give --token-file or "
                "--trusted-proxies, or allow that with --open-reading",
            )

    def admit(self, request: web.Request) -> Visitor:
        """Raises the HTTP error for one who may not even read."""
        self._refuse_other_sites(request)
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        has_offered = self.takes_token and scheme.lower() == "bearer"
        if has_offered and self._is_token(token.strip()):
            return Visitor(may_act=True, user=self._user(request), has_token=True)
        self._refuse_other_names(request)
        if user := self._user(request):
            return Visitor(may_act=True, user=user, has_wrong_token=has_offered)
        if self._is_open:
            return Visitor(may_act=False, has_wrong_token=has_offered)
        if has_offered:
            raise unauthorized(WRONG_TOKEN)
        if self.takes_token:
            raise unauthorized("This board needs its token.")
        raise web.HTTPForbidden(text="This board is open only through its proxy, to a user whom the proxy names.")

    def _refuse_other_sites(self, request: web.Request) -> None:
        """Browsers send Sec-Fetch-Site only to secure origins. To the others they send Origin, which must be ours."""
        site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
        if site is not None:
            is_ours = site in ("same-origin", "none")
        else:  # A proxy may have rewritten the Host, and then tells the browser's own.
            forwarded = request.headers.get("X-Forwarded-Host") if self._is_from_proxy(request) else None
            is_ours = origin is None or _is_origin_of(origin, forwarded or request.host)
        if not is_ours:
            raise web.HTTPForbidden(text="Another site's page may not use this board.")

    def _refuse_other_names(self, request: web.Request) -> None:
        """Another site can point its own name at our address, and its page then counts as ours to the browser."""
        try:
            name = urlsplit(f"//{request.host}").hostname or ""
        except ValueError:
            name = ""
        if name not in self._hosts and _address(name) is None:
            refusal = f"The board is not known as {quote(name)}. Its operator can add that to --allowed-hosts."
            raise (
                unauthorized(f"{refusal} Its token works under any name.")
                if self.takes_token
                else web.HTTPForbidden(text=refusal)
            )

    def _is_from_proxy(self, request: web.Request) -> bool:
        peer = _address(request.remote or "")
        return peer is not None and any(peer in network for network in self._proxies)

    def _user(self, request: web.Request) -> str | None:
        """Two names mean that the proxy passed on one that the browser had made up."""
        names = request.headers.getall(self._settings.user_header, []) if self._is_from_proxy(request) else []
        return _decoded(names[0]).strip()[:LONGEST_USER] or None if len(names) == 1 else None

    def _is_token(self, offered: str) -> bool:
        try:
            return hmac.compare_digest(offered.encode(errors="replace"), self._token().encode())
        except InputError as error:
            log.error("no token is accepted", cause=error.message)
            return False

    def _token(self) -> str:
        """Read anew each time, so that a changed file takes effect."""
        token = self._fixed_token or secret_from(self._settings.token_file, "--token-file", TOKEN_VARIABLE)
        if token and (len(token) < SHORTEST_TOKEN or not all("!" <= letter <= "~" for letter in token)):
            raise InputError(
                "invalid_setting", f"the token must have at least {SHORTEST_TOKEN} ASCII characters, and no spaces"
            )
        return token


def unauthorized(text: str) -> web.HTTPUnauthorized:
    return web.HTTPUnauthorized(text=text, headers={"WWW-Authenticate": "Bearer"})


def _is_origin_of(origin: str, host: str) -> bool:
    """A proxy may leave out the port, as nginx does with $host. An action from another port fails its preflight."""
    own = origin.lower().partition("://")[2]
    return host.lower() in (own, re.sub(r":\d+$", "", own))


def _decoded(header: str) -> str:
    """aiohttp keeps the bytes that are not UTF-8 as surrogates. Older proxies send a name in Latin-1."""
    data = header.encode(errors="surrogateescape")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host.lower() == "localhost"


def _address(text: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        address = ipaddress.ip_address(text)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
