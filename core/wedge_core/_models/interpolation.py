"""Predictions between the coordinates of continuous axes.

A model is linear in each factor's row, so a spline through each factor's rows gives the tensor-product spline through
all cells. No cell shows how the values behave between the coordinates. The gap to a spline of lower degree stands for
that error.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .._data.axes import Axis
from .._data.names import Names
from .._data.similarity import is_logarithmic
from .._errors import InvalidInputError
from .._types import CHUNK_FLOATS, Floats, Ints, Shape
from .base import Model

# The highest degree that is stable on evenly spaced coordinates.
_MAX_DEGREE = 7
# On uneven coordinates the degree falls until no pattern of signs is magnified more than this (the Lebesgue constant).
_MAX_MAGNIFICATION, _SIGN_PATTERNS = 12.0, 8
# A point may lie outside the range by this share of it, which is rounding.
_SLACK = 1e-9


@dataclass(frozen=True)
class Points:
    """Checked points, shape (points, order), and the cell nearest to each."""

    axes: Sequence[Axis]
    numbers: Floats
    cells: Ints

    @classmethod
    def check(cls, shape: Shape, axes: Sequence[Axis], points: ArrayLike) -> Self:
        try:
            numbers = np.array(points, float)
        except (TypeError, ValueError):
            raise InvalidInputError(f"points must be rows of {len(shape)} numbers, one for each axis.") from None
        numbers = numbers.reshape(0, len(shape)) if numbers.shape == (0,) else numbers
        if numbers.ndim != 2 or numbers.shape[1] != len(shape):
            raise InvalidInputError(
                f"points must have one row per point and {len(shape)} columns, but has shape {numbers.shape}."
            )
        axes = axes or [Axis()] * len(shape)
        nearest = [_nearest(axes, axis, length, numbers[:, axis]) for axis, length in enumerate(shape)]
        return cls(axes, numbers, np.stack(nearest, axis=1))

    def centres(self, model: Model, *, lower_degree: bool = False) -> Floats:
        """As `Model._centres`, which is NaN where the nearest cell has a row that the model lacks."""
        readers = [self._row_reader(model, axis, lower_degree) for axis in range(len(self.axes))]
        sums, step = np.empty(len(self.cells)), max(1, CHUNK_FLOATS // model._floats_per_cell)
        for start in range(0, len(sums), step):
            chunk = slice(start, start + step)
            sums[chunk] = model._combine([read(chunk) for read in readers])
        sums[~model._link(self.cells)[1]] = np.nan
        return model._output.unwarp(sums) if model._output else sums

    def _row_reader(self, model: Model, axis: int, lower_degree: bool) -> Callable[[slice], Floats]:
        """From some of the points to their rows of one factor."""

        def rows_of_nearest(chunk: slice) -> Floats:
            return model._at(axis, self.cells[chunk, axis])

        coordinates, rows = self.axes[axis].positions, model.rows[axis]
        if not self.axes[axis].continuous or coordinates is None or len(rows) < 2:
            return rows_of_nearest
        order = np.argsort(coordinates[rows])
        knots = coordinates[rows][order]
        places = self.numbers[:, axis].clip(knots[0], knots[-1])
        if is_logarithmic(knots):
            knots, places = np.log(knots), np.log(places)
        degree = _stable_degree(knots)
        if lower_degree and degree == 1:
            return rows_of_nearest
        if lower_degree:
            degree -= 2 if degree % 2 else 1  # the next lower odd degree
        spline = _spline(knots, model.loadings[axis][order], degree)
        return lambda chunk: spline(places[chunk])


def _spline(knots: Floats, rows: Floats, degree: int) -> Callable[[Floats], Floats]:
    from scipy.interpolate import make_interp_spline  # slow to load, and only points need it

    spline: Callable[[Floats], Floats] = make_interp_spline(knots, rows, k=degree)
    return spline


def _stable_degree(knots: Floats) -> int:
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (len(knots), _SIGN_PATTERNS))
    signs[:, 0] = (-1.0) ** np.arange(len(knots))
    midpoints = (knots[1:] + knots[:-1]) / 2
    for degree in range(min(_MAX_DEGREE, len(knots) - 1), 1, -1):
        is_supported = degree % 2 or degree == len(knots) - 1  # an even degree only as one polynomial
        if is_supported and np.abs(_spline(knots, signs, degree)(midpoints)).max() <= _MAX_MAGNIFICATION:
            return degree
    return 1


def _nearest(axes: Sequence[Axis], axis: int, length: int, numbers: Floats) -> Ints:
    """The nearest index for each number. The error names the first that the axis does not have."""
    coordinates, name = axes[axis].positions, Names(axes).axis(axis)
    if not axes[axis].continuous or coordinates is None:
        is_index = (numbers >= 0) & (numbers < length) & (numbers == np.floor(numbers))
        if not is_index.all():
            row = np.argmin(is_index)
            raise InvalidInputError(
                f"points[{row}][{axis}] is {numbers[row]:g}, but axis {name} is not continuous, so it takes one of the "
                f"indices 0 to {length - 1}."
            )
        return numbers.astype(np.int64)
    order = np.argsort(coordinates)
    knots = coordinates[order]
    slack = _SLACK * (knots[-1] - knots[0])
    in_range = (numbers >= knots[0] - slack) & (numbers <= knots[-1] + slack)
    if not in_range.all():
        row = np.argmin(in_range)
        raise InvalidInputError(
            f"points[{row}][{axis}] is {numbers[row]:.12g}, outside the range of axis {name}, which is "
            f"{knots[0]:.12g} to {knots[-1]:.12g}. The model does not extrapolate."
        )
    return order[np.searchsorted((knots[1:] + knots[:-1]) / 2, numbers)]
