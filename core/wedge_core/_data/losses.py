"""The loss on held-out cells, and the paired test by which one model's loss is below another's."""

import numpy as np

from .._types import Floats

#: Under the robust loss, the noise follows Student's t with this many degrees of freedom.
STUDENT_DOF = 4.0
# Where errors may be gross, their squares are capped at this quantile.
_WINSOR_QUANTILE = 0.95


def squared_errors(errors: Floats, robust: bool) -> Floats:
    """error² for each cell; winsorised, if `robust`."""
    squares = errors**2
    if robust and len(errors):
        return np.minimum(squares, np.quantile(squares, _WINSOR_QUANTILE, method="lower"))
    return squares


def clearly_below(first: Floats, second: Floats, ratio: float = 1.0, significance: float = 1.0) -> bool:
    """A paired test: whether mean(first) < ratio · mean(second), by more than `significance` standard errors."""
    gain = ratio * second - first
    return len(gain) > 1 and bool(gain.mean() > significance * gain.std(ddof=1) / np.sqrt(len(gain)))
