"""Jobs as clients see them: submit, watch, cancel, read the result. ``_attempts`` has the workers' side."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, delete, func, insert, select, update

from wedge_store._answers import Answers
from wedge_store._batches import Batches
from wedge_store._blobs import Blobs
from wedge_store._broker import Broker
from wedge_store._database import Database
from wedge_store._errors import ConflictError, MissingBlobError, QueueFullError
from wedge_store._records import Arrays, Job, JobState, Json, Once, Page, Tensor
from wedge_store._rows import find, new_id, now, page, to_record
from wedge_store._tables import jobs, plans, tenants, tensors


def to_job(row: Mapping[Any, Any], *, stale: bool = False) -> Job:
    return to_record(Job, row, state=JobState(row["state"]), stale=stale)


def _to_jobs(connection: Connection, rows: Sequence[Mapping[Any, Any]]) -> list[Job]:
    """Jobs that say whether their tensors have changed since."""
    latest = select(tensors.c.id, tensors.c.revision).where(tensors.c.id.in_({row["tensor_id"] for row in rows}))
    revisions = {tensor.id: tensor.revision for tensor in connection.execute(latest)}
    return [to_job(row, stale=revisions.get(row["tensor_id"]) != row["revision"]) for row in rows]


def ending(state: JobState) -> dict[str, Any]:
    """The columns to set when a job ends: it lets go of its lease and of every blob but its result."""
    released = dict.fromkeys(("worker", "lease_until", "plan_blob", "start_blob", "checkpoint_blob"))
    return {"state": state, "ended_at": now(), **released}


class Jobs:
    def __init__(
        self, database: Database, blobs: Blobs, answers: Answers, batches: Batches, broker: Broker, max_queued: int
    ) -> None:
        self._database = database
        self._blobs = blobs
        self._answers = answers
        self._batches = batches
        self._broker = broker
        self._max_queued = max_queued

    def submit(
        self,
        tensor: Tensor,
        request: Json,
        *,
        plan_id: str | None = None,
        start_job_id: str | None = None,
        once: Once | None = None,
    ) -> Job:
        """Queue a job on the observations stored now, and wake a worker. ``Job`` describes ``request``."""
        superseded = self._batches.superseded_count(tensor)

        def insert_job(connection: Connection) -> Job:
            self._admit(connection, tensor.tenant)
            current = find(connection, tensors, tensor.id, lock=True)
            if (value_count := current["value_count"] - superseded) <= 0:
                raise ConflictError("The tensor has no observations yet. Send some values, then start the job.")
            row: dict[str, Any] = dict.fromkeys(jobs.c.keys())
            row |= {name: current[name] for name in ("tenant", "revision", "batch_count")} | {
                "value_count": value_count
            }
            row |= {"id": new_id(jobs), "tensor_id": tensor.id, "state": JobState.QUEUED, "created_at": now()}
            row |= {"request": request, "progress": {}, "attempt": 0, "failures": 0, "interruptions": 0}
            if plan_id is not None:
                plan = find(connection, plans, plan_id, plans.c.tenant == tensor.tenant)
                _require_same_tensor(plan, tensor, "plan")
                row |= {"plan_id": plan_id, "plan_blob": plan["blob"]}
            if start_job_id is not None:
                start = find(connection, jobs, start_job_id, jobs.c.tenant == tensor.tenant)
                _require_same_tensor(start, tensor, "job")
                row |= {"start_job_id": start_job_id, "start_blob": _result_blob(to_job(start))}
            connection.execute(insert(jobs), row)
            return to_job(row)

        job = self._answers.create(tensor.tenant, once, Job, insert_job)
        self._broker.wake()
        return job

    def get(self, tenant: str, job_id: str) -> Job:
        with self._database.read() as connection:
            return _to_jobs(connection, [find(connection, jobs, job_id, jobs.c.tenant == tenant)])[0]

    def list(
        self,
        tenant: str,
        *,
        tensor: Tensor | None = None,
        state: JobState | None = None,
        page_size: int = 100,
        page_token: str | None = None,
        newest_first: bool = False,
    ) -> Page[Job]:
        where = [jobs.c.tenant == tenant]
        if tensor:
            where.append(jobs.c.tensor_id == tensor.id)
        if state:
            where.append(jobs.c.state == state)
        with self._database.read() as connection:
            rows = page(connection, jobs, *where, size=page_size, token=page_token, newest_first=newest_first)
            return Page(_to_jobs(connection, rows.items), rows.next_page_token)

    def load(self, job: Job) -> Arrays:
        """The arrays for ``wedge_core.Result.from_arrays``. They never change, so they may be cached by id."""
        try:
            return self._blobs.read(_result_blob(job))
        except MissingBlobError:
            self.get(job.tenant, job.id)
            raise

    def cancel(self, tenant: str, job_id: str) -> Job:
        """End a job at once; its worker notices within a moment. A job that has ended stays as it is."""
        with self._database.write() as connection:
            row = find(connection, jobs, job_id, jobs.c.tenant == tenant, lock=True)
            if JobState(row["state"]).ended:
                return _to_jobs(connection, [row])[0]
            changes = ending(JobState.CANCELLED)
            connection.execute(update(jobs).filter_by(id=job_id).values(changes))
            [job] = _to_jobs(connection, [{**row, **changes}])
        self._blobs.discard([row["checkpoint_blob"]])
        return job

    def delete(self, tenant: str, job_id: str) -> None:
        """Delete a job in any state. Accepted jobs that start from its result keep that until they end."""
        tensor_id = self.get(tenant, job_id).tensor_id
        with self._database.write() as connection:
            find(connection, tensors, tensor_id, lock=True)
            row = find(connection, jobs, job_id, lock=True)
            connection.execute(delete(jobs).filter_by(id=job_id))
            held = connection.scalar(jobs.select().filter_by(tensor_id=tensor_id, start_blob=row["blob"]).limit(1))
        self._blobs.discard([row["checkpoint_blob"], None if held else row["blob"]])

    def states(self, job_ids: Collection[str]) -> dict[str, JobState]:
        """The states of many jobs, of any tenant, in one query. Deleted jobs are left out."""
        with self._database.read() as connection:
            rows = connection.execute(select(jobs.c.id, jobs.c.state).where(jobs.c.id.in_(job_ids)))
            return {job_id: JobState(state) for job_id, state in rows}

    def counts(self) -> dict[JobState, int]:
        """How many jobs, of all tenants, are in each state."""
        with self._database.read() as connection:
            rows = connection.execute(select(jobs.c.state, func.count()).group_by(jobs.c.state))
            return dict.fromkeys(JobState, 0) | {JobState(state): count for state, count in rows}

    def _admit(self, connection: Connection, tenant: str) -> None:
        connection.execute(select(tenants).filter_by(name=tenant).with_for_update(key_share=True))
        queued = select(func.count()).select_from(jobs).filter_by(state=JobState.QUEUED, tenant=tenant)
        if connection.execute(queued).scalar_one() >= self._max_queued:
            raise QueueFullError(
                f"You have {self._max_queued:,} queued jobs, which is the limit (WEDGE_MAX_QUEUED_JOBS). "
                "Wait for some to start, or cancel some."
            )


def _require_same_tensor(row: Mapping[Any, Any], tensor: Tensor, kind: str) -> None:
    if row["tensor_id"] != tensor.id:
        raise ConflictError(f"The {kind} {row['id']} belongs to another tensor. Name a {kind} of {tensor.id}.")


def _result_blob(job: Job) -> str:
    if job.blob is None:
        remedy = "Start a new job." if job.state.ended else "Wait until it has succeeded."
        raise ConflictError(f"The job {job.id} has no result: its state is '{job.state}'. {remedy}")
    return job.blob
