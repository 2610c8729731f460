"""Intervals whose widths follow a fit's own uncertainty, scaled so that they cover the held-out cells."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np

from .._arrays import nest, read_header, unnest, write_header
from .._models import Model
from .._types import Array, Floats, Ints, Mask
from .uncertainty import Uncertainty, read_uncertainty


@dataclass(frozen=True, eq=False)
class Intervals:
    """Split conformal intervals. `scores` are the held-out errors over their predicted deviations, sorted."""

    uncertainty: Uncertainty
    scores: Floats
    scale: float
    symmetric: bool

    def half_widths(self, model: Model, cells: Ints, level: float) -> Floats:
        """In the user's units, and NaN where the model predicts nothing."""
        links, known = self.link(model, cells)
        return np.where(known, self._multiple(level) * self.uncertainty.deviations(links) * self.scale, np.nan)

    def link(self, model: Model, cells: Ints) -> tuple[Ints, Mask]:
        """The cells' rows in the stacked factors, and which cells have all of theirs."""
        links, known, first = np.empty_like(cells), np.ones(len(cells), bool), 0
        for axis, rows in enumerate(model.rows):
            place = np.searchsorted(rows, cells[:, axis]).clip(max=len(rows) - 1)
            known &= rows[place] == cells[:, axis]
            links[:, axis], first = first + place, 0 if self.symmetric else first + len(rows)
        return links, known

    def _multiple(self, level: float) -> float:
        """Past the largest score, the tail is taken to fall like a normal one."""
        count = len(self.scores)
        if (place := math.ceil((count + 1) * level)) <= count:
            return float(self.scores[place - 1])
        reached = self.scores[-1] / _normal_multiple(count / (count + 1)) if count else 1.0
        return max(1.0, float(reached)) * _normal_multiple(level)

    def to_arrays(self) -> dict[str, Array]:
        own = write_header(scale=self.scale, symmetric=self.symmetric) | {"scores": self.scores}
        return own | nest("uncertainty", self.uncertainty.to_arrays())

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        return cls(read_uncertainty(unnest("uncertainty", arrays)), arrays["scores"], **read_header(arrays))


def _normal_multiple(level: float) -> float:
    return -NormalDist().inv_cdf((1 - level) / 2)
