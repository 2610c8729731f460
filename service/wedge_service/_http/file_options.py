"""The query parameters that say how to read a file, and the limits that it is read within."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from inspect import Parameter, Signature
from typing import Annotated, Any, get_args, get_type_hints

from fastapi import Depends, Query

from wedge_formats import Options, Reading

from .._context import Context
from .._heavy.errors import HeavyError
from .._limits import most_cells

_RANGES: dict[str, dict[str, Any]] = {"index_base": {"ge": 0, "le": 1}}
# The readers of these stop at a limit before its memory is spent. Other formats are left to a child.
_FORESEEABLE = ("csv", "tsv", "tns", "sptensor", "npy", "npz", "xlsx")
_LIGHT_UNPACKED_BYTES = 2**23
_FOR_NEW_TENSORS = ("tied", "targets_axis", "regular")
_FOR_VALUES = ("add_labels", "error_column", "group_column", "split", "header_rows", "label_columns")


def _options(*without: str) -> Any:
    """A dependency with a query parameter for each of the readers' options."""

    async def gather(**given: Any) -> Options:
        return Options(**given)

    hints, parameters = get_type_hints(Options, include_extras=True), []
    for option in fields(Options):
        if option.name not in without:
            kind, description = get_args(hints[option.name])
            annotation: Any = Annotated[kind, Query(description=description, **_RANGES.get(option.name, {}))]
            parameters.append(
                Parameter(option.name, Parameter.KEYWORD_ONLY, default=option.default, annotation=annotation)
            )
    gather.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    return Depends(gather)


BatchOptions = Annotated[Options, _options(*_FOR_NEW_TENSORS)]
TensorOptions = Annotated[Options, _options("add_labels")]
CellOptions = Annotated[Options, _options(*_FOR_NEW_TENSORS, *_FOR_VALUES)]


@contextmanager
def limited_reading(context: Context, format: str, options: Options, limit: str, order: int) -> Iterator[Reading]:
    """Rows are limited by the setting `limit`. A file that turns out to be large moves the request to a child."""
    settings, capped = context.settings, context.service.capped
    if not (capped or format in _FORESEEABLE):
        raise HeavyError
    unpacked = settings.max_unpacked_bytes if capped else min(settings.max_unpacked_bytes, _LIGHT_UNPACKED_BYTES)
    with context.room(most_cells(settings, limit, order), order) as rows:
        yield Reading(options=options, max_bytes=unpacked, max_rows=rows, max_labels=settings.max_labels)
