"""Write answers that hold NumPy arrays, a piece at a time, so that other requests are served meanwhile."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import orjson
from fastapi import Response
from numpy.typing import NDArray

from wedge_formats import Axis, to_labels

# Numbers written by one call: about 0.2 ms during which no other thread can run.
_PIECE = 1 << 12
# An answer is held twice over, in pieces and joined, where a number that is worked on costs some 64 bytes.
_NUMBER_BYTES, _BYTES_PER_WEIGHT = 12, 32


@dataclass(frozen=True)
class Items:
    """A JSON array whose Python objects are made by `between(start, stop)` and never exist all at once."""

    count: int
    between: Callable[[int, int], list[Any]]


def array_answer(fields: Mapping[str, Any]) -> Response:
    """A JSON object whose fields may be arrays, `Items`, or lists and mappings of them. NaN is written as null."""
    return Response(b"".join(_write(fields)), media_type="application/json")


def cell_fields(cells: NDArray[np.int64], axes: Sequence[Axis] | None) -> dict[str, Any]:
    """The field `indices`, and if axes are given, `labels`."""
    if axes is None:
        return {"indices": cells}
    return {"indices": cells, "labels": Items(len(cells), lambda start, stop: to_labels(axes, cells[start:stop]))}


def written_size(count: int, width: int, axes: Sequence[Axis] | None = None) -> float:
    """The weight, in numbers, of writing out `count` rows of `width` numbers, and with axes the cells' labels too."""
    label_bytes = sum(max(map(len, axis.labels or ("",))) for axis in axes or ())
    return count * (width * _NUMBER_BYTES + label_bytes) / _BYTES_PER_WEIGHT


def _write(value: Any) -> Iterator[bytes]:
    if isinstance(value, Mapping):
        yield b"{"
        for position, (name, field) in enumerate(value.items()):
            yield b"," * (position > 0) + orjson.dumps(name) + b":"
            yield from _write(field)
        yield b"}"
    elif isinstance(value, Items):
        yield from _write_runs(value.count, _PIECE // 8, value.between)
    elif isinstance(value, np.ndarray) and value.size == 0:
        yield orjson.dumps(value.tolist())
    elif isinstance(value, np.ndarray) and value.size <= _PIECE * len(value):
        rows = _PIECE * len(value) // value.size
        yield from _write_runs(len(value), rows, lambda start, stop: np.ascontiguousarray(value[start:stop]))
    elif isinstance(value, np.ndarray | list):
        yield b"["
        for position, item in enumerate(value):
            yield b"," * (position > 0)
            yield from _write(item)
        yield b"]"
    else:
        yield orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)


def _write_runs(count: int, step: int, between: Callable[[int, int], Any]) -> Iterator[bytes]:
    yield b"["
    for start in range(0, count, step):
        run = orjson.dumps(between(start, min(start + step, count)), option=orjson.OPT_SERIALIZE_NUMPY)
        yield b"," * (start > 0) + run[1:-1]
    yield b"]"
