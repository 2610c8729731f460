"""Sizes of numbers whose squares may lie outside floating point."""

import numpy as np

from .._types import Floats

# Standardised values count as equal if max - min is at most this. One huge value in the data shrinks the differences
# among the others, so a fold without it can have such a range.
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


def std_or_one(standardised: Floats) -> float:
    """The standard deviation, or 1 if the values are equal, so that it is safe to divide by.

    Equality is judged by the range: the computed standard deviation of equal values can be a rounding error above 0.
    """
    return float(standardised.std()) if np.ptp(standardised) > _LEAST_RANGE else 1.0
