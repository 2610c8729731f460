"""A child: it answers one request after another, with the API's own routes."""

import asyncio
import os
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

import structlog
from fastapi import FastAPI
from starlette.types import Message

from wedge_store import Settings, Store, configure_logging

from .._app import routed_app
from .._context import Service
from .._http.problems import problem_response
from .messages import Head, Order
from .spool import append

# Small requests go first.
_NICENESS = 3


def main(descriptor: int) -> None:
    # Ctrl-C and service managers signal the whole group, but the API decides when this process ends.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    threading.Thread(target=_exit_with_api, daemon=True).start()
    with suppress(OSError):  # When memory runs out, the kernel should take this process and spare the service.
        Path("/proc/self/oom_score_adj").write_text("1000")
    os.nice(_NICENESS)
    settings = Settings()
    configure_logging(settings, "heavy")
    app, api = routed_app(), Connection(descriptor)
    with asyncio.Runner() as runner:
        while True:
            api.send(runner.run(_answer(app, settings, api.recv())))


async def _answer(app: FastAPI, settings: Settings, order: Order) -> Head:
    heads: list[Head] = []

    async def receive() -> Message:
        return await asyncio.Future()  # The body is read already, and the API does not hang up.

    async def send(message: Message) -> None:
        if message["type"] == "http.response.start":
            heads.append(Head(message["status"], list(message["headers"])))
            order.answer.write_bytes(b"")
        else:
            append(order.answer, message.get("body", b""))

    scope = order.scope | {"state": {"content": order.content}}
    with structlog.contextvars.bound_contextvars(request_id=order.request_id):
        try:
            if not hasattr(app.state, "service"):
                app.state.service = Service(Store(settings, create=False), capped=True)
            await app(scope, receive, send)
        except Exception as error:
            # Starlette wraps an error that comes after an answer has begun. Here, no client has seen that beginning.
            wrapped = error.__cause__ if heads and isinstance(error, RuntimeError) else None
            await problem_response(wrapped if isinstance(wrapped, Exception) else error)(scope, receive, send)
    return heads[-1]


def _exit_with_api() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    with suppress(EOFError, ConnectionError):
        main(int(sys.argv[1]))
