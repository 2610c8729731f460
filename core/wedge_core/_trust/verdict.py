"""The verdict on held-out predictions."""

from enum import StrEnum

import numpy as np

from .._types import Floats

EXACT_ERROR = 1e-6
# An error above this is too near that of predicting the mean to be of use.
_USELESS_ERROR = 0.9
# Fewer held-out cells tell nothing, unless they are all predicted exactly.
_LEAST_CELLS = 8
# The gain over the mean must be this many standard errors.
_SIGNIFICANCE = 2.0
# Where errors may be gross, their squares are capped at this quantile.
_ROBUST_QUANTILE = 0.95


class Verdict(StrEnum):
    """How far to trust the predictions."""

    EXACT = "exact"
    APPROXIMATE = "approximate"
    UNDETERMINED = "undetermined"


def losses(errors: Floats, robust: bool) -> Floats:
    """What each held-out cell's error counts."""
    squares = errors**2
    return np.minimum(squares, np.quantile(squares, _ROBUST_QUANTILE)) if robust and len(errors) else squares


def clearly_below(first: Floats, second: Floats, ratio: float = 1.0, significance: float = 1.0) -> bool:
    """Whether the mean of `first` is below `ratio` times that of `second`, by so many paired standard errors."""
    gain = ratio * second - first
    return len(gain) > 1 and bool(gain.mean() > significance * gain.std(ddof=1) / np.sqrt(len(gain)))


def judge(errors: Floats, deviations: Floats, rounding: float) -> tuple[Verdict, float | None]:
    """The verdict and the relative error, from the squared errors of a model and of the mean on held-out cells.

    Values that vary by less than `rounding` count as constant, and their errors are measured against it.
    """
    if not len(errors):
        return Verdict.UNDETERMINED, None
    error = float(np.sqrt(errors.mean() / max(deviations.mean(), rounding**2)))
    if error < EXACT_ERROR:
        return Verdict.EXACT, error
    # On a log scale, one large value cannot hide that all the others are predicted well.
    floor = deviations.mean() + errors.mean()
    better = clearly_below(np.log(errors + floor), np.log(deviations + floor), significance=_SIGNIFICANCE)
    useful = len(errors) >= _LEAST_CELLS and error < _USELESS_ERROR and better
    return Verdict.APPROXIMATE if useful else Verdict.UNDETERMINED, error
