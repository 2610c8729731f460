"""The pages' routes. None of them changes anything."""

import math
from contextlib import suppress
from urllib.parse import quote

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse, RedirectResponse

from wedge_formats import report
from wedge_store import JobState, NotFoundError

from .._http.access import Caller
from .._schemas.formats import ObservationFormat, TableFormat
from .._targets import target_names
from .file_fields import file_fields
from .history import plans_of, results_of, search_tensors
from .rendering import HEADERS, render
from .reports import report_of

router = APIRouter(include_in_schema=False)

_ROWS = 50


@router.get("/")
def show_overview(
    request: Request, context: Caller, search: str = "", tensors_after: str | None = None, jobs_after: str | None = None
) -> HTMLResponse:
    tensors = search_tensors(context, search, _ROWS, tensors_after)
    jobs = context.store.jobs.list(context.tenant, page_size=_ROWS, page_token=jobs_after, newest_first=True)
    names = {tensor.id: tensor.name for tensor in tensors.items}
    if not search:
        for older in {job.tensor_id for job in jobs.items} - names.keys():
            with suppress(NotFoundError):
                names[older] = context.tensor(older).name
    return render(request, "overview.html", {"search": search, "tensors": tensors, "jobs": jobs, "names": names})


@router.get("/start")
def show_start(request: Request, _context: Caller) -> HTMLResponse:
    return render(request, "start.html", {"options": file_fields("add_labels"), "formats": list(TableFormat)})


@router.get("/tensors/{tensor_id}")
def show_tensor(
    request: Request, context: Caller, tensor_id: str, jobs_after: str | None = None, batches_after: str | None = None
) -> HTMLResponse:
    store, tensor = context.store, context.tensor(tensor_id)
    axes, results = context.axes(tensor), results_of(context, tensor)
    newest = store.jobs.list(context.tenant, tensor=tensor, page_size=1, newest_first=True).items
    fields = {
        "tensor": tensor,
        "axes": axes,
        "axis_names": dict(enumerate(axis.name for axis in axes)),
        "targets": target_names(axes),
        "jobs": store.jobs.list(
            context.tenant, tensor=tensor, page_size=_ROWS, page_token=jobs_after, newest_first=True
        ),
        "batches": store.batches.list(tensor, page_size=_ROWS, page_token=batches_after, newest_first=True),
        "plans": plans_of(context, tensor),
        "rounds": {job.id: number for number, job in enumerate(results, 1)},
        "guide": next((job for job in reversed(results) if (job.result or {}).get("verdict")), None),
        "last_options": newest[0].request if newest else {},
        "options": file_fields("tied", "targets_axis", "add_labels"),
        "formats": list(ObservationFormat),
    }
    return render(request, "tensor.html", fields)


@router.get("/jobs/{job_id}")
def show_job(
    request: Request, context: Caller, job_id: str, target: int | None = None, axis: int | None = None
) -> HTMLResponse:
    job = context.job(job_id)
    if job.state != JobState.SUCCEEDED:
        return render(request, "job.html", {"job": job, "tensor": context.tensor(job.tensor_id)})
    fields = report_of(context, job, saved=False, target=target, axis=axis)
    subject = fields["subject"]
    exportable = subject.predicts and math.prod(subject.result.model.shape) <= context.settings.max_export_cells
    return render(request, "result.html", fields | {"job": job, "exportable": exportable})


@router.get("/jobs/{job_id}/report.html")
def save_report(context: Caller, job_id: str) -> HTMLResponse:
    job = context.job(job_id)
    context.weigh(math.prod(shape := context.shape(job)) * len(shape))
    fields = report_of(context, job, saved=True)
    name = quote(f"{fields['subject'].file_prefix}report.html", safe="")
    headers = HEADERS | {"Content-Disposition": f"attachment; filename=\"{job.id}.html\"; filename*=UTF-8''{name}"}
    page = report.templates.get_template("report.html").render(fields)
    return HTMLResponse(page.encode(errors="replace"), headers=headers)


@router.get("/jobs/{record_id}/")
@router.get("/tensors/{record_id}/")
def drop_slash(record_id: str) -> RedirectResponse:
    return RedirectResponse(f"../{quote(record_id, safe='')}")
