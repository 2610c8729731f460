"""Arrays, data frames and paths as the files that the service reads and writes."""

import io
import os
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InvalidInputError
from .generated.types import File

PathLike: TypeAlias = str | os.PathLike[str]
#: A path, a list of paths, a file's bytes, or a pandas or Polars data frame.
Source: TypeAlias = PathLike | Sequence[PathLike] | bytes | Any
Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

_FORMATS = ("csv", "tsv", "xlsx", "parquet", "npy", "npz", "tns", "sptensor", "ktensor", "mat", "nc")
_ENDINGS = {name: name for name in _FORMATS} | {"nc4": "nc", "cdf": "nc"}


def format_of(path: PathLike, given: str | None = None) -> Any:
    """The format given, or else the one that the name ends in, as in `a.csv`, `a.tns.gz` or `a.sptensor.txt`."""
    endings = [ending.lower().removeprefix(".") for ending in reversed(Path(path).suffixes)]
    found = given or next((_ENDINGS[own] for own in endings if own in _ENDINGS), "csv" if "txt" in endings else None)
    found = found or ("zip" if "zip" in endings else None)
    if found is None:
        raise InvalidInputError(f"The name {Path(path).name!r} tells no format. Give one of {', '.join(_FORMATS)}.")
    return found


def upload_of(source: Source, format: str | None, options: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of a generated function that sends this source."""
    if isinstance(source, str | os.PathLike):
        content, format = Path(source).read_bytes(), format_of(source, format)
    elif isinstance(source, list | tuple) and source and all(isinstance(own, str | os.PathLike) for own in source):
        content, format = _zipped(source, format), "zip"
    elif isinstance(source, bytes) and format is not None:
        content = source
    elif hasattr(source, "write_parquet"):
        cast(Any, source).write_parquet(file := io.BytesIO())
        content, format = file.getvalue(), "parquet"
    elif hasattr(source, "to_csv"):  # pandas needs no further package for this format
        named = any(name is not None for name in cast(Any, source).index.names)
        content, format = cast(Any, source).to_csv(index=named).encode(), "csv"
    else:
        raise InvalidInputError("Give a path, a pandas or Polars data frame, or a file's bytes with its format.")
    given = {name: value for name, value in options.items() if value is not None}
    return {"body": File(io.BytesIO(content)), "format_": format, **given}


def _zipped(paths: Sequence[PathLike], format: str | None) -> bytes:
    """Several files as one archive. One whose name does not tell the given format gains that ending."""
    whole = [Path(os.path.normpath(Path(path).absolute())) for path in paths]
    if len(set(whole)) < len(whole):
        raise InvalidInputError(f"The file {max(whole, key=whole.count).name!r} is given twice. Give each once.")
    folder, file = os.path.commonpath([path.parent for path in whole]), io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for path in whole:
            ending = f".{format}" if format and path.suffix != f".{format}" else ""
            archive.writestr(path.relative_to(folder).as_posix() + ending, path.read_bytes())
    return file.getvalue()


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
