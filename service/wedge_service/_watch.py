"""Waiting for jobs to end. However many clients wait, one task asks the database, with one query."""

import asyncio
import time
from contextlib import suppress
from contextvars import Context as Variables

from fastapi.concurrency import run_in_threadpool

from wedge_store import Job, Store, UnavailableError

# The pause between looks is a share of the youngest job's age, so waiting adds at most that share to a job's time.
_PAUSE_SHARE = 0.04
_SHORTEST_PAUSE = 0.005
_LONGEST_PAUSE = 0.1


class JobWatch:
    """For use on the event loop."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._waiting: dict[asyncio.Event, Job] = {}
        self._task: asyncio.Task[None] | None = None
        self.draining = False

    def drain(self) -> None:
        """Let every waiting client go. Safe in a signal handler."""
        self.draining = True

    async def wait(self, job: Job, seconds: float) -> None:
        """Return when the job has ended or is gone, when the time is up, or when the service begins to stop."""
        if job.state.ended or self.draining:
            return
        done = asyncio.Event()
        self._waiting[done] = job
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._poll(), context=Variables())
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(done.wait(), seconds)
        finally:
            del self._waiting[done]

    async def _poll(self) -> None:
        while self._waiting:
            age = time.time() - max(job.created_at for job in self._waiting.values()).timestamp()
            await asyncio.sleep(min(max(_PAUSE_SHARE * age, _SHORTEST_PAUSE), _LONGEST_PAUSE))
            waiting = dict(self._waiting)
            for done in waiting if self.draining else await run_in_threadpool(self._ended, waiting):
                done.set()

    def _ended(self, waiting: dict[asyncio.Event, Job]) -> list[asyncio.Event]:
        try:
            states = self._store.jobs.states({job.id for job in waiting.values()})
        except UnavailableError:  # It may be back before anyone's time is up.
            return []
        return [done for done, job in waiting.items() if job.id not in states or states[job.id].ended]
