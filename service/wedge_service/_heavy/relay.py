"""The layer that hands a heavy request to a child, and the child's answer to the client."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import structlog
from starlette.datastructures import MutableHeaders
from starlette.responses import StreamingResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from .errors import HeavyError
from .messages import Order

_DESCRIBING = ("type", "http_version", "method", "scheme", "path", "raw_path", "root_path", "query_string", "headers")
_PIECE_BYTES = 2**20


class Relay:
    """`request.state.files` is a stack for temporary files. Whoever reads the body leaves it in `state.content`."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        described, state = {name: scope[name] for name in _DESCRIBING if name in scope}, scope.setdefault("state", {})
        with ExitStack() as state["files"]:
            try:
                await self._app(scope, receive, send)
                return
            except HeavyError:
                pass  # Leaving the block lets go of the traceback, and with it of all that the route had read.
            spool, pool = scope["app"].state.spool, scope["app"].state.pool
            path = state["files"].enter_context(spool.file())
            request_id = structlog.contextvars.get_contextvars().get("request_id", "")
            order = Order(described, state.get("content", b""), path, request_id)
            head = await pool.answer(order)
            if order.only_reads:  # A request that has stored something must not be turned away now.
                spool.reserve(path, path.stat().st_size)
            response = StreamingResponse(_pieces(path), head.status)
            response.raw_headers = head.headers
            if head.status == 200:  # A streamed answer has a length by now, which tells a whole file from a cut one.
                MutableHeaders(raw=head.headers)["Content-Length"] = str(path.stat().st_size)
            await response(scope, receive, send)


def _pieces(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while piece := file.read(_PIECE_BYTES):
            yield piece
