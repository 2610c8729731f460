"""Find the members of a JSON object, and places to cut its arrays, without building any value.

Parsing a large body in one call holds the interpreter for as long as it takes and costs many times the body's size
in objects. The outline lets limits be checked first, and arrays be parsed a piece at a time.
"""

from dataclasses import dataclass, field

import numpy as np

from wedge_core import InvalidInputError

# Bytes looked at in one step, and so the size of a piece: about 0.2 ms of parsing.
WINDOW = 1 << 15

_QUOTE, _COMMA, _OPEN, _CLOSE = 1, 2, 3, 4
_KINDS = np.zeros(256, np.uint8)
_KINDS[list(b'",[{]}')] = _QUOTE, _COMMA, _OPEN, _OPEN, _CLOSE, _CLOSE
_KIND_OF_BYTE = _KINDS.tobytes()
_DEPTH_CHANGE = np.array([0, 0, 0, 1, -1], np.int32)


@dataclass
class Member:
    """One `"name": value` of the outermost object, as offsets into the body."""

    start: int
    stop: int = 0
    cuts: list[int] = field(default_factory=list)
    """Some of the commas between the value's own items, about a window apart."""
    length: int = 1
    """How many items the value has, if it is an array that is not empty."""
    tokens: int = 0
    """Brackets and commas at any depth: a measure of the memory that parsing the value whole would take."""


@dataclass
class Outline:
    """The members found. For malformed JSON they are wrong in a way that parsing them brings out."""

    members: list[Member]
    depth: int = 0


def outline(body: bytes, start: int, stop: int, *, max_members: int) -> Outline:
    """Outline `body[start:stop]`, the text between the outermost braces."""
    found = Outline([Member(start)])
    # Blank out the escapes that could hide or fake the end of a string. Offsets stay the same.
    text = body.replace(b"\\\\", b"__").replace(b'\\"', b"__") if b"\\" in body else body
    depth, quotes = 1, 0
    for offset in range(start, stop, WINDOW):
        kinds = np.frombuffer(text[offset : min(offset + WINDOW, stop)].translate(_KIND_OF_BYTE), np.uint8)
        places = np.flatnonzero(kinds != 0)
        kinds = kinds[places]
        is_quote = kinds == _QUOTE
        if quotes % 2 or is_quote.any():
            outside = ((quotes + np.cumsum(is_quote)) % 2 == 0) & ~is_quote
            quotes += int(is_quote.sum())
            places, kinds = places[outside], kinds[outside]
        if not len(kinds):
            continue
        depths = depth + np.cumsum(_DEPTH_CHANGE.take(kinds))
        depth, found.depth = int(depths[-1]), max(found.depth, int(depths.max()))
        is_comma = kinds == _COMMA
        separators = np.flatnonzero(is_comma & (depths == 1)).tolist()
        if len(found.members) + len(separators) > max_members:
            raise InvalidInputError("The body has far more fields than any request takes. Remove the unknown ones.")
        between_items = is_comma & (depths == 2)
        for first, last in zip([0, *separators], [*separators, len(kinds)], strict=True):
            member = found.members[-1]
            commas = places[first:last][between_items[first:last]]
            member.length += len(commas)
            member.tokens += last - first
            if len(commas) and stop - start > WINDOW:
                member.cuts.append(offset + int(commas[-1]))
            if last < len(kinds):
                member.stop = offset + int(places[last])
                found.members.append(Member(member.stop + 1))
    found.members[-1].stop = stop
    return found
