"""Request bodies: read within a limit, parsed off the event loop, and fingerprinted for idempotency."""

import io
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any

import orjson
import xxhash
from fastapi import Depends, Header, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, ValidationError

from wedge_core import InvalidInputError
from wedge_formats import nearest, quote
from wedge_store import Once, Settings

from .._json import parse_object
from .._limits import check_limit
from .access import Caller
from .problems import explain

# Up to here, handing a body to a thread costs more than parsing it.
_SMALL_BODY = 1 << 13
# Up to here, a repeat that differs only in spacing or in the order of fields counts as the same request.
_CANONICAL_BODY = 1 << 18
_LONG_ARRAYS = {"indices", "labels", "values"}
# Commas and brackets that a body may have besides those of its labels and long arrays.
_SPARE_TOKENS = 100_000


async def _read(request: Request, settings: Settings, limit: str) -> bytes:
    """The body, read once. One that is too large is refused by its declared length, or when the limit is passed."""
    if not hasattr(request.state, "content"):
        remedy = "Send it in several parts" + (", or as a file." if limit == "max_body_bytes" else ".")
        check_limit(settings, limit, int(request.headers.get("content-length", 0)), "The body has {:,} bytes", remedy)
        if (coding := request.headers.get("content-encoding", "identity")) != "identity":
            raise InvalidInputError(f"Content-Encoding: {quote(coding)} is not supported. Send the body as it is.")
        content = io.BytesIO()
        async for chunk in request.stream():
            check_limit(settings, limit, content.tell() + len(chunk), "The body has at least {:,} bytes", remedy)
            content.write(chunk)
        request.state.content = content.getvalue()
    read: bytes = request.state.content
    return read


async def file_body(request: Request, context: Caller) -> bytes:
    return await _read(request, context.settings, "max_file_bytes")


@dataclass(frozen=True)
class JsonBody:
    """A dependency that gives the body as a `model`, whatever its Content-Type. `_spec` documents it."""

    model: type[BaseModel]

    async def __call__(self, request: Request, context: Caller) -> BaseModel:
        content = await _read(request, context.settings, "max_body_bytes")
        if len(content) <= _SMALL_BODY:
            return self._parse(content, context.settings)
        return await run_in_threadpool(self._parse, content, context.settings)

    def _parse(self, content: bytes, settings: Settings) -> BaseModel:
        tokens = _SPARE_TOKENS + settings.max_labels * ("axes" in self.model.model_fields)
        fields = parse_object(content, long_arrays=_LONG_ARRAYS, max_depth=settings.max_json_depth, max_tokens=tokens)
        _refuse_unknown_fields(self.model, fields)
        try:
            return self.model.model_validate(fields)
        except ValidationError as error:
            raise InvalidInputError(explain(error.errors(include_url=False))) from None


def json_body(model: type[BaseModel]) -> Any:
    """For a parameter such as `body: Annotated[Model, json_body(Model)]`."""
    return Depends(JsonBody(model))


def _refuse_unknown_fields(model: type[BaseModel], fields: dict[str, Any]) -> None:
    known = list(model.model_fields)
    for name in fields:
        if name not in known:
            raise InvalidInputError(
                f"{quote(name)} is not a field of this request. Did you mean {quote(nearest(name, known))}? "
                f"The fields are {', '.join(known)}."
            )


_Key = Header(
    alias="Idempotency-Key",
    min_length=1,
    max_length=1000,
    description="Makes it safe to send this request again: a repeat with the same key gets the first answer.",
)


async def _once(request: Request, context: Caller, key: Annotated[str | None, _Key] = None) -> Once | None:
    if key is None:
        return None
    # Declared after the body, as it should be, this finds the body read under the body's own limit.
    content = await _read(request, context.settings, "max_file_bytes")
    target = orjson.dumps([request.url.path, sorted(request.query_params.multi_items(), key=lambda item: item[0])])
    if len(content) <= _SMALL_BODY:
        return Once(key, _fingerprint(target, content))
    return Once(key, await run_in_threadpool(_fingerprint, target, content))


def _fingerprint(target: bytes, content: bytes) -> str:
    if len(content) <= _CANONICAL_BODY:
        with suppress(orjson.JSONDecodeError, orjson.JSONEncodeError):
            content = orjson.dumps(orjson.loads(content), option=orjson.OPT_SORT_KEYS)
    digest = xxhash.xxh3_128(target)
    digest.update(content)
    return digest.hexdigest()


FileBody = Annotated[bytes, Depends(file_body)]
Idempotency = Annotated[Once | None, Depends(_once)]
