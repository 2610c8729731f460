"""The errors that the client raises. Their messages name the cause, the place and the remedy."""

import httpx


class WedgeError(Exception):
    """`status`, `code` and `request_id` are those of the service's problem document, if there was one."""

    def __init__(self, detail: str, *, status: int | None = None, code: str = "", request_id: str = "") -> None:
        super().__init__(detail)
        self.status, self.code, self.request_id = status, code, request_id


class InvalidInputError(WedgeError, ValueError):
    """The input cannot be used. Nothing was stored."""


class LimitError(InvalidInputError):
    """The request is past one of the service's limits."""


class AuthenticationError(WedgeError):
    """The key is missing, unknown or revoked, or the service refuses this host."""


class NotFoundError(WedgeError, LookupError):
    """The id is unknown, or is another tenant's."""


class ConflictError(WedgeError):
    """The tensor or job is in the wrong state for this."""


class UnavailableError(WedgeError):
    """The service did not answer, or kept asking for patience."""


class JobFailedError(WedgeError):
    """The job failed or was cancelled."""


_BY_STATUS: dict[int, type[WedgeError]] = {
    401: AuthenticationError,
    403: AuthenticationError,
    404: NotFoundError,
    409: ConflictError,
    413: LimitError,
    422: InvalidInputError,
    **dict.fromkeys((429, 502, 503, 504, 507), UnavailableError),
}
# The service answers with one of these, but for a job's report.
_MEDIA_TYPES = ("application/json", "application/octet-stream")


def error_of(response: httpx.Response) -> WedgeError:
    try:
        problem = response.json()
        detail, fields = str(problem["detail"]), {name: problem.get(name, "") for name in ("code", "request_id")}
    except (ValueError, LookupError, TypeError):
        detail, fields = (
            f"{response.url.host} answered {response.status_code} {response.reason_phrase}. Check the URL.",
            {},
        )
    return _BY_STATUS.get(response.status_code, WedgeError)(detail, status=response.status_code, **fields)


def refuse_foreign_answer(response: httpx.Response) -> None:
    """A proxy's login page, or another site, answers any request with success."""
    media_type = response.headers.get("content-type", "").partition(";")[0].strip().lower()
    expected = ("text/html",) if response.url.path.endswith(".html") else _MEDIA_TYPES
    if response.status_code == httpx.codes.NO_CONTENT or media_type in expected:
        return
    content = "a web page" if "html" in media_type else media_type or "no content type"
    raise UnavailableError(
        f"{response.url.host} answered with {content}, not as the service does. Check the URL, and whether a "
        "proxy wants you to log in.",
        status=response.status_code,
    )
