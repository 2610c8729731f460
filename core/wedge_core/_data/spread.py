"""Sizes of numbers whose squares may lie outside floating point."""

import numpy as np

from .._types import Floats

# Standardised values within this range count as equal, as the rest of a fold do beside one value of 1e300.
_LEAST_RANGE = 1e-30


def peak_of(numbers: Floats) -> float:
    """The largest absolute value, or 1 if that is 0. Numbers that are divided by it have finite squares."""
    return float(np.abs(numbers).max(initial=0)) or 1.0


def root_mean_square(numbers: Floats, degrees_of_freedom: int | None = None) -> float:
    """√(Σ number² / degrees of freedom), which are by default as many as the numbers."""
    peak = peak_of(numbers)
    scaled = numbers / peak
    return peak * float(np.sqrt(np.square(scaled, out=scaled).sum() / (degrees_of_freedom or len(numbers))))


def standard_deviation(numbers: Floats) -> float:
    peak = peak_of(numbers)
    return peak * float(np.std(numbers / peak))


def deviation_or_one(standardised: Floats) -> float:
    """A unit to divide by, which is 1 for equal numbers. Their deviation would be the rounding error of their mean."""
    return float(standardised.std()) if np.ptp(standardised) > _LEAST_RANGE else 1.0
