"""From a template to a page. Every link is relative, so the service may be published under any path."""

import re
from collections.abc import Mapping
from typing import Any

import orjson
from fastapi import FastAPI, Request, Response
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles
from jinja2 import ChoiceLoader, PackageLoader

from wedge_formats import report

from .._http.access import KEY_COOKIE
from .._http.problems import problem_response

_POLICY = report.POLICY.replace("style-src ", "style-src 'self' ")
HEADERS = {"Content-Security-Policy": f"{_POLICY}; frame-ancestors 'none'", "Cache-Control": "no-store"}

_templates = report.templates.overlay(loader=ChoiceLoader([PackageLoader(__package__), PackageLoader(report.__name__)]))


def static_files() -> StaticFiles:
    return StaticFiles(packages=[(__package__, "static")])


def render(request: Request, template: str, fields: Mapping[str, Any], status: int = 200) -> HTMLResponse:
    depth = request.scope["raw_path"].removeprefix(request.scope.get("root_path", "").encode()).count(b"/") - 1
    shared = {
        "root": "../" * depth or "./",
        "policy": _POLICY,
        "cookie": KEY_COOKIE,
        "signed_in": KEY_COOKIE in request.cookies,
    }
    page = _templates.get_template(template).render({**fields, **shared})
    return HTMLResponse(page.encode(errors="replace"), status, HEADERS)


def show_errors_to_browsers(app: FastAPI) -> None:
    """Where the application would answer a person with a problem document, show a page with its words."""

    async def handle(request: Request, error: Exception) -> Response:
        answer = problem_response(error)
        if not _is_for_a_person(request):
            return answer
        if answer.status_code == 401:
            return render(request, "key.html", {"refused": bool(request.cookies.get(KEY_COOKIE))}, 401)
        return render(request, "problem.html", orjson.loads(bytes(answer.body)), answer.status_code)

    for kind in list(app.exception_handlers):
        app.add_exception_handler(kind, handle)


def _is_for_a_person(request: Request) -> bool:
    # Browsers send this header when they open an address. `Accept` would not do: some HTTP libraries ask for HTML.
    is_navigation = "upgrade-insecure-requests" in request.headers
    is_page = re.fullmatch(r"/|/start|/(jobs|tensors)/[^/]+", request.scope["path"]) is not None
    return request.method == "GET" and (is_navigation or is_page)
