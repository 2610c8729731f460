"""The pages' routes. Every link is relative, so the service may be published under any path."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles
from jinja2 import ChoiceLoader, PackageLoader

from wedge_formats import report
from wedge_store import Job, JobState, NotFoundError, PageTokenError, Tensor

from .._context import Context
from .._http.access import KEY_COOKIE, Caller, caller
from .._http.problems import UnauthorizedError

router = APIRouter(include_in_schema=False)

_ROWS = 50
# The numbers that a search and a plan hold for each index of an axis, roughly.
_WORK = 50
_HEADERS = {"Content-Security-Policy": f"{report.POLICY}; frame-ancestors 'none'", "Cache-Control": "no-store"}
_templates = report.templates.overlay(loader=ChoiceLoader([PackageLoader(__package__), PackageLoader(report.__name__)]))

#: A template's name, and its fields.
_Content = tuple[str, dict[str, Any]]


def static_files() -> StaticFiles:
    return StaticFiles(packages=[(__package__, "static")])


@router.get("/")
async def show_overview(
    request: Request, tensors_after: str | None = None, jobs_after: str | None = None
) -> HTMLResponse:
    def gather(context: Context) -> _Content:
        store, tenant = context.store, context.tenant
        tensors = store.tensors.list(tenant, page_size=_ROWS, page_token=tensors_after, newest_first=True)
        jobs = store.jobs.list(tenant, page_size=_ROWS, page_token=jobs_after, newest_first=True)
        names = {job.tensor_id: None for job in jobs.items} | {tensor.id: tensor.name for tensor in tensors.items}
        for older in names.keys() - {tensor.id for tensor in tensors.items}:
            with suppress(NotFoundError):
                names[older] = context.tensor(older).name
        return "overview.html", {"tensors": tensors, "jobs": jobs, "names": names}

    return await _page(request, "./", gather)


@router.get("/jobs/{job_id}")
async def show_job(request: Request, job_id: str, target: int | None = None, axis: int | None = None) -> HTMLResponse:
    def gather(context: Context) -> _Content:
        job = context.job(job_id)
        if job.state != JobState.SUCCEEDED:
            return "job.html", {"job": job, "tensor": context.tensor(job.tensor_id)}
        subject = _subject(context, job)
        exportable = subject.predicts and math.prod(subject.result.model.shape) <= context.settings.max_export_cells
        fields = report.report_fields(subject, slices_url=f"../v1/jobs/{job.id}/slice", target=target, axis=axis)
        return "result.html", fields | {"job": job, "exportable": exportable}

    return await _page(request, "../", gather)


@router.get("/jobs/{job_id}/report.html")
def save_report(context: Caller, job_id: str) -> HTMLResponse:
    job = context.job(job_id)
    context.weigh(math.prod(shape := context.shape(job)) * len(shape))
    headers = _HEADERS | {"Content-Disposition": f'attachment; filename="{job.id}.html"'}
    return HTMLResponse(report.render_report(_subject(context, job)), headers=headers)


def _subject(context: Context, job: Job) -> report.Subject:
    result, tensor = context.result(job), context.tensor(job.tensor_id)
    context.weigh_observations(tensor)
    context.weigh(_WORK * sum(tensor.shape))
    rows = context.store.batches.rows(tensor)
    search = _newest_search(context, tensor)
    goals, require = search.get("goals") or {}, search.get("require") or {}
    subject = report.Subject(
        result=result,
        axes=context.axes(tensor),
        indices=rows.indices,
        values=rows.values,
        errors=rows.errors,
        units_axis=job.request.get("units_axis"),
        title=tensor.name or "Tensor",
        value_name=tensor.value_name or "value",
        symmetric=tensor.symmetric,
        forbidden=tensor.forbidden,
        seconds=(job.result or {}).get("seconds"),
        stale=job.stale,
        goal=search.get("goal"),
    )
    # A later plan may name a target that the job did not have.
    if {*goals, *require} <= set(subject.target_names):
        return replace(subject, goals=goals, require=require)
    return subject


def _newest_search(context: Context, tensor: Tensor) -> Mapping[str, Any]:
    """The details of the newest optimize plan, if one is among the latest plans."""
    plans = context.store.plans.list(tensor, page_size=_ROWS, newest_first=True).items
    return next((plan.details for plan in plans if plan.details["design"] == "optimize"), {})


async def _page(request: Request, root: str, gather: Callable[[Context], _Content]) -> HTMLResponse:
    """`root` leads from the page to the service's own root."""
    status = 200
    try:
        template, fields = await run_in_threadpool(gather, await caller(request))
    except UnauthorizedError:
        status, template, fields = 401, "key.html", {"refused": bool(request.cookies.get(KEY_COOKIE))}
    except (NotFoundError, PageTokenError) as error:
        status, template, fields = 404, "missing.html", {"detail": str(error)}
    fields |= {"root": root, "cookie": KEY_COOKIE, "signed_in": KEY_COOKIE in request.cookies}
    page = await run_in_threadpool(_templates.get_template(template).render, fields)
    return HTMLResponse(page.encode(errors="replace"), status, _HEADERS)
