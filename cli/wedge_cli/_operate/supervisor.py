"""A whole service on one machine: broker, workers and API, started, kept alive and stopped together."""

import hashlib
import os
import shutil
import socket
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from typing import Self

import structlog
from filelock import FileLock, Timeout

from wedge_cli._operate import valkey
from wedge_cli._operate.api import bind, local_address, url_of
from wedge_cli._operate.part import Part
from wedge_store import Settings, SetupError, Store, UnavailableError, celery_app

TICK_SECONDS = 0.05
# A part that cannot start is not started in a tight loop.
_RESTART_SECONDS = 1.0
# On top of the drain: time for a last checkpoint and for Python to exit.
_EXIT_SECONDS = 4.0
# A killed supervisor's lock can take a moment to come free.
_LOCK_SECONDS = 1.0

_log = structlog.get_logger()


class Supervisor:
    """Entering starts the parts and leaving stops them. In between, call ``tend`` every tick."""

    def __init__(self, settings: Settings, workers: int = 1) -> None:
        self._settings = settings
        self._workers = workers
        self._starters: dict[str, Callable[[], Part]] = {}
        self._parts: dict[str, Part] = {}
        self._answered = False

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            self._lock_directory(stack)
            self._socket = stack.enter_context(bind(self._settings))
            self.url = url_of(self._socket)
            self._store = stack.enter_context(Store(self._settings, migrate=True))
            if self._settings.broker_url is None:
                directory = valkey.make_socket_directory()
                stack.callback(shutil.rmtree, directory, ignore_errors=True)
                self._starters["broker"] = partial(
                    Part, valkey.valkey_command(directory), os.environ, scratch=directory
                )
                self._settings = self._settings.model_copy(update={"broker_url": valkey.broker_url(directory)})
            else:
                celery_app(self._settings)  # A wrong address should end in one line here.
            for number in range(self._workers):
                self._starters[f"worker-{number}"] = partial(self._start_worker, number)
            self._starters["api"] = partial(self._start_python, "api", self._socket.fileno())
            stack.callback(self._stop)
            for name in self._starters:
                self._start(name)
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def answering(self) -> bool:
        """Whether the API has come up."""
        if not self._answered:
            with suppress(OSError), socket.create_connection(local_address(self._socket), timeout=1):
                self._answered = True
        return self._answered

    def tend(self) -> None:
        """Start again what has died. A part that exits by itself before the service is up is an error."""
        for name, part in self._parts.items():
            if part.alive() or time.monotonic() - part.started_at < _RESTART_SECONDS:
                continue
            status = part.end()
            if status > 0 and not self._answered:
                raise SetupError(f"The {name} could not start (exit code {status}). Its messages above say why.")
            _log.warning("part died", part=name, status=status)
            self._start(name)

    def _lock_directory(self, stack: ExitStack) -> None:
        directory = self._settings.data_dir
        directory.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            stack.enter_context(FileLock(directory / "serve.lock", timeout=_LOCK_SECONDS))
        except Timeout:
            raise SetupError(
                f"Another `wedge serve` is already using {directory}. Stop it, or choose another --data-dir."
            ) from None

    def _start(self, name: str) -> None:
        self._parts[name] = self._starters[name]()
        _log.info("part started", part=name, pid=self._parts[name].pid)

    def _start_worker(self, number: int) -> Part:
        """The directory's lock proves that an earlier worker of this name is dead, so its job need not wait."""
        place = hashlib.sha256(os.fsencode(f"{socket.gethostname()} {self._settings.data_dir}")).hexdigest()[:12]
        name = f"serve-{place}-{number}"
        with suppress(UnavailableError):
            self._store.workers.leave(name)
            self._store.attempts.recover(worker=name)
        return self._start_python("worker", name)

    def _start_python(self, part: str, argument: str | int) -> Part:
        inherited = {name: value for name, value in os.environ.items() if not name.upper().startswith("WEDGE_")}
        return Part(
            [sys.executable, "-P", "-m", "wedge_cli._operate", part, str(argument)],
            inherited | self._settings.to_environment(),
            descriptors=[argument] if isinstance(argument, int) else [],
        )

    def _stop(self) -> None:
        broker = self._parts.pop("broker", None)
        deadline = time.monotonic() + self._settings.drain_seconds + _EXIT_SECONDS
        for part in self._parts.values():
            part.ask_to_stop()
        for part in self._parts.values():
            part.end(deadline)
        if broker:
            broker.end()
