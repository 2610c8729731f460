"""Jobs as workers see them. Every write names its attempt, so only the latest holder of a job can change it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sqlalchemy import Column, ColumnElement, Connection, RowMapping, and_, exists, func, select, update

from wedge_store._batches import Batches
from wedge_store._blobs import Blobs
from wedge_store._database import Database
from wedge_store._errors import CorruptBlobError
from wedge_store._jobs import ending, to_job
from wedge_store._records import Arrays, Job, JobState, Json, Observations, Tensor
from wedge_store._rows import now
from wedge_store._tables import jobs, tenants, workers
from wedge_store._tensors import Tensors

MAX_FAILURES = 3
# Far more than a job meets by chance. It stops one that takes its whole machine down, and so is never seen to fail.
MAX_INTERRUPTIONS = 50
_QUEUED = jobs.c.state == JobState.QUEUED
_RUNNING = jobs.c.state == JobState.RUNNING
_REQUEUED = {"state": JobState.QUEUED, "worker": None, "lease_until": None}


@dataclass(frozen=True)
class Claim:
    """The right to run one attempt at a job."""

    job: Job
    plan_blob: str | None
    start_blob: str | None
    checkpoint_blob: str | None


@dataclass(frozen=True)
class Inputs:
    tensor: Tensor
    observations: Observations
    unmeasurable: NDArray[np.int64]
    plan: Arrays | None
    start: Arrays | None
    checkpoint: Arrays | None


class Attempts:
    """The methods that return a bool return False when the claim no longer holds: the caller must then stop."""

    def __init__(
        self, database: Database, blobs: Blobs, tensors: Tensors, batches: Batches, lease_seconds: float
    ) -> None:
        self._database = database
        self._blobs = blobs
        self._tensors = tensors
        self._batches = batches
        self._lease_end = database.clock + lease_seconds

    def waiting(self) -> bool:
        with self._database.read() as connection:
            return bool(connection.scalar(select(exists().where(_QUEUED))))

    def claim(self, worker: str, *, machine: str = "", cores: int | None = None) -> Claim | None:
        """Take the oldest job of the tenant that has the fewest running, and among those has waited longest.

        Nothing is taken while ``machine`` already runs a job for each of its ``cores``.
        """
        own = jobs.c.tenant == tenants.c.name
        running = select(func.count()).where(_RUNNING, own).scalar_subquery()
        in_turn = select(tenants.c.name).where(exists().where(_QUEUED, own)).order_by(running, tenants.c.served_at)
        with self._database.write() as connection:
            if cores is not None and _running_on(connection, machine) >= cores:
                return None
            for tenant in connection.scalars(in_turn).all():
                # The tenant's row is locked before a job's, in the same order as a submission takes them.
                connection.execute(update(tenants).filter_by(name=tenant).values(served_at=self._database.clock))
                oldest = select(jobs.c.id).where(_QUEUED, jobs.c.tenant == tenant).order_by(jobs.c.id).limit(1)
                job_id = connection.scalar(oldest.with_for_update(skip_locked=True))
                if job_id is None:
                    continue
                take = update(jobs).where(jobs.c.id == job_id, _QUEUED).returning(jobs)
                take = take.values(state=JobState.RUNNING, attempt=jobs.c.attempt + 1, worker=worker)
                take = take.values(
                    lease_until=self._lease_end, started_at=func.coalesce(jobs.c.started_at, now().timestamp())
                )
                row = connection.execute(take).mappings().one()
                return Claim(to_job(row), row["plan_blob"], row["start_blob"], row["checkpoint_blob"])
        return None

    def inputs(self, claim: Claim) -> Inputs:
        def read(blob: str | None) -> Arrays | None:
            return self._blobs.read(blob) if blob else None

        tensor = self._tensors.of(claim.job)
        rows = self._batches.rows(tensor, revision=claim.job.revision)
        observations, unmeasurable = rows.measured(), rows.indices[np.isnan(rows.values)]
        try:
            checkpoint = read(claim.checkpoint_blob)
        except CorruptBlobError:  # Costs time, not the result.
            checkpoint = None
        return Inputs(tensor, observations, unmeasurable, read(claim.plan_blob), read(claim.start_blob), checkpoint)

    def holds(self, claim: Claim) -> bool:
        with self._database.read() as connection:
            return bool(connection.scalar(select(exists().where(_held(claim)))))

    def renew(self, claim: Claim, progress: Json) -> bool:
        with self._database.write() as connection:
            renewal = update(jobs).where(_held(claim)).values(lease_until=self._lease_end, progress=progress)
            return connection.execute(renewal).rowcount == 1

    def write(self, kind: str, arrays: Mapping[str, ArrayLike]) -> str:
        """Store a result or a checkpoint, for ``succeed`` or ``checkpoint`` to name."""
        return self._blobs.write(kind, arrays)

    def checkpoint(self, claim: Claim, blob: str) -> bool:
        return self._change(claim, {"checkpoint_blob": blob}, blob)

    def succeed(self, claim: Claim, blob: str, result: Json, progress: Json) -> bool:
        changes = ending(JobState.SUCCEEDED) | {"blob": blob, "result": result, "progress": progress}
        return self._change(claim, changes, blob)

    def fail(self, claim: Claim, error: str) -> bool:
        """End the job for a cause that another attempt would meet again."""
        return self._change(claim, ending(JobState.FAILED) | {"error": error})

    def release(self, claim: Claim) -> bool:
        """Hand the job back, with its checkpoint, at no cost to its attempts."""
        return self._change(claim, _REQUEUED)

    def retry(self, claim: Claim, cause: str) -> bool:
        """Count a failed attempt. The job is queued again, or fails if that was its last."""
        with self._database.write() as connection:
            error = f"The job failed {MAX_FAILURES} times. The last time, {cause}"
            return _count(connection, _held(claim), jobs.c.failures, MAX_FAILURES, error) == 1

    def interrupt(self, claim: Claim) -> bool:
        """Queue again a job whose process was killed from outside, which is no fault of the job's."""
        with self._database.write() as connection:
            return _count_interruptions(connection, _held(claim)) == 1

    def recover(self, *, worker: str | None = None) -> int:
        """Queue again each job whose lease has run out, or whose ``worker`` is known to be dead."""
        lost = and_(_RUNNING, jobs.c.worker == worker if worker else jobs.c.lease_until < self._database.clock)
        with self._database.read() as connection:
            if not connection.scalar(select(exists().where(lost))):
                return 0
        with self._database.write() as connection:
            return _count_interruptions(connection, lost)

    def _change(self, claim: Claim, changes: dict[str, Any], new_blob: str | None = None) -> bool:
        """Safe to repeat after a lost connection, when the first call may or may not have committed."""
        with self._database.write() as connection:
            query = select(jobs, _held(claim).label("held")).filter_by(id=claim.job.id).with_for_update()
            row: RowMapping | dict[str, Any] = connection.execute(query).mappings().first() or {}
            held = bool(row.get("held"))
            if new_blob and new_blob in (row.get("blob"), row.get("checkpoint_blob")):
                return True
            if held:
                if new_blob:
                    self._blobs.ensure_fresh(new_blob)
                connection.execute(update(jobs).filter_by(id=claim.job.id).values(changes))
        if not held:
            self._blobs.discard([new_blob])
        elif "checkpoint_blob" in changes:
            self._blobs.discard([row["checkpoint_blob"]])
        return held


def _held(claim: Claim) -> ColumnElement[bool]:
    return and_(jobs.c.id == claim.job.id, jobs.c.attempt == claim.job.attempt, _RUNNING)


def _running_on(connection: Connection, machine: str) -> int:
    """The lock on the machine's workers makes their claims take turns."""
    neighbours = select(workers.c.name).filter_by(machine=machine).order_by(workers.c.name).with_for_update()
    running = select(func.count()).where(_RUNNING, jobs.c.worker.in_(connection.scalars(neighbours).all()))
    return connection.execute(running).scalar_one()


def _count_interruptions(connection: Connection, which: ColumnElement[bool]) -> int:
    error = (
        f"The job's worker was killed or stopped answering {MAX_INTERRUPTIONS} times. "
        "If its machine runs out of memory, try a lower rank. Otherwise start the job again."
    )
    return _count(connection, which, jobs.c.interruptions, MAX_INTERRUPTIONS, error)


def _count(connection: Connection, which: ColumnElement[bool], counter: Column[int], limit: int, error: str) -> int:
    """Raise a counter of these jobs. They are queued again, or at the limit fail with ``error``."""
    rows = connection.execute(select(jobs.c.id, counter).where(which).with_for_update(skip_locked=True)).all()
    for job_id, count in rows:
        changes = _REQUEUED if count + 1 < limit else ending(JobState.FAILED) | {"error": error}
        connection.execute(update(jobs).filter_by(id=job_id).values({counter.name: count + 1, **changes}))
    return len(rows)
