"""The posterior of an ensemble: a mixture of its members' posteriors."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from .._runtime.serialization import nest, read_header, unnest, write_header
from .._types import Array, Floats
from .base import Moments, Posterior, read_posterior


@dataclass(frozen=True, eq=False)
class MixturePosterior(Posterior):
    """The `weights` sum to 1. Each part has its own noise, so `noise` is NaN."""

    kind: ClassVar[str] = "mixture"

    weights: Floats
    parts: tuple[Posterior, ...]

    @staticmethod
    def of(weights: Sequence[float], parts: Sequence[Posterior]) -> Posterior:
        shares = mixture_weights(weights, parts)
        kept = tuple(part for share, part in zip(shares, parts, strict=True) if share)
        return kept[0] if len(kept) == 1 else MixturePosterior(np.nan, shares[shares > 0], kept)

    @property
    def is_upper_bound(self) -> bool:
        return all(part.is_upper_bound for part in self.parts)

    @property
    def is_calibrated(self) -> bool:
        return all(part.is_calibrated for part in self.parts)

    def covariance(self, links: Array) -> Callable[[int], Floats]:
        columns = [part.covariance(links) for part in self.parts]
        return lambda cell: self.weights @ np.array([column(cell) for column in columns])

    def to_arrays(self) -> dict[str, Array]:
        arrays = write_header(kind=self.kind, noise=self.noise) | {"weights": self.weights}
        for number, part in enumerate(self.parts):
            arrays |= nest(str(number), part.to_arrays())
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        parts = tuple(read_posterior(unnest(str(number), arrays)) for number in range(len(arrays["weights"])))
        return cls(read_header(arrays)["noise"], arrays["weights"], parts)

    def _moments(self, links: Array) -> Moments:
        return mix(self.weights, [part.moments(links) for part in self.parts])


def mixture_weights(weights: Sequence[float], parts: Sequence[Posterior]) -> Floats:
    """The ensemble's weights, but a posterior that is only an upper bound counts only where there are no others."""
    proper = np.where([part.is_upper_bound for part in parts], 0.0, weights)
    shares: Floats = proper if proper.any() else np.asarray(weights, float)
    return shares / float(shares.sum())


def mix(weights: Floats, parts: Sequence[Moments]) -> Moments:
    """The law of total variance: Σ w (variance + (mean - Σ w mean)²). A part without a mean adds only its variance."""
    variances, noises, means = (np.array(field) for field in zip(*parts, strict=True))
    weights_of_means = np.where(np.isnan(means), 0.0, weights[:, None])
    with np.errstate(invalid="ignore"):
        mean = np.sum(weights_of_means * np.nan_to_num(means), axis=0) / weights_of_means.sum(axis=0)
    return Moments(weights @ (variances + np.nan_to_num(means - mean) ** 2), weights @ noises, mean)
