"""Observations with their values replaced by normal scores, which no monotone change of the values alters."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np

from .._types import Array, Floats, Ints

#: A result keeps the scores of at most so many cells. A plan fits a Gaussian process to them while its caller waits.
MAX_SCORED_CELLS = 200


@dataclass(frozen=True, eq=False)
class NormalScores:
    """z = Φ⁻¹((rank - ½) / n) for each of n `cells`, scaled to a variance of 1. `weights` are their precisions."""

    cells: Ints
    scores: Floats
    weights: Floats

    @classmethod
    def of(cls, cells: Ints, values: Floats, weights: Floats | None) -> Self | None:
        """Equal values share their mean rank. None if all are equal."""
        _, level, counts = np.unique(values, return_inverse=True, return_counts=True)
        if len(counts) < 2:
            return None
        quantiles = (np.cumsum(counts) - counts / 2) / len(values)
        scores = np.array([NormalDist().inv_cdf(quantile) for quantile in quantiles])[level]
        return cls(cells, (scores - scores.mean()) / scores.std(), np.ones(len(cells)) if weights is None else weights)

    def to_arrays(self) -> dict[str, Array]:
        return {"cells": self.cells, "scores": self.scores, "weights": self.weights}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        return cls(arrays["cells"], arrays["scores"], arrays["weights"])
