"""Monotone maps between standardised values and the latent scale on which a model is of low rank and its noise even.

See Snelson, Rasmussen and Ghahramani, "Warped Gaussian processes" (2003). Censoring is that of the Tobit model.
"""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, Self, TypeAlias

import numpy as np

from .._types import Array, Floats
from .observations import Observations
from .spread import std_or_one

# The kinds and the fields of a `Warp` are stored, so they keep their names.
Kind: TypeAlias = Literal["plain", "floor", "root", "log", "logit", "count", "step"]

# Values within this many standard deviations of an end of the range count as lying at that end.
_END_WIDTH = 0.08
# Values pile up at an end if it holds this share of them, this many, and this multiple of the next band of its width.
_PILE_SHARE, _PILE_COUNT, _PILE_RATIO = 0.03, 5, 1.5
# Where there are zeros, this quantile of the other values is added before the logarithm is taken.
_ZERO_QUANTILE = 0.1
# The exponential goes on up to this many times the highest value. A wild draw beyond that would swamp the mean.
_LOG_REACH = 2.0
# The logit's asymptotes lie this share of the range outside it.
_LOGIT_MARGIN = 0.06
# The logit at the upper end of the range, and the curve's slope there.
_LOGIT_END = math.log((1 + _LOGIT_MARGIN) / _LOGIT_MARGIN)
_LOGIT_END_SLOPE = _LOGIT_MARGIN * (1 + _LOGIT_MARGIN) / (1 + 2 * _LOGIT_MARGIN)


@dataclass(frozen=True)
class Warp:
    """value = g(u), with u = level + unit · x for a latent x, clipped to `low` and `high`. For each kind, g is:

    plain: the identity, without clipping.
    floor: the identity.
    root: origin + u |u| within `span` of the origin, and its tangent beyond. The noise grows like that of counts.
    log: origin + exp(u) up to `origin + span`, and its tangent beyond. The origin is at or just below the user's zero.
    logit: an S-shaped logistic curve from `origin` to `origin + span`, and its tangents beyond.
    count: a root from 0. A count of 0 is censored.
    step: 1 for u above 0, and else 0: the probit model.

    An end is finite only if the values pile up there, or if the loss says so. A value at such an end is censored: it
    says only that x lies at or beyond the end.
    """

    kind: Kind = "plain"
    low: float = -math.inf
    high: float = math.inf
    level: float = 0.0
    unit: float = 1.0
    origin: float = 0.0
    span: float = math.inf

    @classmethod
    def fitted(cls, kind: Kind, data: Observations, level: float = 0.0) -> Self:
        """The warp under which x has a standard deviation of 1. `level` is the value at x = 0, for the identity."""
        values = data.values
        if kind == "step":
            return cls(kind, 0.0, float(values.max()) or 1.0)
        lowest, highest = float(values.min()), float(values.max())
        if kind == "count":
            warp = cls(kind, low=0.0)
        elif kind == "log":
            sizes = values - data.zero
            origin = data.zero - (0.0 if sizes.min() > 0 else float(np.quantile(sizes[sizes > 0], _ZERO_QUANTILE)))
            warp = cls(kind, *piled_up_ends(values), origin=origin, span=_LOG_REACH * (highest - origin))
            warp = replace(warp, level=float(warp.forward(values).mean()))
        elif kind == "logit":
            warp = cls(kind, *piled_up_ends(values), origin=lowest, span=highest - lowest or 1.0)
        elif kind == "root":
            origin = lowest if 2 * values.mean() <= lowest + highest else highest
            warp = cls(kind, *piled_up_ends(values), origin=origin, span=highest - lowest)
        elif kind == "floor":
            warp = cls(kind, *piled_up_ends(values), level=level)
        else:
            warp = cls(level=level)
        return replace(warp, unit=std_or_one(warp.forward(values)))

    def forward(self, values: Floats) -> Floats:
        """x for these values."""
        if self.kind == "step":
            return np.where(values > self.high / 2, 1.0, -1.0)
        if self.kind in ("root", "count"):
            values = np.sign(values - self.origin) * np.sqrt(np.abs(values - self.origin))
        elif self.kind == "log":
            values = np.log(values - self.origin)
        elif self.kind == "logit":  # only asked for values within the range
            share = (values - self.origin) / self.span
            values = np.log((share + _LOGIT_MARGIN) / (1 + _LOGIT_MARGIN - share))
        return (values - self.level) / self.unit

    def inverse(self, x: Array) -> Array:
        """The values for these x."""
        u = self.level + self.unit * x
        if self.kind in ("root", "count"):
            inside = np.clip(u, -math.sqrt(self.span), math.sqrt(self.span))
            u = self.origin + np.abs(inside) * (2 * u - inside)
        elif self.kind == "log":
            inside = np.minimum(u, math.log(self.span))
            u = self.origin + np.exp(inside) * (1 + u - inside)
        elif self.kind == "logit":
            inside = np.clip(u, -_LOGIT_END, _LOGIT_END)
            share = 0.5 + (0.5 + _LOGIT_MARGIN) * np.tanh(inside / 2) + _LOGIT_END_SLOPE * (u - inside)
            u = self.origin + self.span * share
        values: Array = np.clip(u, self.low, self.high, out=u)
        return values

    def censoring_limits(self, values: Floats) -> tuple[float, float]:
        """The x at and beyond which a measurement is censored."""
        if self.kind == "step":
            return 0.0, 0.0
        if self.kind == "count":
            if not values.any():
                return -math.inf, math.inf
            # A count of 0 stands for all x up to halfway to that of the least positive count.
            return float(self.forward(values[values > 0].min(keepdims=True))[0]) / 2, math.inf
        low, high = (
            float(self.forward(np.array([end]))[0]) if math.isfinite(end) else end for end in (self.low, self.high)
        )
        return low + _END_WIDTH, high - _END_WIDTH

    def moments(self, x: Array, noise: float) -> tuple[Array, Array]:
        """The mean and the variance of a value whose latent is normal around x, with the variance `noise`."""
        if self.kind == "plain":
            return self.level + self.unit * x, np.full_like(x, noise * self.unit**2)
        if self.kind == "step":
            from scipy.special import ndtr

            probability = ndtr(x / math.sqrt(noise))
            return self.high * probability, self.high**2 * probability * (1 - probability)
        above, below = self._at_quadrature_nodes(x, noise)
        return (above + below) / 2, ((above - below) / 2) ** 2

    def mean(self, x: Array, noise: float) -> Array:
        """As `moments`, without the cost of the variance."""
        if self.kind in ("plain", "step"):
            return self.moments(x, noise)[0]
        above, below = self._at_quadrature_nodes(x, noise)
        return np.asarray((above + below) / 2)

    def to_header(self) -> dict[str, object]:
        return asdict(self)

    @classmethod
    def from_header(cls, stored: Mapping[str, Any]) -> Self:
        # Format 2 always clipped to the range. It put a root's origin at the end that "side" named.
        end = "high" if stored["kind"] == "root" and stored.get("side", 1) < 0 else "low"
        origin, span = stored.get("origin", stored[end]), stored.get("span", stored["high"] - stored["low"])
        return cls(stored["kind"], stored["low"], stored["high"], stored["level"], stored["unit"], origin, span)

    def _at_quadrature_nodes(self, x: Array, noise: float) -> tuple[Array, Array]:
        """Gauss-Hermite quadrature with two nodes, which is exact for a square."""
        return self.inverse(x + math.sqrt(noise)), self.inverse(x - math.sqrt(noise))


def suits(kind: Kind, data: Observations) -> bool:
    """Whether this warp is defined on the values, and of use. Far from zero, a logarithm is nearly linear."""
    if kind == "log":
        return not data.centre and data.values.min() >= 0 and bool(np.ptp(data.values))
    if kind == "floor":
        return bool(np.isfinite(piled_up_ends(data.values)).any())
    return True


def piled_up_ends(values: Floats) -> tuple[float, float]:
    """The lowest and the highest value if many pile up there, as yields do at 0. An end without a pile is infinite."""
    width = _END_WIDTH * float(values.std())

    def is_pile(distances: Floats) -> bool:
        at_end = np.count_nonzero(distances <= width)
        beside = np.count_nonzero(distances <= 2 * width) - at_end
        return bool(at_end >= max(_PILE_SHARE * len(values), _PILE_COUNT, _PILE_RATIO * beside)) and width > 0

    lowest, highest = float(values.min()), float(values.max())
    return lowest if is_pile(values - lowest) else -math.inf, highest if is_pile(highest - values) else math.inf
