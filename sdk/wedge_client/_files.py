"""Arrays, data frames and paths as the files that the service reads and writes."""

import io
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InvalidInputError
from .generated.types import File

PathLike: TypeAlias = str | os.PathLike[str]
#: A path, a file's bytes, or a pandas or Polars data frame.
Source: TypeAlias = PathLike | bytes | Any
Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

_FORMATS = ("csv", "tsv", "xlsx", "parquet", "npy", "npz", "tns", "sptensor", "ktensor", "mat", "nc")
_ENDINGS = {name: name for name in _FORMATS} | {"nc4": "nc", "cdf": "nc"}


def format_of(path: PathLike, given: str | None = None) -> Any:
    """The format given, or else the one that the name ends in, as in `a.csv`, `a.tns.gz` or `a.sptensor.txt`."""
    endings = [ending.lower().removeprefix(".") for ending in reversed(Path(path).suffixes)]
    found = given or next((_ENDINGS[own] for own in endings if own in _ENDINGS), "csv" if "txt" in endings else None)
    if found is None:
        raise InvalidInputError(f"The name {Path(path).name!r} tells no format. Give one of {', '.join(_FORMATS)}.")
    return found


def upload_of(source: Source, format: str | None, options: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of a generated function that sends this source."""
    if isinstance(source, str | os.PathLike):
        content, format = Path(source).read_bytes(), format_of(source, format)
    elif isinstance(source, bytes) and format is not None:
        content = source
    elif hasattr(source, "write_parquet"):
        source.write_parquet(file := io.BytesIO())
        content, format = file.getvalue(), "parquet"
    elif hasattr(source, "to_csv"):  # pandas needs no further package for this format
        named = any(name is not None for name in cast(Any, source).index.names)
        content, format = source.to_csv(index=named).encode(), "csv"
    else:
        raise InvalidInputError("Give a path, a pandas or Polars data frame, or a file's bytes with its format.")
    given = {name: value for name, value in options.items() if value is not None}
    return {"body": File(io.BytesIO(content)), "format_": format, **given}


def pack(**arrays: NDArray[Any]) -> File:
    np.savez(file := io.BytesIO(), allow_pickle=False, **arrays)
    file.seek(0)
    return File(file)


def unpack(file: File) -> dict[str, NDArray[Any]]:
    with np.load(file.payload, allow_pickle=False) as arrays:
        return dict(arrays)


def save(file: File, path: PathLike) -> Path:
    Path(path).write_bytes(file.payload.read())
    return Path(path)


def numbers(name: str, given: ArrayLike) -> NDArray[Any]:
    """An array for the service to check. None becomes NaN."""
    try:
        array = np.asarray(given)
        if array.dtype.kind == "O":
            array = array.astype(np.float64)
    except (ValueError, TypeError):
        array = np.zeros(0, str)
    if array.dtype.kind not in "iuf":
        raise InvalidInputError(f"{name} must be an array of real numbers. Send labels in a data frame or a file.")
    return array


def measured_values(name: str, given: ArrayLike) -> NDArray[Any]:
    """As `numbers`, with True and False as 1 and 0."""
    with suppress(ValueError, TypeError):
        if (array := np.asarray(given)).dtype.kind == "b":
            return array.astype(np.uint8)
        given = array
    return numbers(name, given)


def narrowed(indices: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers in the fewest bytes."""
    if indices.dtype.kind == "f" or not indices.size or indices.min() < 0:
        return indices
    return indices.astype(np.min_scalar_type(indices.max()), copy=False)
