"""One attempt at a job, as the worker sees it: keep the lease, enforce the limits, record what the child reports."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import structlog

from wedge_store import Claim, Store, UnavailableError
from wedge_worker._child import Child
from wedge_worker._messages import (
    Checkpointed,
    Failed,
    Killed,
    Outcome,
    Postponed,
    Progressed,
    Ready,
    Run,
    Stop,
    Succeeded,
)

# Memory can grow by gigabytes a second, so it is checked more often than the database is.
_WATCH_SECONDS = 0.05
_SYNC_SECONDS = 0.25
# A child that has not finished its sweep by then is killed, which costs its warmth but nothing else.
_STOP_SECONDS = 2.0

_log = structlog.get_logger()


class Attempt:
    def __init__(self, store: Store, child: Child, claim: Claim, must_leave: Callable[[], bool]) -> None:
        self._attempts = store.attempts
        self._settings = store.settings
        self._child = child
        self._claim = claim
        self._must_leave = must_leave
        self._progress: dict[str, Any] = {"stage": "preparing", "rank": 0, "sweeps": 0, "error": None, "fraction": 0.0}
        self._stored_progress = claim.job.progress
        self._started = self._synced_at = self._renewed_at = time.monotonic()
        self._idle_memory = child.memory()

    def run(self, threads: int) -> Outcome | None:
        """Return the outcome, or None if the job was dropped or handed back."""
        _log.info("job started", threads=threads)
        self._child.send(Run(self._claim, threads))
        while True:
            report = self._child.receive(_WATCH_SECONDS)
            if isinstance(report, Outcome):
                return self._end(report)
            self._note(report)
            if failure := self._past_limit():
                self._child.kill()
                return self._end(failure)
            if not self._still_held():
                _log.info("job dropped: cancelled, deleted or given to another worker")
                self._stop_child(save=False)
                return None
            if self._must_leave():
                return self._end(self._stop_child(save=True))

    def _note(self, report: Ready | Progressed | Checkpointed | None) -> None:
        if isinstance(report, Progressed):
            self._progress = report.progress
        elif isinstance(report, Checkpointed):
            with suppress(UnavailableError):
                if self._attempts.checkpoint(self._claim, report.blob):
                    _log.debug("checkpoint saved")

    def _past_limit(self) -> Failed | None:
        seconds, memory = self._settings.max_job_seconds, self._settings.max_job_memory_bytes
        if time.monotonic() - self._started > seconds:
            return Failed(
                f"The job ran for longer than the limit of {seconds:g} seconds (WEDGE_MAX_JOB_SECONDS). "
                "Give a rank, or a lower one, or ask for a higher limit.",
                retry=False,
            )
        if self._child.memory() - self._idle_memory > memory:
            return Failed(
                f"it ran out of memory: the limit is {memory / 2**20:,.0f} MiB (WEDGE_MAX_JOB_MEMORY_BYTES). "
                "Try a lower rank, or ask for a higher limit.",
                retry=True,
            )
        return None

    def _still_held(self) -> bool:
        now = time.monotonic()
        if now - self._synced_at < _SYNC_SECONDS:
            return True
        self._synced_at = now
        try:
            if self._progress == self._stored_progress and now - self._renewed_at < self._settings.lease_seconds / 4:
                return self._attempts.holds(self._claim)
            held = self._attempts.renew(self._claim, self._progress)
        except UnavailableError:  # Work on: if the job goes to another worker meanwhile, our writes are refused.
            return True
        self._stored_progress, self._renewed_at = self._progress, now
        return held

    def _stop_child(self, *, save: bool) -> Succeeded | None:
        """Leave the child idle or dead. Return its result, if it finished first."""
        self._child.send(Stop(save))
        deadline = time.monotonic() + _STOP_SECONDS
        while (left := deadline - time.monotonic()) > 0:
            report = self._child.receive(left)
            if isinstance(report, Ready | Outcome):
                return report if isinstance(report, Succeeded) else None
            self._note(report)
        self._child.kill()
        return None

    def _end(self, outcome: Outcome | None) -> Outcome | None:
        """Record the outcome, however long the database is away: it may be an hour's work."""
        while True:
            try:
                event, recorded = self._record(outcome)
                break
            except UnavailableError:
                if self._must_leave() or time.monotonic() - self._renewed_at > self._settings.orphan_seconds / 2:
                    _log.warning("outcome not recorded; the job will run again when its lease has passed")
                    return outcome
                time.sleep(_SYNC_SECONDS)
        cause = {"cause": outcome.cause} if isinstance(outcome, Failed) else {}
        seconds = round(time.monotonic() - self._started, 3)
        _log.info(event if recorded else "outcome refused: the job is no longer ours", seconds=seconds, **cause)
        return outcome

    def _record(self, outcome: Outcome | None) -> tuple[str, bool]:
        if isinstance(outcome, Killed):
            return "job interrupted", self._attempts.interrupt(self._claim)
        if outcome is None or isinstance(outcome, Postponed):
            return "job handed back", self._attempts.release(self._claim)
        if isinstance(outcome, Succeeded):
            return "job succeeded", self._attempts.succeed(self._claim, outcome.blob, outcome.summary, outcome.progress)
        if outcome.retry:
            return "attempt failed", self._attempts.retry(self._claim, outcome.cause)
        return "job failed", self._attempts.fail(self._claim, outcome.cause)
