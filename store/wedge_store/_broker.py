"""The broker only wakes workers. A message names no job, so losing or repeating one does no harm."""

import time
from functools import cached_property
from typing import Any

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
    app = Celery("wedge", set_as_current=False, fixups=[])
    app.conf.update(
        broker_url=settings.broker_url,
        broker_connection_timeout=_TIMEOUT_SECONDS,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_transport_options={"socket_timeout": _TIMEOUT_SECONDS, "socket_connect_timeout": _TIMEOUT_SECONDS},
        task_default_queue=settings.queue_name,
        task_ignore_result=True,
        worker_enable_remote_control=False,
        worker_prefetch_multiplier=1,
    )
    return app


class Broker:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._quiet_until = 0.0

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
        except Exception as error:  # Kombu and the Redis client each raise their own.
            _log.warning("broker error", cause=repr(error))
            # Submissions should not each wait out a timeout.
            self._quiet_until = time.monotonic() + _TIMEOUT_SECONDS

    def check(self) -> None:
        try:
            self._connect().release()
        except Exception as error:
            raise UnavailableError("The broker is not available.") from error
        self._quiet_until = 0.0

    def _connect(self) -> Any:
        """A fresh connection costs about a millisecond, and cannot have gone stale in a restart of the broker."""
        return self._app.connection_for_write().ensure_connection(max_retries=0)
