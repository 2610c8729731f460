"""The HTTP client under the generated one: it tries again where that is safe, and raises typed errors."""

import math
import random
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import httpx
from socksio import SOCKSError

from . import generated
from ._errors import InvalidInputError, UnavailableError, error_of, refuse_foreign_answer
from ._progress import Reporter
from ._transport import proxy_for, ssl_context_for
from .generated.models import Problem

T = TypeVar("T")

_PASSING = (429, 502, 503, 504)
_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 5.0
# A service that has never answered is more likely a wrong address than one that is restarting.
_FIRST_CONTACT_SECONDS = 3.0


class _PatientClient(httpx.Client):
    """Every POST gets an idempotency key, so that sending it again cannot store anything twice."""

    patience = 0.0
    _answered = False

    def request(self, method: str, url: httpx.URL | str, **options: Any) -> httpx.Response:
        if hasattr(options.get("content"), "read"):
            options["content"] = options["content"].read()
        if method.upper() == "POST":
            options["headers"] = {"Idempotency-Key": uuid.uuid4().hex} | options.get("headers", {})
        started, pause = time.monotonic(), _FIRST_PAUSE
        while True:
            try:
                response = super().request(method, url, **options)
            except (httpx.RequestError, SOCKSError) as cause:
                error: Exception = UnavailableError(
                    f"No answer from {self.base_url.copy_with(userinfo=b'')} ({cause or type(cause).__name__}). "
                    "Check the URL, or start a service with `wedge serve`."
                )
                wait = pause
            else:
                self._answered = True
                if response.is_success:
                    refuse_foreign_answer(response)
                    return response
                if method.upper() == "DELETE" and response.status_code == 404 and pause > _FIRST_PAUSE:
                    return httpx.Response(204)  # an earlier try arrived
                error, asked = error_of(response), response.headers.get("retry-after", "")
                if response.status_code not in _PASSING:
                    raise error
                wait = max(pause, float(asked) if asked.isdecimal() else 0)
            patience = self.patience if self._answered else min(self.patience, _FIRST_CONTACT_SECONDS)
            if time.monotonic() + wait > started + patience:
                raise error
            time.sleep(wait * random.uniform(1, 1.25))
            pause = min(2 * pause, _LONGEST_PAUSE)


class Connection:
    """What the client and the objects that it returns share."""

    def __init__(self, url: str, key: str | None, timeout: float, patience: float, report: Reporter) -> None:
        try:
            address = httpx.URL(url)
        except httpx.InvalidURL:
            address = httpx.URL()
        if address.scheme not in ("http", "https") or not address.host:
            raise InvalidInputError(f"{url!r} is not the URL of a service. It looks like http://127.0.0.1:8000.")
        if key and not (key.isascii() and key.isprintable()):
            raise InvalidInputError("The key holds characters that no key has. Copy it again.")
        self.url, self.report = url.rstrip("/"), report
        self.http = _PatientClient(
            base_url=url,
            headers={"Authorization": f"Bearer {key}"} if key else {},
            timeout=httpx.Timeout(timeout, connect=10),
            proxy=proxy_for(address),
            verify=ssl_context_for(address),
            trust_env=False,  # httpx fails on a range of IPv6 addresses in NO_PROXY
        )
        self.http.patience = patience
        self.api = generated.Client(url).set_httpx_client(self.http)

    def pages(self, fetch: Callable[..., Any], field: str, *path: str, **query: Any) -> Iterator[Any]:
        """The items of a list route, fetched a page at a time."""
        return (item for page in self.each_page(fetch, *path, **query) for item in getattr(page, field))

    def each_page(self, fetch: Callable[..., Any], *path: str, **query: Any) -> Iterator[Any]:
        while True:
            yield (page := fetch(*path, client=self.api, **query))
            if page.next_page_token is None:
                return
            query["page_token"] = page.next_page_token


def answer(parsed: T | Problem | None) -> T:
    """What a generated function returned. It is no problem, since the connection raises those."""
    return cast(T, parsed)


@dataclass(frozen=True)
class _Body:
    fields: Mapping[str, Any]

    def to_dict(self) -> dict[str, Any]:
        return {name: _plain(value) for name, value in self.fields.items() if value is not None}


def body_of(fields: Mapping[str, Any]) -> Any:
    """A body whose every check is left to the service, which knows its newest fields and words its own errors."""
    return _Body(fields)


def _plain(value: Any) -> Any:
    """What JSON can hold. A list keeps the kind of each item, as in `["ligand", 2]` or `[0, None]`."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(name): _plain(own) for name, own in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        raise InvalidInputError(f"{value} is not a finite number. For an open end of `bounds`, give None.")
    return value if value is None or isinstance(value, int | float) else str(value)
