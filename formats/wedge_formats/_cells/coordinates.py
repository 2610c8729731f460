"""Columns that hold an axis's coordinates, in place of its labels or indices."""

import numpy as np

from wedge_core import InvalidInputError

from .._labels import Axis
from .._numbers import read_numbers
from .._reading import Array, Reading
from .._tables.columns import NUMBER, Column
from .._tables.table import Table
from .._words import name_key, quote
from .matching import UNKNOWN, index_header

# A number names a coordinate if it has that one's first six digits, and is much nearer to it than to any other.
_ROUNDING, _SHARE_OF_GAP = 1e-5, 0.01


def coordinate_header(axis: Axis) -> str:
    """The header that says that a column holds coordinates."""
    return f"{axis.name}_coordinate"


def has_coordinates(axis: Axis) -> bool:
    return axis.continuous or axis.coordinates is not None


def grid_indices(axis: Axis, numbers: Array) -> Array:
    """The index whose coordinate each number is, or UNKNOWN."""
    grid, first = np.unique(axis.positions, return_index=True)
    nearest = np.searchsorted((grid[1:] + grid[:-1]) / 2, numbers)
    gap = np.diff(grid).min(initial=np.inf)
    # A grid that was computed has a number such as 1e-17 in place of zero.
    tolerance = np.minimum(_ROUNDING * np.maximum(np.abs(grid[nearest]), _ROUNDING * np.ptp(grid)), _SHARE_OF_GAP * gap)
    return np.where(np.abs(numbers - grid[nearest]) <= tolerance, first[nearest], UNKNOWN)


class AxisColumn:
    """The column of one axis. Only the `needed` rows count."""

    def __init__(self, table: Table, mode: int, axis: Axis, needed: Array, reading: Reading) -> None:
        self._table, self._column = table, table.columns[mode]
        self._axis, self._needed, self._options = axis, needed, reading.options

    def declares_coordinates(self) -> bool:
        """Whether the header or the axis says that the column holds coordinates."""
        if not has_coordinates(self._axis):
            return False
        by_default = self._axis.goes_by_coordinates and not self._declares_indices()
        return by_default or self._is_headed(coordinate_header(self._axis))

    def holds_coordinates(self) -> bool:
        """The same, or else whether the cells say so. Numbers that can be read in two ways are refused."""
        axis = self._axis
        if self.declares_coordinates():
            return True
        if not has_coordinates(axis) or self._declares_indices() or self._holds_labels():
            return False
        numbers = self._numbers()[self._needed]
        if np.isnan(numbers).any():
            return False
        if axis.continuous:
            spelled = Axis(axis.name, axis.size, axis.labels).positions
            if len(spelled) and not np.allclose(spelled, axis.positions, _ROUNDING, 0):
                raise InvalidInputError(
                    f"Column {quote(self._column.header)} holds numbers that are no labels, and the axis's labels "
                    f"differ from its coordinates. If they are coordinates, head it {quote(coordinate_header(axis))}."
                )
            return True
        as_coordinates, as_indices = grid_indices(axis, numbers), numbers - (self._options.index_base or 0)
        if (as_coordinates == UNKNOWN).any() or np.array_equal(as_coordinates, as_indices):
            return False
        if np.isin(as_indices, np.arange(axis.size)).all():
            raise InvalidInputError(
                f"Column {quote(self._column.header)} may hold the indices or the coordinates of its axis, which name "
                f"different cells. Head it {quote(index_header(axis))} or {quote(coordinate_header(axis))}."
            )
        return True

    def coordinates(self) -> Array:
        """Each row's number, which must lie within the axis's range."""
        numbers, positions = self._numbers(), self._axis.positions
        self._refuse(np.isnan(numbers), f"is not a number. Give a coordinate of axis {quote(self._axis.name)}.")
        low, high = positions.min(), positions.max()
        outside = ((numbers < low) | (numbers > high)) & (grid_indices(self._axis, numbers) == UNKNOWN)
        self._refuse(outside, f"is outside the range of axis {quote(self._axis.name)}, {low:.12g} to {high:.12g}.")
        return np.asarray(numbers.clip(low, high))

    def indices(self) -> Array:
        """The index of each row's coordinate, or UNKNOWN in a row that is not needed."""
        axis = self._axis
        indices = grid_indices(axis, self._numbers())
        remedy = f"If the column holds indices, head it {quote(index_header(axis))}."
        self._refuse(indices == UNKNOWN, f"is not one of the coordinates of axis {quote(axis.name)}. {remedy}")
        grid, counts = np.unique(axis.positions, return_counts=True)
        shared = np.isin(axis.positions[indices], grid[counts > 1])
        self._refuse(shared, f"is the coordinate of several indices of axis {quote(axis.name)}. Give the index.")
        return indices

    def _is_headed(self, header: str) -> bool:
        return name_key(self._column.header) == name_key(header)

    def _declares_indices(self) -> bool:
        return self._options.labels is False or self._is_headed(index_header(self._axis))

    def _holds_labels(self) -> bool:
        if self._axis.labels is None:
            return False
        texts = self._column.texts.filter(self._column.used(self._needed))
        return all(self._axis.match(text) is not None for text in texts)

    def _numbers(self) -> Array:
        """NaN for text. The table's decimal mark goes first, unless the other one reads more of the column."""
        first = self._options.decimal or self._table.decimal or "point"
        marks = [first] if self._options.decimal else [first, "comma" if first == "point" else "point"]
        readings = [_read(self._column, mark) for mark in marks]
        return min(readings, key=lambda numbers: np.isnan(numbers[self._needed]).sum())

    def _refuse(self, rows: Array, problem: str) -> None:
        if (wrong := rows & self._needed).any():
            raise InvalidInputError(f"{self._table.cell(wrong, self._column)} {problem}")


def _read(column: Column, decimal: str) -> Array:
    numbers = read_numbers(column.texts.str.strip_chars(), decimal).to_numpy()[column.codes]
    if len(column.numbers):
        np.copyto(numbers, column.numbers, where=column.codes == NUMBER)
    return np.asarray(numbers)
