"""The Laplace approximation of a CP model, row by row."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import ClassVar

import numpy as np

from .._types import Array, Floats
from .base import Posterior


@dataclass(frozen=True, eq=False)
class LaplacePosterior(Posterior):
    """Each factor row is Gaussian around `columns[row]`, with the matrix `covariances[row]`, given the other rows."""

    kind: ClassVar[str] = "rows"

    signs: Floats
    columns: Floats
    covariances: Floats

    def between(self, links: Array) -> Callable[[int], Floats]:
        slopes = self._slopes(links)

        def column(cell: int) -> Floats:
            out = np.zeros(len(links))
            for own, slope in zip(links.T, slopes, strict=True):
                shared = np.flatnonzero(own == own[cell])
                out[shared] += slope[shared] @ (self.covariances[own[cell]] @ slope[cell])
            return out

        return column

    @property
    def _floats_per_cell(self) -> int:
        return max(1, len(self.signs) ** 2)

    def _slopes(self, links: Array) -> list[Floats]:
        rows = [self.columns[own] for own in links.T]
        return [reduce(np.multiply, rows[:axis] + rows[axis + 1 :], self.signs) for axis in range(len(rows))]

    def _moments(self, links: Array) -> tuple[Floats, float, float]:
        total = np.zeros(len(links))
        for own, slope in zip(links.T, self._slopes(links), strict=True):
            total += np.einsum("ea,ea->e", np.einsum("eab,eb->ea", self.covariances[own], slope), slope)
        return total, self.noise, np.nan
