"""Keep web pages away from a service that has no keys.

Any page can make a browser send requests to localhost. Such a request names the page in `Origin`, or, when the page's
own host name was made to resolve to us, in `Host`.
"""

import ipaddress
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from wedge_formats import quote
from wedge_store import Settings

from .problems import ForeignRequestError


class OriginGuard:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._allowed = {_split(host)[0] for host in settings.allowed_hosts} - {""}
        self._on_network = settings.allow_anonymous

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            self._check(Headers(scope=scope))
        await self._app(scope, receive, send)

    def _check(self, headers: Headers) -> None:
        host, origin = headers.get("host", "localhost"), headers.get("origin")
        name, port = _split(host)
        # An address cannot be rebound, as a name can.
        reachable = _is_loopback(name) or (self._on_network and _address(name) is not None)
        if not (reachable or name in self._allowed or "*" in self._allowed):
            raise ForeignRequestError(
                f"This service has no keys, so it refuses the Host {quote(host)}. "
                "Use localhost, add the name to WEDGE_ALLOWED_HOSTS, or start the service with --require-keys."
            )
        if origin is None:
            foreign = headers.get("sec-fetch-site") == "cross-site" and headers.get("sec-fetch-dest") != "document"
        else:
            page, page_port = _split(origin.partition("://")[2])
            ours = page_port == port and (page == name or (_is_loopback(page) and _is_loopback(name)))
            foreign = not (ours or page in self._allowed)
        if foreign:
            raise ForeignRequestError(
                f"This service has no keys, so it refuses requests from other pages (Origin {quote(origin or '')}). "
                "Call it from a program, or from its own pages."
            )


def _split(authority: str) -> tuple[str, int | None]:
    """The host name and the port, or no name if the text is anything more or less than those."""
    try:
        parts = urlsplit(f"//{authority}")
        whole = parts.netloc == authority and parts.username is None
        return (parts.hostname or "" if whole else ""), parts.port
    except ValueError:
        return "", None


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _is_loopback(name: str) -> bool:
    return name == "localhost" or ((address := _address(name)) is not None and address.is_loopback)
