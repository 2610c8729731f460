"""Intervals whose widths follow a posterior, calibrated on held-out measurements.

The half width at a cell is q σ(cell), where σ is the predictive standard deviation, and q is the ⌈(n + 1) level⌉-th of
the n held-out scores |error| / σ. That is the rule of normalised conformal prediction. Its guarantee holds only
roughly: the scores come from cross-validation, and the final model is fitted again to all cells.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np

from .._runtime.serialization import nest, read_header, unnest, write_header
from .._types import Array, Floats, Ints
from .base import Posterior, read_posterior


@dataclass(frozen=True, eq=False)
class Intervals:
    """A calibrated posterior.

    Attributes:
        scores: |error| / σ of held-out measurements, sorted, and each repeated in proportion to its weight.
        scale: The unit of `posterior`.
        units: Multiplies that unit for each row of the stacked factors, if indices have units of their own.
        added_variance: Of a new measurement, beyond what the posterior knows of.
    """

    posterior: Posterior
    scores: Floats
    scale: float
    symmetric: bool
    units: Floats | None = None
    added_variance: float = 0.0

    def half_widths(self, links: Ints, level: float) -> Floats:
        moments = self.posterior.moments(links)
        deviations = np.sqrt(moments.variance + moments.noise + self.added_variance)
        with np.errstate(over="ignore"):  # an interval may reach past floating point
            return self._quantile(level) * deviations * self.scales(links)

    def scales(self, links: Ints) -> Floats:
        """The unit of the posterior at each cell."""
        return self.scale * (np.ones(len(links)) if self.units is None else self.units[links].prod(axis=1))

    def _quantile(self, level: float) -> float:
        """Past the largest score, the tail is taken to fall like a normal one."""
        count = len(self.scores)
        if (place := math.ceil((count + 1) * level)) <= count:
            return float(self.scores[place - 1])
        deviation = self.scores[-1] / _normal_quantile(count / (count + 1)) if count else 1.0
        return max(1.0, float(deviation)) * _normal_quantile(level)

    def to_arrays(self) -> dict[str, Array]:
        arrays = write_header(scale=self.scale, symmetric=self.symmetric, added_variance=self.added_variance)
        arrays |= {"scores": self.scores} | ({} if self.units is None else {"units": self.units})
        return arrays | nest("uncertainty", self.posterior.to_arrays())

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        header = read_header(arrays)
        return cls(
            posterior=read_posterior(unnest("uncertainty", arrays)),
            scores=arrays["scores"],
            scale=header["scale"],
            symmetric=header["symmetric"],
            units=arrays.get("units"),
            added_variance=header.get("added_variance", 0.0),
        )


def _normal_quantile(level: float) -> float:
    """Of |z| for a standard normal z."""
    return -NormalDist().inv_cdf((1 - level) / 2)
