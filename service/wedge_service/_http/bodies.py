"""Request bodies: read within a limit, parsed off the event loop, and fingerprinted for idempotency."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any

import orjson
import xxhash
from fastapi import Depends, Header, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import ValidationError

from wedge_core import InvalidInputError
from wedge_formats import Content, nearest, quote
from wedge_store import Once, Settings

from .._heavy.errors import HeavyError
from .._heavy.spool import append
from .._json import parse_object
from .._limits import check_limit
from .._schemas.fields import RequestBody
from .access import Caller
from .problems import explain

# Up to here, handing a body to a thread costs more than parsing it.
_SMALL_BODY = 1 << 13
# Up to here, a repeat that differs only in spacing or in the order of fields counts as the same request.
_CANONICAL_BODY = 1 << 18
# Parsed, this is up to some 50 MB of objects.
_LIGHT_BODY = 1 << 21
# Commas and brackets that a body may have besides those of its labels and long arrays.
_SPARE_TOKENS = 100_000


async def _read(request: Request, settings: Settings, limit: str) -> Content:
    """The body, read once. One that is too large is refused by its declared length, or when the limit is passed.

    A large body goes to a file as it comes, and only a child reads that.
    """
    if hasattr(request.state, "content"):
        read: Content = request.state.content
        return read
    remedy = "Send it in several parts" + (", or as a file." if limit == "max_body_bytes" else ".")
    check_limit(settings, limit, int(request.headers.get("content-length", 0)), "The body has {:,} bytes", remedy)
    if (coding := request.headers.get("content-encoding", "identity")) != "identity":
        raise InvalidInputError(f"Content-Encoding: {quote(coding)} is not supported. Send the body as it is.")
    spool, held, size, path = request.app.state.spool, bytearray(), 0, None
    async for chunk in request.stream():
        held += chunk
        size += len(chunk)
        check_limit(settings, limit, size, "The body has at least {:,} bytes", remedy)
        if len(held) > _LIGHT_BODY:
            path = path or request.state.files.enter_context(spool.file())
            spool.reserve(path, len(held))
            await run_in_threadpool(append, path, held)
            held.clear()
    request.state.content = content = path or bytes(held)
    if path is not None:
        await run_in_threadpool(append, path, held)
        raise HeavyError
    return content


async def file_body(request: Request, context: Caller) -> Content:
    return await _read(request, context.settings, "max_file_bytes")


@dataclass(frozen=True)
class JsonBody:
    """A dependency that gives the body as a `model`, whatever its Content-Type. `_spec` documents it."""

    model: type[RequestBody]

    async def __call__(self, request: Request, context: Caller) -> RequestBody:
        content = await _read(request, context.settings, "max_body_bytes")
        if isinstance(content, bytes) and len(content) <= _SMALL_BODY:
            return self._parse(content, context.settings)
        return await run_in_threadpool(self._parse, content, context.settings)

    def _parse(self, content: Content, settings: Settings) -> RequestBody:
        fields = parse_object(
            content if isinstance(content, bytes) else content.read_bytes(),
            long_arrays=self.model.long_arrays,
            max_depth=settings.max_json_depth,
            max_tokens=_SPARE_TOKENS + self.model.tokens_per_label * settings.max_labels,
        )
        _refuse_unknown_fields(self.model, fields)
        try:
            return self.model.model_validate(fields)
        except ValidationError as error:
            raise InvalidInputError(explain(error.errors(include_url=False))) from None


def json_body(model: type[RequestBody]) -> Any:
    """For a parameter such as `body: Annotated[Model, json_body(Model)]`."""
    return Depends(JsonBody(model))


def _refuse_unknown_fields(model: type[RequestBody], fields: dict[str, Any]) -> None:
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
    if isinstance(content, bytes) and len(content) <= _SMALL_BODY:
        return Once(key, _fingerprint(target, content))
    return Once(key, await run_in_threadpool(_fingerprint, target, content))


def _fingerprint(target: bytes, content: Content) -> str:
    digest = xxhash.xxh3_128(target)
    if not isinstance(content, bytes):
        with content.open("rb") as file:
            while piece := file.read(_LIGHT_BODY):
                digest.update(piece)
        return digest.hexdigest()
    if len(content) <= _CANONICAL_BODY:
        with suppress(orjson.JSONDecodeError, orjson.JSONEncodeError):
            content = orjson.dumps(orjson.loads(content), option=orjson.OPT_SORT_KEYS)
    digest.update(content)
    return digest.hexdigest()


FileBody = Annotated[Content, Depends(file_body)]
Idempotency = Annotated[Once | None, Depends(_once)]
