"""Turn the long arrays of a body into NumPy arrays, naming the first item that is wrong."""

import json
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wedge_core import InvalidInputError
from wedge_formats import Axis, quote

from ._document import LongArray

_VALUE_TYPES = {float, int, type(None)}
# As for a label.
_LONGEST_NAME = 1000


def read_cells(array: LongArray, axes: Sequence[Axis], remedy: str = "") -> NDArray[np.int64]:
    """Read the field `indices`, or the field `labels`, which has indices only on axes without labels.

    `remedy` ends the message about an unknown label.
    """
    cells = np.empty((len(array), len(axes)), np.int64)
    for first, rows in array.pieces():
        _check_rows(array.name, first, rows, len(axes))
        if array.name == "labels":
            columns = [
                _look_up(first, mode, column, axes[mode], remedy) for mode, column in enumerate(zip(*rows, strict=True))
            ]
            rows = list(zip(*columns, strict=True))
        cells[first : first + len(rows)] = _to_array(array.name, first, rows, axes)
    return cells


def read_points(array: LongArray, axes: Sequence[Axis]) -> NDArray[np.float64]:
    """Read the field `points`. A label becomes its coordinate on a continuous axis, and its index on the others."""
    points = np.empty((len(array), len(axes)))
    for first, rows in array.pieces():
        _check_rows(array.name, first, rows, len(axes))
        for mode, column in enumerate(zip(*rows, strict=True)):
            if not set(map(type, column)) <= {int, float}:
                places = (f"points[{first + row}][{mode}]" for row in range(len(column)))
                column = tuple(
                    _point_number(item, axes[mode], place) for item, place in zip(column, places, strict=True)
                )
            points[first : first + len(rows), mode] = column
    return points


def _point_number(item: Any, axis: Axis, place: str) -> float:
    if type(item) in (int, float):
        return float(item)
    if type(item) is not str or axis.labels is None:
        expected = "a coordinate" if axis.continuous else "an index"
        raise InvalidInputError(f"{place}: {_show(item)} is not a number. Give {expected} of axis {quote(axis.name)}.")
    index = axis.index(item, place)
    return float(axis.positions[index]) if axis.continuous else index


def read_values(array: LongArray) -> NDArray[np.float64]:
    """Read measured values. A null becomes NaN."""
    values = np.empty(len(array))
    for first, items in array.pieces():
        if set(map(type, items)) <= _VALUE_TYPES:
            piece = values[first : first + len(items)]
            piece[:] = np.array(items, np.float64)
            wrong = [row for row in np.flatnonzero(~np.isfinite(piece)).tolist() if items[row] is not None]
        else:
            wrong = [row for row, item in enumerate(items) if type(item) not in _VALUE_TYPES]
        if wrong:
            raise InvalidInputError(
                f"{array.name}[{first + wrong[0]}]: {_show(items[wrong[0]])} is not a finite number. "
                "Send a number, or null for a cell that could not be measured."
            )
    return values


def read_errors(array: LongArray, values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Read the standard error of each value. Beside a null value, any number or null is ignored, and becomes NaN."""
    errors = np.empty(len(array))
    for first, items in array.pieces():
        rows = slice(first, first + len(items))
        if set(map(type, items)) <= _VALUE_TYPES:
            errors[rows] = np.array(items, np.float64)
            usable = np.isfinite(errors[rows]) & (errors[rows] > 0)
            wrong = np.flatnonzero(~usable & ~np.isnan(values[rows])).tolist()
        else:
            wrong = [row for row, item in enumerate(items) if type(item) not in _VALUE_TYPES]
        if wrong:
            raise InvalidInputError(
                f"{array.name}[{first + wrong[0]}]: {_show(items[wrong[0]])} is not a positive finite number. "
                "Send the value's standard error, in its units. Values that have none go in a batch without errors."
            )
    errors[np.isnan(values)] = np.nan
    return errors


def read_groups(array: LongArray) -> list[str | None]:
    """Read the name of each value's group, or None. Equal names share one string."""
    groups: list[str | None] = []
    names: dict[str | None, str | None] = {None: None}
    for first, items in array.pieces():
        for row, item in enumerate(items, first):
            if not (isinstance(item, str | None) and item in names):
                names[item] = _group_name(item, f"{array.name}[{row}]")
            groups.append(names[item])
    return groups


def _group_name(item: object, place: str) -> str:
    if not (isinstance(item, str) and 0 < len(item.strip()) <= _LONGEST_NAME and item.isprintable()):
        raise InvalidInputError(
            f"{place}: {_show(item)} is not the name of a group. "
            f"Send a string of 1 to {_LONGEST_NAME:,} printable characters, or null for a value of no group."
        )
    return item.strip()


def _check_rows(name: str, first: int, rows: list[Any], order: int) -> None:
    if set(map(type, rows)) != {list} or set(map(len, rows)) != {order}:
        row = next(row for row, cell in enumerate(rows) if type(cell) is not list or len(cell) != order)
        raise InvalidInputError(
            f"{name}[{first + row}]: {_show(rows[row])} is not a cell. Give a list of {order} items, one for each axis."
        )


def _look_up(first: int, mode: int, column: Sequence[Any], axis: Axis, remedy: str) -> Sequence[Any]:
    if axis.labels is None:
        return column
    if set(map(type, column)) != {str}:
        row = next(row for row, item in enumerate(column) if type(item) is not str)
        raise InvalidInputError(
            f"labels[{first + row}][{mode}]: {_show(column[row])} is not a string, and axis {quote(axis.name)} has "
            "labels. Put the label in quotes, or send positions in the field 'indices'."
        )
    found = {label: axis.match(label) for label in dict.fromkeys(column)}
    for label, index in found.items():
        if index is None:
            raise InvalidInputError(f"labels[{first + column.index(label)}][{mode}]: {axis.unknown(label)}{remedy}")
    return list(map(found.__getitem__, column))


def _to_array(name: str, first: int, rows: Sequence[Sequence[Any]], axes: Sequence[Axis]) -> NDArray[np.float64]:
    items = list(chain.from_iterable(rows))
    if set(map(type, items)) <= {int, float}:
        # Floats hold every valid index exactly, and any integer that a parser lets through without overflow.
        cells = np.array(items, np.float64).reshape(len(rows), len(axes))
        valid = ((cells >= 0) & (cells < [axis.size for axis in axes]) & (cells == np.floor(cells))).ravel()
        if valid.all():
            return cells
        position = int(valid.argmin())
    else:
        position = next(position for position, item in enumerate(items) if type(item) not in (int, float))
    row, mode = divmod(position, len(axes))
    item, axis = items[position], axes[mode]
    hint = " Labels go in the field 'labels'." if type(item) is str and axis.labels is not None else ""
    raise InvalidInputError(
        f"{name}[{first + row}][{mode}]: {_show(item)} in row {first + row} is not an index of axis {mode} "
        f"({quote(axis.name)}). Give a whole number from 0 to {axis.size - 1}.{hint}"
    )


def _show(item: object) -> str:
    text = json.dumps(item, ensure_ascii=False)
    return text if len(text) <= 60 else text[:60] + "…"
