"""Parse a request body into its fields, leaving the long arrays to be parsed piece by piece."""

import codecs
import json
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import orjson

from wedge_core import InvalidInputError, LimitError

from ._outline import WINDOW, Member, outline

# No request has a tenth as many fields.
_MAX_MEMBERS = 128
# A piece is a window and the rest of one item. No cell or value comes near this size.
_MAX_PIECE = 32 * WINDOW
_SPACE = b" \t\r\n"
_OBJECT_START = re.compile(rb"[ \t\r\n]*\{")
_ARRAY_START = re.compile(rb'[ \t\r\n]*"(\w+)"[ \t\r\n]*:[ \t\r\n]*\[[ \t\r\n]*')


@dataclass(frozen=True)
class LongArray:
    """A JSON array whose length is known and whose items are not parsed yet."""

    name: str
    length: int
    body: bytes
    bounds: list[int]
    """The offsets of the bracket or comma before each piece, and of the closing bracket."""

    def __len__(self) -> int:
        return self.length

    def pieces(self) -> Iterator[tuple[int, list[Any]]]:
        """Yield runs of items, each with the position of its first."""
        first = 0
        for before, after in pairwise(self.bounds if self.length else []):
            if after - before > _MAX_PIECE:
                raise InvalidInputError(
                    f"{self.name} has an item of about {after - before:,} bytes, at or after {self.name}[{first}]. "
                    "Each item is one cell or one value."
                )
            items = _parse(self.body, before + 1, after, b"[]")
            if not items:
                raise _malformed(self.body, after, "a comma with no item beside it")
            yield first, items
            first += len(items)


def parse_object(body: bytes, *, long_arrays: Collection[str], max_depth: int, max_tokens: int) -> dict[str, Any]:
    """Return the fields of a JSON object. Arrays under the names in `long_arrays` become `LongArray`s."""
    start = len(codecs.BOM_UTF8) if body.startswith(codecs.BOM_UTF8) else 0
    stop = _trim(body, start, len(body))
    if stop == start:
        return {}
    opening = _OBJECT_START.match(body, start)
    if opening is None:
        raise InvalidInputError(
            'The body must be a JSON object in UTF-8, such as {"name": value}, '
            f"but it starts with {_excerpt(body, start)}."
        )
    if not body.endswith(b"}", opening.end(), stop):
        raise _malformed(body, stop, "the object does not end with '}'")
    found = outline(body, opening.end(), stop - 1, max_members=_MAX_MEMBERS)
    if found.depth > max_depth:
        raise LimitError(f"The JSON is nested {found.depth:,} levels deep, and the limit is {max_depth}.")

    fields: dict[str, Any] = {}
    for member in found.members:
        parsed: dict[str, Any]
        if array := _long_array(body, member, long_arrays):
            parsed = array
        elif (max_tokens := max_tokens - member.tokens) < 0:
            raise LimitError(f"The field that starts with {_excerpt(body, member.start)} has too many items.")
        else:
            parsed = _parse(body, member.start, member.stop, b"{}")
        if not parsed and len(found.members) > 1:
            raise _malformed(body, member.stop, "a comma with no field beside it")
        if repeated := parsed.keys() & fields.keys():
            raise InvalidInputError(f"The field {repeated.pop()!r:.80} is given twice. Send it once.")
        fields |= parsed
    return fields


def _long_array(body: bytes, member: Member, names: Collection[str]) -> dict[str, LongArray]:
    opening = _ARRAY_START.match(body, member.start, member.stop)
    if opening is None or (name := opening[1].decode()) not in names:
        return {}
    closing = _trim(body, opening.end(), member.stop) - 1
    if closing < opening.end() or body[closing] != ord("]"):
        raise _malformed(body, closing, f"{name} does not end with ']'")
    length = 0 if closing == opening.end() else member.length
    return {name: LongArray(name, length, body, [opening.end() - 1, *member.cuts, closing])}


def _trim(body: bytes, start: int, stop: int) -> int:
    """Return `stop` moved back over white space."""
    while stop > start and body[stop - 1] in _SPACE:
        tail = body[max(start, stop - WINDOW) : stop]
        stop -= len(tail) - len(tail.rstrip(_SPACE))
    return stop


def _parse(body: bytes, start: int, stop: int, brackets: bytes) -> Any:
    text = brackets[:1] + body[start:stop] + brackets[1:]
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        pass
    # The standard parser lets NaN, Infinity and lone surrogates through, to checks that can name their field and row.
    try:
        return json.loads(text.decode(), parse_int=lambda digits: int(digits) if len(digits) < 20 else float(digits))
    except UnicodeDecodeError as error:
        raise _malformed(body, start - 1 + error.start, "the text is not UTF-8") from None
    except json.JSONDecodeError as error:
        offset = start - 1 + len(error.doc[: error.pos].encode())
        raise _malformed(body, offset, error.msg.removesuffix(" at").lower()) from None


def _malformed(body: bytes, offset: int, cause: str) -> InvalidInputError:
    line, column = body.count(b"\n", 0, offset) + 1, offset - body.rfind(b"\n", 0, offset)
    return InvalidInputError(
        f"The body is not valid JSON at line {line}, column {column}, near {_excerpt(body, max(0, offset - 15))}: "
        f"{cause}."
    )


def _excerpt(body: bytes, start: int) -> str:
    return repr(body[start : start + 30].decode(errors="replace").strip())
