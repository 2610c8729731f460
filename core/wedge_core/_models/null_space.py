"""Changes of a CP model's factors that no observation notices. A cell that moves with them is not identified."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._types import Array, Floats, Ints, Mask

#: A cell is unidentified if a direction moves it by this much, relative to the length of its gradient.
MIN_DERIVATIVE = 1e-3
# Added to a squared gradient, of usual size 1, so that rounding does not move a cell whose factors are zero.
_GRADIENT_FLOOR = 1e-2
_CHUNK = 4096


@dataclass(frozen=True, eq=False)
class JacobianNullSpace:
    """A few random directions d with J d = 0, where J is the Jacobian of the observed cells by the factors.

    Attributes:
        factors: Stacked, shape (rows, rank): the point at which J is taken.
        signs: Of the terms, shape (rank,).
        directions: Shape (rows, directions, rank).
        exempt: Rows with fewer cells than terms. Their cells get wide intervals instead of nulls.
    """

    factors: Floats
    signs: Floats
    directions: Floats
    exempt: Mask

    def derivatives(self, links: Ints) -> Floats:
        """Of each cell along each direction, over the length of the cell's gradient, shape (cells, directions)."""
        out = np.empty((len(links), self.directions.shape[1]))
        for start in range(0, len(links), _CHUNK):
            chunk = links[start : start + _CHUNK]
            product, derivative, squared_gradient = self.signs * np.ones((len(chunk), 1)), np.zeros(1), np.zeros(1)
            for rows in chunk.T:  # the product rule, axis by axis
                row = self.factors[rows]
                derivative = derivative * row[:, None] + product[:, None] * self.directions[rows]
                squared_gradient = squared_gradient * row**2 + product**2
                product = product * row
            lengths = np.sqrt(squared_gradient.sum(axis=1, keepdims=True) + _GRADIENT_FLOOR)
            out[start : start + _CHUNK] = derivative.sum(axis=2) / lengths
        return np.where(self.exempt[links].any(axis=1, keepdims=True), 0.0, out)

    def unidentified(self, links: Ints) -> Mask:
        moves: Mask = np.abs(self.derivatives(links)).max(axis=1) > MIN_DERIVATIVE
        return moves

    def to_arrays(self) -> dict[str, Array]:
        return {"columns": self.factors, "signs": self.signs, "changes": self.directions, "exempt": self.exempt}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        return cls(arrays["columns"], arrays["signs"], arrays["changes"], arrays["exempt"])
