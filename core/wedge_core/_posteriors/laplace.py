"""The Laplace approximation of a CP model, with a block-diagonal Hessian: one block for each factor row."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import ClassVar, Self

import numpy as np

from .._runtime.serialization import read_header, write_header
from .._types import Array, Floats
from .base import Posterior


@dataclass(frozen=True, eq=False)
class LaplacePosterior(Posterior):
    """Each row is normal around `factors[row]`, with the matrix `covariances[row]`.

    By the delta method, a cell's variance is Σ_axis gᵀ C g, where g is its gradient by its row on that axis.
    """

    kind: ClassVar[str] = "rows"

    signs: Floats
    factors: Floats
    covariances: Floats

    def covariance(self, links: Array) -> Callable[[int], Floats]:
        gradients = self._gradients(links)

        def column(cell: int) -> Floats:
            out = np.zeros(len(links))
            for rows, gradient in zip(links.T, gradients, strict=True):
                same_row = np.flatnonzero(rows == rows[cell])
                out[same_row] += gradient[same_row] @ (self.covariances[rows[cell]] @ gradient[cell])
            return out

        return column

    def to_arrays(self) -> dict[str, Array]:
        arrays = {"signs": self.signs, "columns": self.factors, "covariances": self.covariances}
        return write_header(kind=self.kind, noise=self.noise) | arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        return cls(read_header(arrays)["noise"], arrays["signs"], arrays["columns"], arrays["covariances"])

    @property
    def _floats_per_cell(self) -> int:
        return max(1, len(self.signs) ** 2)

    def _gradients(self, links: Array) -> list[Floats]:
        rows = [self.factors[column] for column in links.T]
        return [reduce(np.multiply, rows[:axis] + rows[axis + 1 :], self.signs) for axis in range(len(rows))]

    def _moments(self, links: Array) -> tuple[Floats, float, float]:
        variance = np.zeros(len(links))
        for rows, gradient in zip(links.T, self._gradients(links), strict=True):
            variance += np.einsum("ea,ea->e", np.einsum("eab,eb->ea", self.covariances[rows], gradient), gradient)
        return variance, self.noise, np.nan
