"""Intervals whose widths follow a fit's own uncertainty, scaled so that they cover the held-out cells."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np

from .._runtime.serialization import nest, read_header, unnest, write_header
from .._types import Array, Floats, Ints
from . import Posterior, read_posterior


@dataclass(frozen=True, eq=False)
class Intervals:
    """Split conformal intervals.

    Attributes:
        scores: The held-out errors over their predicted deviations, sorted, and repeated as much as they count.
        scale: The unit of `uncertainty`.
        units: Multiplies that unit for each row of the stacked factors, if indices have units of their own.
    """

    uncertainty: Posterior
    scores: Floats
    scale: float
    symmetric: bool
    units: Floats | None = None

    def half_widths(self, links: Ints, level: float) -> Floats:
        return self._multiple(level) * self.uncertainty.moments(links).deviations * self.scales(links)

    def scales(self, links: Ints) -> Floats:
        """The unit of each cell's uncertainty."""
        return self.scale * (np.ones(len(links)) if self.units is None else self.units[links].prod(axis=1))

    def _multiple(self, level: float) -> float:
        """Past the largest score, the tail is taken to fall like a normal one."""
        count = len(self.scores)
        if (place := math.ceil((count + 1) * level)) <= count:
            return float(self.scores[place - 1])
        reached = self.scores[-1] / _normal_multiple(count / (count + 1)) if count else 1.0
        return max(1.0, float(reached)) * _normal_multiple(level)

    def to_arrays(self) -> dict[str, Array]:
        own = write_header(scale=self.scale, symmetric=self.symmetric) | {"scores": self.scores}
        own |= {} if self.units is None else {"units": self.units}
        return own | nest("uncertainty", self.uncertainty.to_arrays())

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        uncertainty = read_posterior(unnest("uncertainty", arrays))
        return cls(uncertainty, arrays["scores"], units=arrays.get("units"), **read_header(arrays))


def _normal_multiple(level: float) -> float:
    return -NormalDist().inv_cdf((1 - level) / 2)
