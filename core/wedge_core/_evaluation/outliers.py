"""Telling gross errors from the long tail of skewed values."""

import numpy as np

from .._types import Floats, Ints

# A residual is large at this many times the 85% quantile of the residuals: about nine standard deviations of noise.
_LARGE, _QUANTILE = 6.0, 0.85
# The tail below a step in the sorted residuals is read from so many, and the step must be this unlikely under it.
_TAIL, _SURPRISE = 20, 7.0


def gross_errors(residual: Floats, least: float, robust: bool) -> Ints:
    """The cells whose residuals are large and above `least`, the worst first.

    Unless the user has said that there are gross errors, they must also stand apart. In a power-law tail, the k-th step
    between the logarithms of sorted values, times k, is exponential (Hill, 1975): a far larger one ends the tail.
    """
    size = np.abs(residual)
    count = int(np.sum(size > max(_LARGE * float(np.quantile(size, _QUANTILE)), least)))
    if not count:
        return np.zeros(0, np.int64)
    worst = np.argsort(-size, kind="stable")[: count + _TAIL + 1]
    steps = -np.diff(np.log(np.maximum(size[worst], least / _LARGE)))
    for k in range(min(count, len(steps) - 1), 0, -1) if not robust else ():
        below = steps[k : k + _TAIL]
        if steps[k - 1] > max(np.log(2), _SURPRISE * np.mean(below * np.arange(1, len(below) + 1)) / np.sqrt(k)):
            return worst[:k]
    return worst[: count if robust else 0]
