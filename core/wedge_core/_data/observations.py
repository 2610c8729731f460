"""Observations in the form that solvers work on."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from .._types import Array, Floats, Ints, Mask, Shape
from .cells import canonical, degrees_of_freedom, group_cells

if TYPE_CHECKING:
    from .bundles import Bundles

# A look-up table numbers an axis faster than a sort, until the axis is this many times longer than the data.
_TABLE_RATIO = 8


@dataclass(frozen=True)
class Observations:
    """Distinct cells with their values, numbered by observed row and scaled to a root mean square of 1.

    Only rows with an observation get a number, unless an axis is kept whole, so nothing grows with its length.
    Cell `e` is `rows[axis][positions[e, axis]]` on each axis, and its value is `scale * values[e]`.
    In a symmetric tensor all axes share one numbering and each cell's positions rise.
    """

    shape: Shape
    symmetric: bool
    rows: tuple[Ints, ...]
    positions: Ints
    values: Floats
    scale: float
    _source: "tuple[Observations, Mask] | None" = field(default=None, repr=False)

    @classmethod
    def gather(
        cls, shape: Shape, indices: Ints, values: Floats, symmetric: bool = False, whole: Sequence[int] = ()
    ) -> Self:
        """Average the replicates among checked indices and values. The result does not depend on their order.

        On the `whole` axes every index gets a number.
        """
        cells = canonical(indices.astype(np.int32, copy=False), symmetric)
        order, starts = group_cells(cells)
        peak = float(np.abs(values).max()) or 1.0  # dividing by it first keeps sums and squares finite
        merged = values[order] / peak
        if len(starts) <= len(order):
            merged = np.add.reduceat(merged, starts[:-1]) / np.diff(starts)
        size = float(np.sqrt(np.mean(merged**2))) or 1.0
        positions = cells.take(order[starts[:-1]], axis=0)
        columns = [positions.reshape(-1)] if symmetric else list(positions.T)
        rows = tuple(
            np.arange(shape[axis]) if axis in whole else _renumber(column, shape[axis])
            for axis, column in enumerate(columns)
        ) * (len(shape) // len(columns))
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

    @property
    def fills_rows(self) -> bool:
        """Whether each of the `rows` has an observation."""
        return all(counts.all() for counts in self.row_counts)

    @cached_property
    def bundles(self) -> "list[Bundles]":
        """The bundles along each axis; in a symmetric tensor, along one."""
        from .bundles import Bundles  # a model that only predicts needs no compiled loops

        if self._source is None:
            return Bundles.find_all(self.positions, self.lengths, self.symmetric)
        return [own.select(self._source[1]) for own in self._source[0].bundles]

    @cached_property
    def firsts(self) -> Ints:
        """Each axis's first row in the stack of all factors, and last the stack's height."""
        return first_rows(self.lengths, self.symmetric)

    def link(self, positions: Ints) -> Array:
        """The cells' rows in the stack, shape (cells, order)."""
        links = positions.astype(np.uint32, order="C")
        links += self.firsts[:-1].astype(np.uint32)
        return links

    def degrees_of_freedom(self, rank: int) -> int:
        """The parameters of a CP model of the observed rows."""
        return degrees_of_freedom(self.lengths, rank, self.symmetric)

    def indices(self, which: Mask | Ints | slice = slice(None)) -> Ints:
        """The tensor's own indices of some cells, shape (cells, order)."""
        return self.indices_at(self.positions[which])

    def indices_at(self, positions: Ints) -> Ints:
        return np.stack([rows[positions[:, axis]] for axis, rows in enumerate(self.rows)], axis=1)

    def select(self, keep: Mask) -> Self:
        """Some of the cells, with the same numbering and scale. Rows may be left without observations."""
        positions = self.positions.compress(keep, axis=0)
        return replace(self, positions=positions, values=self.values[keep], _source=(self, keep))


def first_rows(lengths: Shape, symmetric: bool) -> Ints:
    """Factors are stacked one below the other, and a symmetric tensor has only one."""
    return np.array([0] * len(lengths) + [lengths[0]]) if symmetric else np.cumsum([0, *lengths])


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
