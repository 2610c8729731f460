"""Observations in the form that solvers work on."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from .._types import Array, Floats, Ints, Mask, Shape
from .cells import canonical, degrees_of_freedom, group_cells
from .replicates import Measurements

if TYPE_CHECKING:
    from .bundles import Bundles

# A look-up table numbers an axis faster than a sort, until the axis is this many times longer than the data.
_TABLE_RATIO = 8


@dataclass(frozen=True)
class Observations:
    """Distinct cells in lexicographic order, with their values.

    A *row* is one index of one axis, as in a factor matrix. Only rows with an observation get a number, their
    *position*, unless an axis is kept whole. So nothing grows with an axis's length. In a symmetric tensor all axes
    share one numbering, and each cell's positions rise.

    Attributes:
        rows: For each axis, the index at each position.
        positions: Shape (cells, order). Cell e has the index `rows[axis][positions[e, axis]]` on each axis.
        values: The mean of each cell's measurements. Before standardisation it was `centre + scale * values`.
        weights: The precision of each value, with a mean of about 1. None if all count alike.
        measurements: The replicates and stated errors behind the values. None if there are neither.
        _source: The observations that `select` took these from, and its mask. Their bundles are reused.
    """

    shape: Shape
    symmetric: bool
    rows: tuple[Ints, ...]
    positions: Ints
    values: Floats
    centre: float = 0.0
    scale: float = 1.0
    weights: Floats | None = None
    measurements: Measurements | None = None
    _source: "tuple[Observations, Mask] | None" = field(default=None, repr=False)

    @classmethod
    def gather(
        cls,
        shape: Shape,
        indices: Ints,
        values: Floats,
        symmetric: bool = False,
        *,
        errors: Floats | None = None,
        whole_axes: Sequence[int] = (),
    ) -> Self:
        """Group checked measurements by cell. The result does not depend on their order.

        Args:
            indices: Shape (measurements, order).
            values: Shape (measurements,).
            errors: The standard error of each value, or NaN.
            whole_axes: Axes on which every index gets a position, observed or not.
        """
        cells = canonical(indices.astype(np.int32, order="F"), symmetric)  # one axis at a time fits the cache
        order, starts = group_cells(cells)
        if len(starts) - 1 == len(order) and errors is None:  # no replicates
            means, measurements = values.take(order), None
        else:
            counts = np.diff(starts)
            # Sorting each cell's replicates makes the rounding of their sum independent of the input's order.
            keys = [values[order], np.arange(len(counts)).repeat(counts)]
            order = order[np.lexsort(keys if errors is None else [errors[order], *keys])]
            means, measurements = Measurements.average(values[order], None if errors is None else errors[order], counts)
            order = order[starts[:-1]]
        rows, positions = _number_rows(shape, cells, order, symmetric, whole_axes)
        return cls(shape, symmetric, rows, positions, means, measurements=measurements)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def order(self) -> int:
        return len(self.shape)

    @property
    def lengths(self) -> Shape:
        """The number of positions on each axis."""
        return tuple(len(rows) for rows in self.rows)

    @property
    def zero(self) -> float:
        """Where the user's 0 lies among the standardised values."""
        return -self.centre / self.scale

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
        return [bundles.select(self._source[1]) for bundles in self._source[0].bundles]

    @cached_property
    def firsts(self) -> Ints:
        """Each axis's first row in the stack of all factors, and last the stack's height."""
        return first_rows(self.lengths, self.symmetric)

    def link(self, positions: Ints) -> Array:
        """The *links* of cells: their rows in the stack of all factors, shape (cells, order)."""
        links = positions.astype(np.uint32, order="C")
        for axis in np.flatnonzero(self.firsts[:-1]):  # broadcasting along so short an axis is slower
            links[:, axis] += np.uint32(self.firsts[axis])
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
        kept = np.flatnonzero(keep)
        return replace(
            self,
            positions=self.positions.take(kept, axis=0),
            values=self.values.take(kept),
            weights=None if self.weights is None else self.weights.take(kept),
            measurements=self.measurements.select(keep) if self.measurements else None,
            _source=(self, keep),
        )

    def without(self, cells: Ints) -> Self:
        """As `select`, for all but the cells of these numbers."""
        return self.select(~np.isin(np.arange(len(self)), cells)) if len(cells) else self

    def subsample(self, keep: Mask) -> Self:
        """As `select`, for a small part of many cells: its bundles are found among its own cells."""
        return replace(self.select(keep), _source=None)

    def with_values(self, values: Floats, **fields: Any) -> Self:
        """The same cells with other values, and perhaps other `fields`. The bundles are not found again."""
        changed = replace(self, values=values, **fields)
        if "bundles" in vars(self):
            vars(changed)["bundles"] = self.bundles
        return changed


def first_rows(lengths: Shape, symmetric: bool) -> Ints:
    """Each axis's first row in the stack of all factors, and last its height. A symmetric tensor has one factor."""
    return np.array([0] * len(lengths) + [lengths[0]]) if symmetric else np.cumsum([0, *lengths])


def _number_rows(
    shape: Shape, cells: Ints, order: Ints, symmetric: bool, whole_axes: Sequence[int]
) -> tuple[tuple[Ints, ...], Ints]:
    """The `rows` and the `positions` of `cells[order]`, with the axes shared among threads."""
    from .._kernels.threads import each  # a model that only predicts needs no compiled loops

    columns, rows = np.empty((len(shape), len(order)), np.int32), {}

    def number(axis: int, axes: slice) -> None:
        """Give one numbering to `axes`: to `axis` alone, or to all axes of a symmetric tensor."""
        column = cells.T[axes].take(order, axis=1, out=columns[axes], mode="clip").reshape(-1)
        rows[axis] = np.arange(shape[axis]) if axis in whole_axes else _renumber(column, shape[axis])

    numberings = [(0, slice(None))] if symmetric else [(axis, slice(axis, axis + 1)) for axis in range(len(shape))]
    each(number, numberings, columns.size)
    return tuple(rows[0 if symmetric else axis] for axis in range(len(shape))), np.stack(list(columns), axis=1)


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
