"""Out-of-fold predictions: the evidence for the estimated error and for the intervals."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._data.observations import Observations
from .._posteriors import Moments
from .._types import Floats, Ints

# Weighted scores are resampled to at most this many unweighted ones.
_MAX_SCORES = 2000


@dataclass(frozen=True, kw_only=True)
class HeldOut:
    """What fits that did not see some cells said about them. All arrays have one entry for each, and cells may repeat.

    Attributes:
        cells: Their numbers among the observations.
        groups: Equal for entries whose errors are correlated. Negative for cells that were hidden singly.
        weights: How much each counts, with a mean of 1.
        moments: Those fits' own uncertainty.
        fitted_weights: How many stacking weights were fitted to these very cells.
    """

    cells: Ints
    groups: Ints
    weights: Floats
    values: Floats
    predictions: Floats
    moments: Moments
    fitted_weights: int = 0

    @property
    def errors(self) -> Floats:
        return self.predictions - self.values

    def mean(self, numbers: Floats) -> float:
        """The weighted mean of one number for each entry."""
        return float(self.weights @ numbers) / max(len(numbers), 1)

    def by_measurement(self, data: Observations) -> Self:
        """An entry for each replicate in place of each cell's mean, since a result speaks of one new measurement."""
        if data.measurements is None or not len(self.cells):
            return self
        counts = data.measurements.counts[self.cells]
        entries = np.arange(len(counts)).repeat(counts)
        weights, (variance, noise, mean) = (self.weights / counts)[entries], (field[entries] for field in self.moments)
        return replace(
            self,
            cells=self.cells[entries],
            groups=self.groups[entries],
            weights=weights / weights.mean(),
            values=self.values[entries] + data.measurements.deviations_of(self.cells),
            predictions=self.predictions[entries],
            moments=Moments(variance, noise + data.measurements.variance_averaged_out, mean),
        )

    def conformity_scores(self) -> Floats:
        """|error| / predictive deviation, sorted, and each about as often as it counts."""
        scores = np.abs(self.errors) / np.maximum(self.moments.predictive_deviation, 1e-150)
        order = np.argsort(scores)
        if not len(scores) or np.ptp(self.weights) < 1e-9:
            return scores[order]
        count = min(int(self.weights.sum() ** 2 / (self.weights @ self.weights)), _MAX_SCORES)
        places = np.searchsorted(np.cumsum(self.weights[order]), (np.arange(count) + 0.5) * len(scores) / count)
        return scores[order[places]]
