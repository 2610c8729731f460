"""Every error as an RFC 9457 problem document."""

import math
import re
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

import structlog
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

import wedge_store
from wedge_core import InvalidInputError, LimitError, SolverError
from wedge_formats import quote

from .._schemas.service import Problem

MEDIA_TYPE = "application/problem+json"
# More would bury the first, which is usually the cause of the rest.
_ERRORS_SHOWN = 5


class UnauthorizedError(Exception):
    """The request has no valid key."""


class ForeignRequestError(Exception):
    """The request may come from a web page that is not ours."""


class TooManyRequestsError(Exception):
    """The tenant is past its request rate."""

    def __init__(self, message: str, retry_after: float) -> None:
        super().__init__(message)
        self.retry_after = retry_after


# The errors whose messages are written for clients. The most specific class decides.
_KINDS: dict[type[Exception], tuple[int, str]] = {
    UnauthorizedError: (401, "unauthorized"),
    ForeignRequestError: (403, "forbidden"),
    wedge_store.NotFoundError: (404, "not_found"),
    wedge_store.ConflictError: (409, "conflict"),
    LimitError: (413, "limit_exceeded"),
    InvalidInputError: (422, "invalid_input"),
    SolverError: (422, "invalid_input"),
    wedge_store.PageTokenError: (422, "invalid_input"),
    wedge_store.KeyReusedError: (422, "idempotency_key_reused"),
    TooManyRequestsError: (429, "too_many_requests"),
    wedge_store.QueueFullError: (429, "queue_full"),
    wedge_store.CorruptBlobError: (500, "damaged_data"),
    wedge_store.UnavailableError: (503, "unavailable"),
    wedge_store.StorageFullError: (507, "storage_full"),
}

_log = structlog.get_logger()


def handle_errors(app: FastAPI) -> None:
    """Answer the errors that routes raise on purpose. `Recorder` answers the others."""

    async def handle(_request: Request, error: Exception) -> Response:
        return problem_response(error)

    for kind in (*_KINDS, RequestValidationError, HTTPException, ClientDisconnect, MemoryError):
        app.add_exception_handler(kind, handle)


def problem_response(error: Exception) -> Response:
    status, code, detail = _describe(error)
    if status == 500:
        _log.error("request failed", exc_info=error)
    headers = dict(error.headers or {}) if isinstance(error, HTTPException) else {}
    if seconds := getattr(error, "retry_after", None):
        headers["Retry-After"] = str(math.ceil(seconds))
    if status == 401:
        headers["WWW-Authenticate"] = "Bearer"
    problem = Problem(
        type="about:blank",
        title=HTTPStatus(status).phrase,
        status=status,
        detail=detail.encode(errors="backslashreplace").decode(),
        code=code,
        request_id=structlog.contextvars.get_contextvars().get("request_id", ""),
    )
    return Response(problem.model_dump_json(), status, headers, MEDIA_TYPE)


def _describe(error: Exception) -> tuple[int, str, str]:
    if kind := next((kind for kind in type(error).__mro__ if kind in _KINDS), None):
        return *_KINDS[kind], str(error)
    match error:
        case RequestValidationError():
            return 422, "invalid_input", explain(error.errors())
        case HTTPException(status_code=404):
            return 404, "not_found", "There is nothing at this path. The page /docs lists the routes."
        case HTTPException(status_code=405):
            return 405, "method_not_allowed", "This path does not take this method. The page /docs lists the routes."
        case HTTPException():
            return error.status_code, HTTPStatus(error.status_code).name.lower(), error.detail
        case ClientDisconnect():
            return 400, "incomplete_request", "The connection closed before the body ended, so nothing was stored."
        case MemoryError():
            return 413, "limit_exceeded", "The service has too little memory for this request. Split it into parts."
    return 500, "internal_error", "The service met an error of its own. Its log has the cause, under this request_id."


def explain(errors: Sequence[Mapping[str, Any]]) -> str:
    """Pydantic's errors as sentences that each name a place, a cause and what was given."""
    sentences = [_sentence(error) for error in errors[:_ERRORS_SHOWN]]
    if len(errors) > _ERRORS_SHOWN:
        sentences.append(f"There are {len(errors) - _ERRORS_SHOWN:,} more errors.")
    return " ".join(sentences)


def _sentence(error: Mapping[str, Any]) -> str:
    steps = error["loc"][1:] if error["loc"][:1] in (("query",), ("path",), ("header",)) else error["loc"]
    place = "".join(f"[{step}]" if isinstance(step, int) else f".{step:.60}" for step in steps).removeprefix(".")
    cause = re.sub(r" after validation| or instance of \w+", "", error["msg"].removeprefix("Value error, "))
    given = error.get("input")
    if error["type"] == "missing":
        cause = "this field is required"
    elif error["type"] == "string_unicode":
        cause = "the text holds half of a surrogate pair, which is no character. Remove it"
    elif error["type"] != "value_error" and (given is None or isinstance(given, str | int | float)):
        shown = quote(given) if isinstance(given, str) else "null" if given is None else str(given).lower()
        cause += f", not {shown}"
    return f"{place or 'body'}: {cause[0].lower()}{cause[1:]}."
