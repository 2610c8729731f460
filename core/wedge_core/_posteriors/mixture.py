"""The uncertainty of a blend: that of its parts, and how far they disagree."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from .._runtime.serialization import nest, read_header, unnest, write_header
from .._types import Array, Floats
from .base import Moments, Posterior, read_posterior


@dataclass(frozen=True, eq=False)
class MixturePosterior(Posterior):
    kind: ClassVar[str] = "mixture"

    weights: Floats
    parts: tuple[Posterior, ...]

    @staticmethod
    def of(weights: Sequence[float], parts: Sequence[Posterior]) -> Posterior:
        shares = telling(weights, [part.rough for part in parts])
        kept = tuple(part for share, part in zip(shares, parts, strict=True) if share)
        return kept[0] if len(kept) == 1 else MixturePosterior(np.nan, shares[shares > 0], kept)

    def moments(self, links: Array) -> Moments:
        return mix(self.weights, [part.moments(links) for part in self.parts])

    def between(self, links: Array) -> Callable[[int], Floats]:
        columns = [part.between(links) for part in self.parts]
        return lambda cell: self.weights @ np.array([column(cell) for column in columns])

    def to_arrays(self) -> dict[str, Array]:
        arrays = write_header(kind=self.kind, noise=self.noise) | {"weights": self.weights}
        for number, part in enumerate(self.parts):
            arrays |= nest(str(number), part.to_arrays())
        return arrays

    @classmethod
    def _from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        parts = tuple(read_posterior(unnest(str(number), arrays)) for number in range(len(arrays["weights"])))
        return cls(read_header(arrays)["noise"], arrays["weights"], parts)


def telling(weights: Sequence[float], rough: Sequence[bool]) -> Floats:
    """The parts' shares in the uncertainty of their blend. Rough ones count only where there are no others."""
    fine = np.where(rough, 0.0, weights)
    shares: Floats = fine if fine.any() else np.asarray(weights, float)
    return shares / float(shares.sum())


def mix(weights: Floats, parts: Sequence[Moments]) -> Moments:
    """The law of total variance. A part that tells no mean adds only its own variance."""
    variances, noises, means = (np.array(own) for own in zip(*parts, strict=True))
    told = weights[:, None] * ~np.isnan(means)
    with np.errstate(invalid="ignore"):
        mean = np.sum(told * np.nan_to_num(means), axis=0) / told.sum(axis=0)
    return Moments(weights @ (variances + np.nan_to_num(means - mean) ** 2), weights @ noises, mean)
