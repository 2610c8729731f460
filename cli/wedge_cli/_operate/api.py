"""The API's socket and its server."""

import ipaddress
import math
import signal
import socket
import sys

from wedge_cli._start_up import collect_as_usual
from wedge_store import Broker, Settings, SetupError

# Longer than clients and proxies keep an idle connection, so that they never reuse one that is closing.
_KEEP_ALIVE_SECONDS = 75


def bind(settings: Settings) -> socket.socket:
    """A socket on the settings' address. It does not listen yet, so clients are refused until the API can answer."""
    try:
        found = socket.getaddrinfo(settings.host, settings.port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError) as error:
        raise SetupError(f"The host {settings.host!r} is not an address of this machine ({error}).") from error
    family, kind, protocol, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    check_exposure(settings, str(address[0]))
    bound = socket.socket(family, kind, protocol)
    bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        bound.bind(address)
    except OSError as error:
        bound.close()
        raise SetupError(
            f"Cannot listen on {settings.host} port {settings.port}: {error.strerror}. Choose another with --port."
        ) from error
    return bound


def check_exposure(settings: Settings, address: str) -> None:
    if not (ipaddress.ip_address(address).is_loopback or settings.require_keys or settings.allow_anonymous):
        raise SetupError(
            f"On {settings.host}, anyone on the network could read and delete all data. "
            "Add --require-keys, or --allow-anonymous if something else guards the port."
        )


def local_address(bound: socket.socket) -> tuple[str, int]:
    """Where a client on this machine reaches the socket."""
    host, port = bound.getsockname()[:2]
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port


def url_of(bound: socket.socket) -> str:
    host, port = local_address(bound)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def run_api(settings: Settings, bound: socket.socket) -> None:
    """Answer until SIGTERM or SIGINT, then finish the requests under way."""
    # Uvicorn raises the signal again once it has drained. That is a clean end, not a death.
    for stop in (signal.SIGTERM, signal.SIGINT):
        signal.signal(stop, lambda *_: sys.exit(0))

    import uvicorn

    import wedge_core
    from wedge_service import create_app

    config = uvicorn.Config(
        create_app(settings.model_copy(update={"port": bound.getsockname()[1]})),
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=math.ceil(settings.drain_seconds),
    )
    # The core and much of Celery load on first use, which the first job should not wait for.
    wedge_core.check_job((2, 2))
    wedge_core.plan((2, 2), budget=1, seed=0)
    Broker(settings).wake()
    collect_as_usual()
    uvicorn.Server(config).run(sockets=[bound])
