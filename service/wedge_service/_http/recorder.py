"""The outermost layer: a request id, one log line and the metrics for each request, and an answer to any error."""

import re
import secrets
import time
from http import HTTPMethod

import structlog
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from .metrics import Metrics
from .problems import problem_response

# What a client chose is logged only if it looks like an id. A key is longer, so none can slip in.
_LOGGABLE = re.compile(r"[A-Za-z0-9._-]{1,48}")
_PROBES = {"/healthz", "/readyz", "/metrics"}

_log = structlog.get_logger()


class Recorder:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        given = Headers(scope=scope).get("x-request-id", "")
        request_id = given if _LOGGABLE.fullmatch(given) else secrets.token_hex(8)
        status, start = 0, time.perf_counter()

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                added = [(b"x-request-id", request_id.encode()), (b"x-content-type-options", b"nosniff")]
                message["headers"] = [*message.get("headers", ()), *added]
            await send(message)

        with structlog.contextvars.bound_contextvars(request_id=request_id), self._metrics.in_flight.track_inprogress():
            try:
                await self._app(scope, receive, send_with_id)
            except Exception as error:
                if status:  # Too late for a problem document; the broken connection tells the client.
                    raise
                await problem_response(error)(scope, receive, send_with_id)
            finally:
                self._record(scope, status, time.perf_counter() - start)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
        route = getattr(scope.get("route"), "path", "unmatched")
        if route.startswith("/") and scope["path"].startswith("/v1/"):  # a route does not know its router's prefix
            route = "/v1" + route.removeprefix("/v1")
        self._metrics.requests.labels(method, route, status).inc()
        self._metrics.durations.labels(method, route).observe(seconds)
        ids = {name: id for name, id in scope.get("path_params", {}).items() if _LOGGABLE.fullmatch(str(id))}
        if tenant := scope.get("state", {}).get("tenant"):
            ids["tenant"] = tenant
        write = _log.debug if route in _PROBES else _log.info
        write("request", method=method, route=route, status=status, seconds=round(seconds, 4), **ids)
