"""The posterior of a Gaussian process whose kernel is a product over the axes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import ClassVar, Self

import numpy as np

from .._runtime.serialization import read_header, write_header
from .._types import Array, Floats, Ints
from .base import Posterior


@dataclass(frozen=True, eq=False)
class GaussianProcessPosterior(Posterior):
    """cov(x, x') = k(x, x') - k(x, X) (K + noise)⁻¹ k(X, x'), given a subset X of the observations.

    Attributes:
        prior_variance: k(x, x).
        observations: How many there are in all. If X holds fewer, the variances are upper bounds.
        correlations: Each axis's kernel between a row of the stack and each cell of X, shape (rows, len(X)).
        roots: Rows whose inner products are, nearly, each axis's kernel between any two rows.
        whitening: L⁻¹, where L Lᵀ = K + noise.
    """

    kind: ClassVar[str] = "process"

    prior_variance: float
    observations: int
    correlations: Array
    roots: Array
    whitening: Floats

    @property
    def is_upper_bound(self) -> bool:
        return len(self.whitening) < self.observations

    def covariance(self, links: Array) -> Callable[[int], Floats]:
        whitened = self._whitened(links)

        def column(cell: int) -> Floats:
            prior = reduce(np.multiply, [(self.roots @ self.roots[rows[cell]])[rows] for rows in links.T]).astype(float)
            prior[cell] = 1.0
            covariances: Floats = self.prior_variance * prior - whitened @ whitened[cell]
            return covariances

        return column

    def to_arrays(self) -> dict[str, Array]:
        return write_header(kind=self.kind, noise=self.noise) | {
            "sizes": np.array([self.prior_variance, self.observations]),
            "likeness": self.correlations,
            "roots": self.roots,
            "whitening": self.whitening,
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        noise, (prior_variance, observations) = read_header(arrays)["noise"], arrays["sizes"].tolist()
        return cls(noise, prior_variance, int(observations), arrays["likeness"], arrays["roots"], arrays["whitening"])

    @property
    def _floats_per_cell(self) -> int:
        return len(self.whitening)

    def _whitened(self, links: Ints) -> Floats:
        """L⁻¹ k(X, x) for each cell x."""
        correlations = reduce(np.multiply, [self.correlations[rows] for rows in links.T])
        whitened: Floats = self.prior_variance * correlations @ self.whitening.T
        return whitened

    def _moments(self, links: Array) -> tuple[Floats, float, float]:
        whitened = self._whitened(links)
        return self.prior_variance - np.einsum("ew,ew->e", whitened, whitened), self.noise, np.nan
