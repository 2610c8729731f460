"""The posterior of a CP model of warped values, carried over to the values themselves."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import ClassVar, Self

import numpy as np

from .._data.warps import Warp
from .._runtime.serialization import nest, read_header, unnest, write_header
from .._types import Array, Floats
from .base import Posterior, read_posterior


@dataclass(frozen=True, eq=False)
class WarpedPosterior(Posterior):
    """The delta method: latent variances times the square of the warp's slope at the latent mean.

    That mean is intercept + Σ_a weights[a] Π_axis factors[link, a]. The slope is that of a secant over one noise
    deviation each way, so that it does not vanish at a kink.
    """

    kind: ClassVar[str] = "warped"

    latent: Posterior
    factors: Array
    weights: Floats
    intercept: float
    warp: Warp

    @property
    def is_upper_bound(self) -> bool:
        return self.latent.is_upper_bound

    def covariance(self, links: Array) -> Callable[[int], Floats]:
        column, slopes = self.latent.covariance(links), self._slopes(links)
        return lambda cell: column(cell) * slopes * slopes[cell]

    def to_arrays(self) -> dict[str, Array]:
        header = write_header(kind=self.kind, noise=self.noise, intercept=self.intercept, warp=self.warp.to_header())
        return header | {"factors": self.factors, "weights": self.weights} | nest("latent", self.latent.to_arrays())

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        header, latent = read_header(arrays), read_posterior(unnest("latent", arrays))
        warp = Warp.from_header(header["warp"])
        return cls(header["noise"], latent, arrays["factors"], arrays["weights"], header["intercept"], warp)

    def _slopes(self, links: Array) -> Floats:
        chunks = np.array_split(links, 1 + len(links) // 256)
        sums = [reduce(np.multiply, [self.factors[rows] for rows in chunk.T]) @ self.weights for chunk in chunks]
        noise = max(self.noise, 1e-12)
        slopes: Floats = np.sqrt(self.warp.moments(self.intercept + np.concatenate(sums), noise)[1] / noise)
        return slopes

    def _moments(self, links: Array) -> tuple[Floats, Floats, float]:
        latent, squared_slopes = self.latent.moments(links), self._slopes(links) ** 2
        return latent.variance * squared_slopes, latent.noise * squared_slopes, np.nan
