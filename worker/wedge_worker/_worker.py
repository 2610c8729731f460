"""A worker runs one job at a time. The store says which; Celery says when to look, and without it the clock does."""

import math
import os
import signal
import socket
import threading
import time
from contextlib import suppress
from functools import partial
from typing import Any

import structlog

from wedge_store import WAKE_TASK, Settings, Store, UnavailableError, celery_app
from wedge_worker._attempt import Attempt
from wedge_worker._child import Child
from wedge_worker._machine import machine_cores, machine_id, thread_count
from wedge_worker._messages import Postponed

_TICK_SECONDS = 0.05
# The longest that a job waits for an idle worker when its message was lost.
_RECONCILE_SECONDS = 1.0
# Keeps a child that cannot start from being started in a tight loop.
_RESPAWN_SECONDS = 1.0
# The pause before the broker is tried again, after an error that Celery does not retry.
_RECONNECT_SECONDS = 3.0
# A child that keeps more than this after a job is replaced.
_IDLE_MEMORY_BYTES = 2**30

_log = structlog.get_logger()


def run_worker(settings: Settings, name: str | None = None) -> None:
    """Work until SIGTERM or SIGINT, then drain. No two live workers may have the same ``name``."""
    app = celery_app(settings)
    with Store(settings) as store:
        worker = _Worker(store, name or f"{socket.gethostname()}-{os.getpid()}")
        for stop in (signal.SIGTERM, signal.SIGINT):
            signal.signal(stop, lambda *_: worker.drain())
        worker.run(app)


class _Worker:
    """The main thread does the upkeep, and one collects garbage. Jobs run in Celery's or, unannounced, in a fourth."""

    def __init__(self, store: Store, name: str) -> None:
        self._store = store
        self._settings = store.settings
        self._name = name
        self._machine = machine_id()
        self._child = Child(self._settings)
        self._spawned_at = time.monotonic()
        # Held by whichever thread is using the child.
        self._busy = threading.Lock()
        self._job_waits = threading.Event()
        self._storage_doubted = False
        self._leave_at = math.inf
        self._announced: bool | None = None
        self._beat_at = self._reconciled_at = -math.inf

    def drain(self) -> None:
        """Take no more jobs, and give the running one a little time before it is handed back."""
        self._leave_at = min(self._leave_at, time.monotonic() + self._settings.drain_seconds)

    @property
    def _draining(self) -> bool:
        return self._leave_at < math.inf

    def run(self, app: Any) -> None:
        _log.info("worker started", worker=self._name)
        # Messages are disposable, so the consumer needs no orderly end.
        for work in (partial(self._consume, app), self._run_unannounced, self._collect_garbage):
            threading.Thread(target=work, daemon=True).start()
        try:
            while not (self._draining and self._busy.acquire(blocking=False)):
                with suppress(UnavailableError):
                    self._keep_up()
                time.sleep(_TICK_SECONDS)
        finally:
            self._child.kill()
            with suppress(UnavailableError):
                self._store.workers.leave(self._name)
        _log.info("worker stopped", worker=self._name)

    def _consume(self, app: Any) -> None:
        @app.task(name=WAKE_TASK, shared=False)  # type: ignore[untyped-decorator]
        def run_queued_jobs() -> None:
            self._run_queued()

        app.set_current()  # for this thread, where Celery looks the task up
        app.finalize()
        quiet = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
        while True:
            # Celery logs an error that it does not retry, such as that of a read-only Redis, and ends.
            with suppress(Exception, SystemExit):
                app.WorkController(hostname=self._name, pool_cls="solo", concurrency=1, **quiet).start()
            _log.warning("broker lost; jobs are taken from the database meanwhile")
            time.sleep(_RECONNECT_SECONDS)

    def _run_unannounced(self) -> None:
        while self._job_waits.wait():
            self._job_waits.clear()
            self._run_queued()

    def _run_queued(self) -> None:
        try:
            with self._busy, suppress(UnavailableError):
                while not self._draining and self._child.ready() and self._run_next():
                    pass
        except Exception:  # The job's lease will pass, and the next job may be fine.
            _log.exception("attempt crashed")

    def _run_next(self) -> bool:
        if self._storage_doubted:  # If only this worker has lost its mount, the jobs should go to the others.
            self._store.blobs.check()
            self._storage_doubted = False
        threads = thread_count(self._settings, len(self._store.workers.names(self._machine)))
        # An operator who sets the threads has taken over the sharing of the cores.
        cores = None if self._settings.threads else machine_cores()
        claim = self._store.attempts.claim(self._name, machine=self._machine, cores=cores)
        if claim is None:
            return False
        job = claim.job
        with structlog.contextvars.bound_contextvars(job_id=job.id, tenant=job.tenant, attempt=job.attempt):
            attempt = Attempt(self._store, self._child, claim, lambda: time.monotonic() > self._leave_at)
            try:
                outcome = attempt.run(threads)
            except BaseException:  # The child may be in mid-job, and its reports must not be taken for the next one's.
                self._child.kill()
                raise
        self._storage_doubted = isinstance(outcome, Postponed)
        if self._child.memory() > _IDLE_MEMORY_BYTES:
            self._child.kill()
        return True

    def _keep_up(self) -> None:
        idle = self._busy.acquire(blocking=False)
        try:
            ready = not self._draining and (not idle or self._tend_child())
        finally:
            if idle:
                self._busy.release()
        now, changed = time.monotonic(), ready != self._announced
        if changed or now - self._beat_at > self._settings.lease_seconds / 4:
            if changed and ready:
                _log.info("worker ready", worker=self._name, numerics_pid=self._child.pid)
            self._beat_at, self._announced = now, ready
            self._store.workers.beat(self._name, self._machine, ready=ready)
        if changed or now - self._reconciled_at > _RECONCILE_SECONDS:
            self._reconciled_at = now
            if lapsed := self._store.attempts.recover():
                _log.warning("leases ran out", jobs=lapsed)
            if idle and ready and self._store.attempts.waiting():
                self._job_waits.set()

    def _tend_child(self) -> bool:
        if not self._child.alive() and time.monotonic() - self._spawned_at > _RESPAWN_SECONDS:
            self._child.kill()
            self._child, self._spawned_at = Child(self._settings), time.monotonic()
        return self._child.ready()

    def _collect_garbage(self) -> None:
        while True:
            try:
                if orphans := self._store.collect_garbage():
                    _log.info("orphans collected", blobs=orphans)
            except UnavailableError as error:
                _log.warning("garbage collection postponed", cause=str(error))
            except Exception:
                _log.exception("garbage collection failed")
            time.sleep(self._settings.orphan_seconds / 4)
