"""The stored form of plans, models and results: a flat mapping of names to plain arrays, with a version."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._errors import InvalidInputError
from .._types import Array

FORMAT_VERSION = 3


def write_header(**fields: object) -> dict[str, Array]:
    """Scalars and text as one array of JSON bytes."""
    return {"header": np.frombuffer(json.dumps({"format": FORMAT_VERSION, **fields}).encode(), np.uint8)}


def read_header(arrays: Mapping[str, Array]) -> dict[str, Any]:
    """The fields given to `write_header`."""
    if "header" not in arrays:
        raise InvalidInputError("These arrays have no header, so to_arrays() did not write them.")
    fields: dict[str, Any] = json.loads(arrays["header"].tobytes())
    if (version := fields.pop("format")) > FORMAT_VERSION:
        raise InvalidInputError(f"These arrays have format {version}, from a later release. Upgrade to read them.")
    return fields


def nest(prefix: str, arrays: Mapping[str, Array]) -> dict[str, Array]:
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def unnest(prefix: str, arrays: Mapping[str, Array]) -> dict[str, Array]:
    return {name.removeprefix(f"{prefix}."): arrays[name] for name in arrays if name.startswith(f"{prefix}.")}


def nest_list(prefix: str, arrays: Iterable[Array]) -> dict[str, Array]:
    return {f"{prefix}.{number}": array for number, array in enumerate(arrays)}


def unnest_list(prefix: str, arrays: Mapping[str, Array]) -> tuple[Array, ...]:
    items = unnest(prefix, arrays)
    return tuple(items[str(number)] for number in range(len(items)))
