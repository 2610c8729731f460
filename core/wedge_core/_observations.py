"""Observations in the form that solvers work on."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ._cells import canonical, degrees_of_freedom, group_cells
from ._types import Floats, Ints, Mask, Shape

# A look-up table numbers an axis faster than a sort, until the axis is this many times longer than the data.
_TABLE_RATIO = 8


@dataclass(frozen=True)
class Observations:
    """Distinct cells with their values, numbered by observed row and scaled to a root mean square of 1.

    Only rows with an observation get a number, so nothing grows with the length of an axis.
    Cell `e` is `rows[axis][positions[e, axis]]` on each axis, and its value is `scale * values[e]`.
    In a symmetric tensor all axes share one numbering and each cell's positions rise.
    """

    shape: Shape
    symmetric: bool
    rows: tuple[Ints, ...]
    positions: Ints
    values: Floats
    scale: float

    @classmethod
    def gather(cls, shape: Shape, indices: Ints, values: Floats, symmetric: bool = False) -> Self:
        """Average the replicates among checked indices and values. The result does not depend on their order."""
        cells = canonical(indices.astype(np.int32, copy=False), symmetric)
        order, starts = group_cells(cells)
        peak = float(np.abs(values).max()) or 1.0  # dividing by it first keeps sums and squares finite
        merged = values[order] / peak
        if len(starts) <= len(order):
            merged = np.add.reduceat(merged, starts[:-1]) / np.diff(starts)
        size = float(np.sqrt(np.mean(merged**2))) or 1.0
        positions = cells.take(order[starts[:-1]], axis=0)
        if symmetric:
            rows = (_renumber(positions.reshape(-1), shape[0]),) * len(shape)
        else:
            rows = tuple(_renumber(positions[:, axis], length) for axis, length in enumerate(shape))
        return cls(shape, symmetric, rows, positions, merged / size, peak * size)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def order(self) -> int:
        return len(self.shape)

    @property
    def lengths(self) -> Shape:
        """The number of observed rows on each axis."""
        return tuple(len(rows) for rows in self.rows)

    @cached_property
    def row_counts(self) -> tuple[Ints, ...]:
        """For each axis, the number of observations in each of its `rows`."""
        if self.symmetric:
            return (np.bincount(self.positions.ravel(), minlength=self.lengths[0]),) * self.order
        return tuple(np.bincount(self.positions[:, axis], minlength=n) for axis, n in enumerate(self.lengths))

    def degrees_of_freedom(self, rank: int) -> int:
        """The parameters of a CP model of the observed rows."""
        return degrees_of_freedom(self.lengths, rank, self.symmetric)

    def indices(self, which: Mask | Ints | slice = slice(None)) -> Ints:
        """The tensor's own indices of some cells, shape (cells, order)."""
        positions = self.positions[which]
        return np.stack([rows[positions[:, axis]] for axis, rows in enumerate(self.rows)], axis=1)

    def select(self, keep: Mask) -> Self:
        """Some of the cells, with the same numbering and scale. Rows may be left without observations."""
        return replace(self, positions=self.positions.compress(keep, axis=0), values=self.values[keep])


def _renumber(column: Ints, length: int) -> Ints:
    """Replace each index, in place, by its position among the distinct ones, and return those."""
    if length > _TABLE_RATIO * len(column):
        rows, column[:] = np.unique(column, return_inverse=True)
        return rows.astype(np.int64)
    seen = np.zeros(length, bool)
    seen[column] = True
    if not seen.all():
        column[:] = (np.cumsum(seen, dtype=np.int32) - 1)[column]
    return np.flatnonzero(seen)
