"""The posterior of a Gaussian process whose kernel is a product over the axes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import ClassVar

import numpy as np

from .._types import Array, Floats, Ints
from .base import Posterior


@dataclass(frozen=True, eq=False)
class GaussianProcessPosterior(Posterior):
    """Given some of the observations: the witnesses.

    Attributes:
        sizes: The prior variance of a cell, and the number of all observations.
        likeness: The axes' matrices between each row of the stack and each witness, shape (rows, witnesses).
        roots: Rows whose inner products are, nearly, the axes' matrices between any two rows.
        whitening: The inverse of the Cholesky factor of the witnesses' covariance.
    """

    kind: ClassVar[str] = "process"

    sizes: Floats
    likeness: Array
    roots: Array
    whitening: Floats

    @property
    def rough(self) -> bool:
        return bool(len(self.whitening) < self.sizes[1])

    def between(self, links: Array) -> Callable[[int], Floats]:
        explained = self._explained(links)

        def column(cell: int) -> Floats:
            prior = reduce(np.multiply, [(self.roots @ self.roots[own[cell]])[own] for own in links.T])
            prior[cell] = 1.0
            covariances: Floats = self.sizes[0] * prior - explained @ explained[cell]
            return covariances

        return column

    @property
    def _floats_per_cell(self) -> int:
        return len(self.whitening)

    def _explained(self, links: Ints) -> Floats:
        product = reduce(np.multiply, [self.likeness[own] for own in links.T])
        explained: Floats = self.sizes[0] * product @ self.whitening.T
        return explained

    def _moments(self, links: Array) -> tuple[Floats, float, float]:
        explained = self._explained(links)
        return self.sizes[0] - np.einsum("ew,ew->e", explained, explained), self.noise, np.nan
