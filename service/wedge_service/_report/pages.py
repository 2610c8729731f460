"""The pages' routes. Words are rendered here, and the charts by the browser, from the API."""

from collections.abc import Callable
from typing import Any

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles
from jinja2 import Environment, PackageLoader, StrictUndefined

from wedge_store import NotFoundError, PageTokenError

from .._context import Context
from .._http.access import KEY_COOKIE, caller
from .._http.problems import UnauthorizedError

router = APIRouter(include_in_schema=False)

_ROWS = 50
# Nothing is loaded from elsewhere, and no text can become a script.
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
}
_templates = Environment(
    loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
)
_templates.filters["number"] = lambda number: f"{number:,}" if isinstance(number, int) else f"{number:.3g}"
_templates.filters["shape"] = lambda shape: " × ".join(f"{length:,}" for length in shape)


def static_files() -> StaticFiles:
    return StaticFiles(packages=[(__package__, "static")])


@router.get("/")
async def show_overview(
    request: Request, tensors_after: str | None = None, jobs_after: str | None = None
) -> HTMLResponse:
    def gather(context: Context) -> dict[str, Any]:
        store, tenant = context.store, context.tenant
        tensors = store.tensors.list(tenant, page_size=_ROWS, page_token=tensors_after, newest_first=True)
        jobs = store.jobs.list(tenant, page_size=_ROWS, page_token=jobs_after, newest_first=True)
        return {"tensors": tensors, "jobs": jobs, "names": {tensor.id: tensor.name for tensor in tensors.items}}

    return await _page(request, "overview.html", gather)


@router.get("/jobs/{job_id}")
async def show_job(request: Request, job_id: str) -> HTMLResponse:
    def gather(context: Context) -> dict[str, Any]:
        job = context.job(job_id)
        return {"job": job, "tensor": context.tensor(job.tensor_id)}

    return await _page(request, "job.html", gather)


async def _page(request: Request, template: str, gather: Callable[[Context], dict[str, Any]]) -> HTMLResponse:
    status = 200
    try:
        fields = await run_in_threadpool(gather, await caller(request))
    except UnauthorizedError:
        status, template, fields = 401, "key.html", {"refused": bool(request.cookies.get(KEY_COOKIE))}
    except (NotFoundError, PageTokenError) as error:
        status, template, fields = 404, "missing.html", {"detail": str(error)}
    page = _templates.get_template(template).render(fields, cookie=KEY_COOKIE, signed_in=KEY_COOKIE in request.cookies)
    return HTMLResponse(page.encode(errors="replace"), status, _HEADERS)
