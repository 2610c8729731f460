"""What the errors on held-out cells count, and when one set of them is below another."""

import numpy as np

from .._types import Floats

#: Student's t with this many degrees of freedom is the noise under the robust loss.
TAILS = 4.0
# Where errors may be gross, their squares are capped at this quantile.
_ROBUST_QUANTILE = 0.95


def losses(errors: Floats, robust: bool) -> Floats:
    """What each held-out cell's error counts."""
    squares = errors**2
    return np.minimum(squares, np.quantile(squares, _ROBUST_QUANTILE)) if robust and len(errors) else squares


def clearly_below(first: Floats, second: Floats, ratio: float = 1.0, significance: float = 1.0) -> bool:
    """Whether the mean of `first` is below `ratio` times that of `second`, by so many paired standard errors."""
    gain = ratio * second - first
    return len(gain) > 1 and bool(gain.mean() > significance * gain.std(ddof=1) / np.sqrt(len(gain)))
