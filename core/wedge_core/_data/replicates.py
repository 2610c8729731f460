"""The single measurements behind each cell's value, and what they show of the measurement noise."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._types import Floats, Ints, Mask
from .spread import root_mean_square

# Standardised errors are capped here, which keeps their squares finite. Such a measurement has no weight anyway.
_MAX_DEVIATION = 1e50


@dataclass(frozen=True)
class Measurements:
    """Stored cell after cell, in the order of the observations.

    Attributes:
        counts: The measurements of each cell, shape (cells,).
        deviations: Each measurement minus its cell's value, shape (measurements,).
        errors: The standard error that was stated for each measurement, or NaN, shape (measurements,).
    """

    counts: Ints
    deviations: Floats
    errors: Floats

    @classmethod
    def average(cls, values: Floats, errors: Floats | None, counts: Ints) -> tuple[Floats, Self]:
        """Each cell's mean, weighted by 1 / error² where all of the cell's measurements state one."""
        starts = np.cumsum(counts) - counts
        errors = np.full(len(values), np.nan) if errors is None else errors
        smallest = np.minimum.reduceat(errors, starts).repeat(counts)
        shares = np.nan_to_num((smallest / errors) ** 2, nan=1.0)
        shares /= np.add.reduceat(shares, starts).repeat(counts)
        # Measured from the cell's first value, equal replicates have exactly that value as their mean.
        halves = values / 2 - values[starts].repeat(counts) / 2  # halving keeps the difference finite
        means = 2 * (values[starts] / 2 + np.add.reduceat(shares * halves, starts))
        return means, cls(counts, values - means.repeat(counts), errors)

    @property
    def pure_error(self) -> float | None:
        """The pooled standard deviation of replicates, √(Σ deviation² / Σ (count - 1)), or None without any."""
        degrees_of_freedom = len(self.deviations) - len(self.counts)
        if not degrees_of_freedom:
            return None
        return root_mean_square(self.deviations, degrees_of_freedom)

    @property
    def variances(self) -> Floats:
        """Of each measurement: the stated one, or else that of the replicates, or else the mean stated one."""
        stated, errors = ~np.isnan(self.errors), self.errors.clip(max=_MAX_DEVIATION)
        if (pure_error := self.pure_error) is not None:
            default = min(pure_error, _MAX_DEVIATION) ** 2
        else:
            default = float(np.mean(errors[stated] ** 2)) if stated.any() else 0.0
        return np.where(stated, errors**2, default)

    @property
    def variances_of_means(self) -> Floats:
        """Of each cell's value: 1 / Σ (1 / variance) over its measurements."""
        precisions = 1 / self.variances.clip(1e-100, 1e100)
        variances: Floats = 1 / np.add.reduceat(precisions, np.cumsum(self.counts) - self.counts)
        return variances

    @property
    def variance_averaged_out(self) -> float:
        """How much more one new measurement scatters than the value of a cell of weight 1."""
        return max(float(self.variances.clip(max=1e100).mean() - 1 / np.mean(1 / self.variances_of_means)), 0.0)

    def deviations_of(self, cells: Ints) -> Floats:
        """The deviations of all measurements of these cells, cell after cell."""
        counts, starts = self.counts[cells], (np.cumsum(self.counts) - self.counts)[cells]
        places: Ints = np.arange(counts.sum()) + (starts - np.cumsum(counts) + counts).repeat(counts)
        return self.deviations[places]

    def select(self, keep: Mask) -> Self:
        kept = keep.repeat(self.counts)
        return replace(self, counts=self.counts[keep], deviations=self.deviations[kept], errors=self.errors[kept])

    def divided_by(self, units: Floats | float) -> Self:
        """In other units: one for all cells, or one for each."""
        each = np.broadcast_to(units, self.counts.shape).repeat(self.counts)
        return replace(self, deviations=self.deviations / each, errors=self.errors / each)
