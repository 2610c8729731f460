"""The broker only wakes workers. A message names no job, so losing or repeating one does no harm."""

import os
import re
import time
from functools import cached_property
from typing import Any
from urllib.parse import parse_qs

import structlog

from wedge_store._errors import SetupError, UnavailableError
from wedge_store._settings import Settings

WAKE_TASK = "wedge.run_queued_jobs"
_TIMEOUT_SECONDS = 2

_log = structlog.get_logger()


def celery_app(settings: Settings) -> Any:
    """A Celery app without tasks, set up alike for those who send and those who receive."""
    from celery import Celery

    if settings.broker_url is None:
        raise SetupError("Set WEDGE_BROKER_URL to a Redis or Valkey address, or use `wedge serve`, which has its own.")
    # These describe some other application, and Celery would put them before its configuration.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        os.environ.pop(name, None)
    app = Celery("wedge", set_as_current=False, fixups=[])
    app.conf.update(
        broker_url=";".join(map(_for_celery, settings.broker_url.split(";"))),
        broker_connection_timeout=_TIMEOUT_SECONDS,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_transport_options={"socket_timeout": _TIMEOUT_SECONDS, "socket_connect_timeout": _TIMEOUT_SECONDS},
        task_default_queue=settings.queue_name,
        task_ignore_result=True,
        worker_enable_remote_control=False,
        worker_prefetch_multiplier=1,
    )
    try:
        known = "://" in settings.broker_url and app.connection_for_write().transport
    except (KeyError, ImportError, ValueError, TypeError, AttributeError):
        known = False
    if not known:
        raise SetupError("WEDGE_BROKER_URL must look like redis://host/0, or start with rediss, valkey or valkeys.")
    return app


def _for_celery(address: str) -> str:
    """Valkey speaks Redis's protocol. Over TLS, Celery accepts any certificate unless the address says otherwise."""
    address = re.sub("^(valkey|redis)", "redis", address.strip(), flags=re.IGNORECASE)
    if address.startswith("rediss://"):
        given = parse_qs(address.partition("?")[2])
        wanted = {"ssl_cert_reqs": "required"}
        if given.get("ssl_cert_reqs", [""])[0].lower() not in ("none", "cert_none"):
            wanted["ssl_check_hostname"] = "true"
        for name, value in wanted.items():
            if name not in given:
                address += f"{'&' if '?' in address else '?'}{name}={value}"
    return address


class Broker:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._quiet_until = 0.0
        #: Whether it has ever answered this process.
        self.reached = False

    @cached_property
    def _app(self) -> Any:
        return celery_app(self._settings)

    def wake(self) -> None:
        """Tell a worker to look for queued jobs. Never raises: workers also look by themselves now and then."""
        if self._settings.broker_url is None or time.monotonic() < self._quiet_until:
            return
        try:
            with self._connect() as connection:
                self._app.send_task(WAKE_TASK, connection=connection, retry=False, ignore_result=True)
            self.reached = True
        except Exception as error:  # Kombu and the Redis client each raise their own.
            _log.warning("broker error", cause=repr(error))
            # Submissions should not each wait out a timeout.
            self._quiet_until = time.monotonic() + _TIMEOUT_SECONDS

    def check(self) -> None:
        try:
            self._connect().release()
        except Exception as error:
            _log.warning("broker error", cause=repr(error))
            raise UnavailableError("The broker is not available. Check WEDGE_BROKER_URL; the log says why.") from error
        self._quiet_until, self.reached = 0.0, True

    def _connect(self) -> Any:
        """A fresh connection costs about a millisecond, and cannot have gone stale in a restart of the broker."""
        return self._app.connection_for_write().ensure_connection(max_retries=0)
