"""A service that lasts for one ``with`` block."""

import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wedge_client import UnavailableError

# Covers compiling the solvers on a slow machine.
_START_SECONDS = 600


@contextmanager
def temporary_service(data_dir: Path | None = None) -> Iterator[str]:
    """Start a quiet service on a free loopback port, yield its address once a job could run, and then remove it.

    With `data_dir`, its data are kept there.
    Limits are read from the environment as usual. Storage and access are not: they describe some lasting service.
    """
    from wedge_store import StoreError

    try:
        with _running(data_dir) as url:
            yield url
    except StoreError as error:
        raise UnavailableError(str(error)) from None


@contextmanager
def _running(data_dir: Path | None) -> Iterator[str]:
    import httpx

    from wedge_cli._operate.supervisor import TICK_SECONDS, Supervisor
    from wedge_store import Settings, SetupError, configure_logging

    with tempfile.TemporaryDirectory(prefix="wedge-") as directory:
        settings = Settings(
            data_dir=data_dir or Path(directory),
            database_url=None,
            blob_url=None,
            broker_url=None,
            host="127.0.0.1",
            port=0,
            require_keys=False,
            drain_seconds=0,
            log_level="error",
        )
        configure_logging(settings, "serve")
        with Supervisor(settings) as service, httpx.Client(trust_env=False) as client:
            deadline = time.monotonic() + _START_SECONDS
            while True:
                service.tend()
                with suppress(httpx.TransportError):
                    if service.answering() and client.get(f"{service.url}/readyz").is_success:
                        break
                if time.monotonic() > deadline:
                    raise SetupError(f"The temporary service was not ready after {_START_SECONDS} seconds.")
                time.sleep(TICK_SECONDS)

            done = threading.Event()

            def tend() -> None:
                while not done.wait(TICK_SECONDS):
                    service.tend()

            tender = threading.Thread(target=tend, daemon=True)
            tender.start()
            try:
                yield service.url
            finally:
                done.set()
                tender.join()
