"""A monotone map from a low-rank model's values to measured ones, such as a floor that many values lie on."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Self, TypeAlias

import numpy as np

from .._types import Array, Floats

Kind: TypeAlias = Literal["plain", "floor", "root", "logit", "count", "step"]

# Values within this many standard deviations of an end of the range count as lying at that end.
_RIM = 0.08
# The logit's asymptotes lie this share of the range outside it, so that the ends stay finite.
_MARGIN = 0.06


@dataclass(frozen=True)
class Warp:
    """value = shape(level + unit · x), kept within `low` and `high`. The shape of each kind:

    plain, floor: the identity. The floor's values say at the ends only that x lies beyond.
    root, count: a square from the end nearer to the mean, or from 0, so that the noise grows like that of counts.
    logit: the logistic curve from end to end.
    step: 1 above zero, and else 0.
    """

    kind: Kind = "plain"
    low: float = -math.inf
    high: float = math.inf
    level: float = 0.0
    unit: float = 1.0
    side: float = 1.0

    @classmethod
    def fitted(cls, kind: Kind, values: Floats, level: float, unit: float) -> Self:
        """The map under which x has size 1. `level` and `unit` are those to use for the kind "plain"."""
        low, high = float(values.min()), float(values.max())
        if kind == "plain":
            return cls(level=level, unit=unit)
        if kind == "step":
            return cls(kind, 0.0, high or 1.0)
        if kind == "count":
            warp = cls(kind, 0.0, math.inf)
        else:
            warp = cls(kind, low, high, side=1.0 if values.mean() <= (low + high) / 2 else -1.0)
        spread = float(warp.forward(values).std()) or 1.0
        return replace(warp, level=level if kind == "floor" else 0.0, unit=spread)

    def forward(self, values: Floats) -> Floats:
        span = self.high - self.low or 1.0
        if self.kind == "step":
            return np.where(values > span / 2, 1.0, -1.0)
        if self.kind in ("root", "count"):
            values = self.side * np.sqrt(np.maximum(self.side * (values - self._origin), 0))
        elif self.kind == "logit":
            share = (values - self.low) / span
            values = np.log((share + _MARGIN) / (1 + _MARGIN - share))
        return (values - self.level) / self.unit

    def rims(self, values: Floats) -> tuple[float, float]:
        """The x at and beyond which a measurement is censored."""
        if self.kind == "floor":
            return (self.low - self.level) / self.unit + _RIM, (self.high - self.level) / self.unit - _RIM
        if self.kind == "count" and values.any():  # a count of 0 stands for all x up to halfway to that of 1
            return float(self.forward(values[values > 0].min(keepdims=True))[0]) / 2, math.inf
        return (0.0, 0.0) if self.kind == "step" else (-math.inf, math.inf)

    def moments(self, x: Array, noise: float) -> tuple[Array, Array]:
        """The mean and the variance of a measurement, where x has noise of this variance."""
        if self.kind == "plain":
            return self.level + self.unit * x, np.full_like(x, noise * self.unit**2)
        if self.kind == "step":
            from scipy.special import ndtr

            chance = ndtr(x / math.sqrt(noise))
            return self.high * chance, self.high**2 * chance * (1 - chance)
        above, below = self.back(x + math.sqrt(noise)), self.back(x - math.sqrt(noise))  # Gauss-Hermite, two points
        return (above + below) / 2, ((above - below) / 2) ** 2

    def mean(self, x: Array, noise: float) -> Array:
        """The first of `moments`."""
        if self.kind in ("plain", "step"):
            return self.moments(x, noise)[0]
        return np.asarray((self.back(x + math.sqrt(noise)) + self.back(x - math.sqrt(noise))) / 2)

    def back(self, x: Array) -> Array:
        x = self.level + self.unit * x
        if self.kind in ("root", "count"):
            x = self._origin + self.side * np.maximum(self.side * x, 0) ** 2
        elif self.kind == "logit":
            x = (self.low + self.high) / 2 + (self.high - self.low) * (0.5 + _MARGIN) * np.tanh(x / 2)
        values: Array = np.clip(x, self.low, self.high, out=x)
        return values

    @property
    def _origin(self) -> float:
        return self.low if self.side > 0 else self.high
