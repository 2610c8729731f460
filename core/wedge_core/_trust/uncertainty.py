"""How unsure a fit is of each cell. Cells are given as links, their rows in the stacked factors."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import reduce
from typing import ClassVar, Self

import numpy as np

from .._arrays import read_header, write_header
from .._types import Array, Floats

# Floats in one temporary: 2 MiB, which stays in cache.
_CHUNK_FLOATS = 2**18
# Draws, which are kept in random order, that give a standard deviation to within a tenth.
_VARIANCE_DRAWS = 64


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """In the units of the observations' `values`. `noise` is the variance of a measurement around the truth."""

    kind: ClassVar[str]

    noise: float
    signs: Floats

    def deviations(self, links: Array) -> Floats:
        """The standard deviation of a new measurement around the prediction."""
        return np.sqrt(self.variances(links) + self.noise)

    def variances(self, links: Array) -> Floats:
        """The variance of the prediction."""
        step = max(1, _CHUNK_FLOATS // self._floats_per_cell)
        return np.concatenate(
            [np.zeros(0), *(self._variances(links[at : at + step]) for at in range(0, len(links), step))]
        )

    def to_arrays(self) -> dict[str, Array]:
        return write_header(kind=self.kind, noise=self.noise) | {
            own.name: getattr(self, own.name) for own in fields(self)[1:]
        }

    @classmethod
    def _from_arrays(cls, noise: float, arrays: Mapping[str, Array]) -> Self:
        return cls(noise, *(arrays[own.name] for own in fields(cls)[1:]))

    @property
    def _floats_per_cell(self) -> int:
        raise NotImplementedError

    def _variances(self, links: Array) -> Floats:
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class RowUncertainty(Uncertainty):
    """Each factor row is Gaussian around `columns[row]`, with `covariances[row]`, given the other rows."""

    kind: ClassVar[str] = "rows"

    columns: Floats
    covariances: Floats

    @property
    def _floats_per_cell(self) -> int:
        return max(1, len(self.signs) ** 2)

    def _variances(self, links: Array) -> Floats:
        rows, total = [self.columns[own] for own in links.T], np.zeros(len(links))
        for axis, own in enumerate(links.T):
            slope = reduce(np.multiply, rows[:axis] + rows[axis + 1 :], self.signs)
            total += np.einsum("ea,ea->e", np.einsum("eab,eb->ea", self.covariances[own], slope), slope)
        return total.clip(0)


@dataclass(frozen=True, eq=False)
class DrawnUncertainty(Uncertainty):
    """Draws from the posterior: `draws[row, draw]` is a factor row. `unit` is the size of the modelled values."""

    kind: ClassVar[str] = "draws"

    draws: Array
    unit: Floats

    def sample(self, links: Array, count: int | None = None) -> Array:
        """Each draw's value of each cell, up to a constant, shape (cells, draws)."""
        product = self.draws[links[:, 0], :count]
        for own in links.T[1:]:
            product *= self.draws[own, :count]
        values: Array = (product.reshape(-1, len(self.signs)) @ self.signs.astype(product.dtype)).reshape(
            len(links), -1
        )
        return values * self.unit.item()

    @property
    def _floats_per_cell(self) -> int:
        return int(self.draws[0, :_VARIANCE_DRAWS].size)

    def _variances(self, links: Array) -> Floats:
        variances: Floats = self.sample(links, _VARIANCE_DRAWS).var(axis=1, dtype=np.float64)
        return variances


def read_uncertainty(arrays: Mapping[str, Array]) -> Uncertainty:
    """The uncertainty of whichever kind wrote these arrays."""
    header = read_header(arrays)
    kinds: dict[str, type[Uncertainty]] = {kind.kind: kind for kind in (RowUncertainty, DrawnUncertainty)}
    return kinds[header["kind"]]._from_arrays(header["noise"], arrays)
