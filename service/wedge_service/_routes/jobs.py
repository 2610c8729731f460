"""Start, watch, cancel, list and delete jobs."""

import math
import secrets
import time
from collections.abc import AsyncIterator
from typing import Annotated, Any

import structlog
from fastapi import APIRouter, Query
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

import wedge_core
import wedge_store

from .._axes import axis_number
from .._context import Context
from .._http.access import Caller
from .._http.bodies import Idempotency, json_body
from .._http.parameters import RECORDS_PER_PAGE, PageSize, PageToken
from .._limits import check_limit
from .._purpose import searched_goal
from .._schemas.jobs import Job, JobPage, JobRequest
from .._targets import by_target

router = APIRouter(tags=["jobs"])

Wait = Annotated[float, Query(ge=0, le=3600, description="Answer when the job ends, or after this many seconds.")]
State = Annotated[wedge_store.JobState | None, Query(description="Keep the jobs in this state.")]

# Reading this many takes no memory to speak of.
_FEW_VALUES = 100_000
# About as often as a worker reports progress.
_EVENT_SECONDS = 0.25
# Proxies close a stream that is silent for longer.
_SILENCE_SECONDS = 15

_log = structlog.get_logger()


class EventStream(StreamingResponse):
    media_type = "text/event-stream"


@router.post("/tensors/{tensor_id}/jobs", status_code=202)
def create_job(
    context: Caller, tensor_id: str, body: Annotated[JobRequest, json_body(JobRequest)], once: Idempotency
) -> Job:
    """Start to complete the tensor from the observations stored now. With none, the answer is 409."""
    if first := context.store.replay(context.tenant, once, wedge_store.Job):
        return job_answer(context, first)
    tensor = context.tensor(tensor_id)
    options = _checked_options(context, tensor, body)
    if tensor.value_count > _FEW_VALUES and any(piece.replace for piece in context.store.batches.pieces(tensor)):
        context.weigh_observations(tensor)  # The store reads them, to count those that stand.
    options["seed"] = secrets.randbits(31) if body.seed is None else body.seed
    options["goal"] = searched_goal(context, tensor)
    job = context.store.jobs.submit(tensor, options, plan_id=body.plan_id, start_job_id=body.start_job_id, once=once)
    _log.info("job accepted", job_id=job.id, tensor_id=tensor.id, tenant=context.tenant)
    return job_answer(context, job)


@router.get("/jobs")
def list_jobs(
    context: Caller, state: State = None, page_size: PageSize = RECORDS_PER_PAGE, page_token: PageToken = None
) -> JobPage:
    """List the jobs of all your tensors, newest first."""
    return _list(context, None, state, page_size, page_token)


@router.get("/tensors/{tensor_id}/jobs")
def list_tensor_jobs(
    context: Caller,
    tensor_id: str,
    state: State = None,
    page_size: PageSize = RECORDS_PER_PAGE,
    page_token: PageToken = None,
) -> JobPage:
    """List one tensor's jobs, newest first."""
    return _list(context, context.tensor(tensor_id), state, page_size, page_token)


@router.get("/jobs/{job_id}")
async def get_job(context: Caller, job_id: str, wait: Wait = 0) -> Job:
    """Read a job's state, progress and result. A service that is stopping answers before `wait` is up."""
    job, answer = await run_in_threadpool(_read, context, job_id)
    if wait and not job.state.ended:
        await context.service.watch.wait(job, wait)
        job, answer = await run_in_threadpool(_read, context, job_id)
    return answer


@router.get("/jobs/{job_id}/events", response_class=EventStream)
async def stream_job_events(context: Caller, job_id: str) -> EventStream:
    """Follow a job by server-sent events. Each is named `job` and holds the job as JSON.

    One comes at once and one after each change. If the stream closes before the job has ended, connect again.
    """
    job, answer = await run_in_threadpool(_read, context, job_id)
    return EventStream(_events(context, job, answer), headers={"Cache-Control": "no-store", "X-Accel-Buffering": "no"})


@router.post("/jobs/{job_id}/cancel")
def cancel_job(context: Caller, job_id: str) -> Job:
    """Stop a queued or running job. One that has ended stays as it is."""
    return job_answer(context, context.store.jobs.cancel(context.tenant, job_id))


@router.delete("/jobs/{job_id}", status_code=204)
def delete_job(context: Caller, job_id: str) -> None:
    """Delete a job and its model. If it is running, it stops."""
    context.store.jobs.delete(context.tenant, job_id)


def _checked_options(context: Context, tensor: wedge_store.Tensor, body: JobRequest) -> dict[str, Any]:
    """Refuse now what would otherwise fail in a worker."""
    plan = None if body.plan_id is None else context.load_plan(context.plan(body.plan_id))
    options = body.model_dump(exclude={"plan_id", "start_job_id", "seed"})
    if body.units_axis is not None:
        options["units_axis"] = axis_number(context.axes(tensor), body.units_axis, "units_axis")
    for name in ("bounds", "scale"):
        if isinstance(options[name], dict):
            options[name] = by_target(context.axes(tensor), options[name], name)
    # Only the targets bear on the options, and the other axes may be long to check.
    axes = [
        wedge_core.Axis(labels=axis.labels, targets=True) if axis.targets else wedge_core.Axis() for axis in tensor.axes
    ]
    wedge_core.check_job(tensor.shape, symmetric=tensor.symmetric, plan=plan, axes=axes, **options)
    check_limit(context.settings, "max_rank", body.rank or 0, "rank is {:,}", "Give a lower one, or none.")
    needed = wedge_core.estimate_memory(tensor.shape, tensor.value_count, method=body.method, rank=body.rank)
    what = f"The job would need an estimated {math.ceil(needed / 2**20):,} MiB of memory, or {{:,}} bytes"
    check_limit(context.settings, "max_job_memory_bytes", needed, what, "Give a lower rank, or use fewer observations.")
    return options


def _read(context: Context, job_id: str) -> tuple[wedge_store.Job, Job]:
    job = context.job(job_id)
    return job, job_answer(context, job)


async def _events(context: Context, job: wedge_store.Job, answer: Job) -> AsyncIterator[str]:
    sent, sent_at, watch = None, 0.0, context.service.watch
    while True:
        if job != sent or time.monotonic() > sent_at + _SILENCE_SECONDS:
            yield (": waiting\n\n" if job == sent else f"event: job\ndata: {answer.model_dump_json()}\n\n")
            sent, sent_at = job, time.monotonic()
        if job.state.ended or watch.draining:
            return
        await watch.wait(job, _EVENT_SECONDS)
        try:
            job, answer = await run_in_threadpool(_read, context, job.id)
        except (wedge_store.NotFoundError, wedge_store.UnavailableError):
            return  # Connecting again gets the problem document.


def _list(
    context: Context,
    tensor: wedge_store.Tensor | None,
    state: wedge_store.JobState | None,
    size: int,
    token: str | None,
) -> JobPage:
    jobs = context.store.jobs
    page = jobs.list(context.tenant, tensor=tensor, state=state, page_size=size, page_token=token, newest_first=True)
    return JobPage(jobs=[job_answer(context, job) for job in page.items], next_page_token=page.next_page_token)


def job_answer(context: Context, job: wedge_store.Job) -> Job:
    options = {name + "_by_target" if isinstance(given, dict) else name: given for name, given in job.request.items()}
    shaped = {
        "shape": context.shape(job),
        "seed": job.request["seed"],
        "options": options | {"plan_id": job.plan_id, "start_job_id": job.start_job_id},
        "observation_count": job.value_count,
        "progress": {"stage": job.state.value} | job.progress,
    }
    return Job.model_validate(vars(job) | shaped)
