"""Draws from the posterior of a CP model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from .._data.warps import Warp
from .._runtime.serialization import read_header, write_header
from .._types import Array, Floats
from .base import Posterior

# This many draws give a standard deviation to within a tenth. Draws are kept in random order, so the first will do.
_VARIANCE_DRAWS = 64
# Cells whose draws are multiplied out at once.
_CHUNK_CELLS = 128


@dataclass(frozen=True, eq=False)
class SampledPosterior(Posterior):
    """`draws[row, draw]` is a factor row. `warp` maps latent values to measured ones, and `noise` is latent.

    A cell's noise variance is `noise` times the `noise_factors` of its rows, if there are any.
    """

    kind: ClassVar[str] = "draws"

    signs: Floats
    draws: Array
    warp: Warp
    noise_factors: Floats | None = None

    @property
    def count(self) -> int:
        return int(self.draws.shape[1])

    def latent(self, links: Array, count: int | None = None) -> Array:
        """Each draw's value of each cell before the warp, shape (cells, draws)."""
        signs, out = self.signs.astype(self.draws.dtype), np.empty((len(links), self.draws[0, :count].shape[0]))
        for start in range(0, len(links), _CHUNK_CELLS):
            chunk = slice(start, start + _CHUNK_CELLS)
            product = self.draws[links[chunk, 0], :count]
            for rows in links[chunk].T[1:]:
                product *= self.draws[rows, :count]
            out[chunk] = (product.reshape(-1, len(signs)) @ signs).reshape(len(product), -1)
        return out

    def covariance(self, links: Array) -> Callable[[int], Floats]:
        values = self.warp.moments(self.latent(links), self.noise)[0]
        centred = (values - values.mean(axis=1, keepdims=True)) / np.sqrt(values.shape[1])
        return lambda cell: centred @ centred[cell]

    def to_arrays(self) -> dict[str, Array]:
        header = write_header(kind=self.kind, noise=self.noise, warp=self.warp.to_header())
        factors = {} if self.noise_factors is None else {"noise_factors": self.noise_factors}
        return header | {"signs": self.signs, "draws": self.draws} | factors

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        header = read_header(arrays)
        if "warp" in header:
            warp = Warp.from_header(header["warp"])
            return cls(header["noise"], arrays["signs"], arrays["draws"], warp, arrays.get("noise_factors"))
        unit = arrays["unit"].item()  # format 1 had no warp, and gave the noise after the unit
        return cls(header["noise"] / unit**2, arrays["signs"], arrays["draws"], Warp(unit=unit))

    @property
    def _floats_per_cell(self) -> int:
        return 4 * _VARIANCE_DRAWS

    def _moments(self, links: Array) -> tuple[Floats, Floats, Floats]:
        values, noise = self.warp.moments(self.latent(links, _VARIANCE_DRAWS), self.noise)
        factors = 1.0 if self.noise_factors is None else self.noise_factors[links].prod(axis=1)
        return values.var(axis=1), factors * noise.mean(axis=1), values.mean(axis=1)
