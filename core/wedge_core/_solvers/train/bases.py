"""Functions along an axis, orthonormal in the mean over its rows. The first is the constant."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft

from ..._data.axes import Axis
from ..._data.similarity import is_logarithmic
from ..._types import Floats, Ints

_MAX_DEGREE = 63


@dataclass(frozen=True, eq=False)
class Basis:
    """Polynomials of rising degree in a continuous axis's coordinate, or all cosines on a plain axis.

    Attributes:
        polynomials: Their values, shape (rows, degrees). None on a plain axis.
    """

    length: int
    polynomials: Floats | None

    @classmethod
    def of(cls, axis: Axis, rows: Ints, *, on_logarithms: bool) -> Self:
        if not axis.continuous or axis.positions is None:
            return cls(len(rows), None)
        coordinates = axis.positions[rows]
        if on_logarithms or is_logarithmic(coordinates):
            coordinates = np.log(coordinates)
        return cls(len(rows), _orthonormal_polynomials(coordinates))

    @property
    def size(self) -> int:
        return self.length if self.polynomials is None else self.polynomials.shape[1]

    def coefficients(self, values: Floats, count: int) -> Floats:
        """The first `count` of them, for functions that are given by their values along the first axis."""
        if self.polynomials is None:
            return np.asarray(fft.dct(values, axis=0, norm="ortho")[:count] / np.sqrt(self.length))
        flat = self.polynomials[:, :count].T @ values.reshape(self.length, -1) / self.length
        return flat.reshape(count, *values.shape[1:])

    def values(self, coefficients: Floats) -> Floats:
        """The inverse of that."""
        if self.polynomials is None:
            return np.ascontiguousarray(
                fft.idct(coefficients, n=self.length, axis=0, norm="ortho") * np.sqrt(self.length)
            )
        flat = self.polynomials[:, : len(coefficients)] @ coefficients.reshape(len(coefficients), -1)
        return flat.reshape(self.length, *coefficients.shape[1:])


def _orthonormal_polynomials(coordinates: Floats) -> Floats:
    """By Arnoldi's iteration, which stays stable where a Vandermonde matrix does not (Brubeck et al., 2021)."""
    count = len(coordinates)
    centred = coordinates - (coordinates.min() + coordinates.max()) / 2
    centred = centred / (np.abs(centred).max() or 1.0)
    columns = np.ones((count, min(count, _MAX_DEGREE + 1)))
    for degree in range(1, columns.shape[1]):
        column, lower = centred * columns[:, degree - 1], columns[:, :degree]
        for _ in range(2):  # the second pass removes the rounding of the first
            column = column - lower @ (column @ lower) / count
        columns[:, degree] = column / np.sqrt(np.mean(column**2))
    return columns
