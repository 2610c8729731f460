"""The job options that the values call for."""

import numpy as np

from .._data.names import Names
from .._data.observations import Observations
from .._data.transform import Transform
from .._types import Floats

# Values span decades, and slices differ in units, from these ratios on.
_DECADES, _UNITS = 100.0, 100.0
# Counts are told from other whole numbers by being mostly this small.
_SMALL_COUNT = 10
# Values that are needed to tell, in all and in each slice.
_ENOUGH, _ENOUGH_IN_SLICE = 20, 5
# An axis of assays is short.
_MOST_SLICES = 50


def suggest_option(data: Observations, transform: Transform, names: Names) -> str:
    """A sentence, or nothing. Where an option has changed the values already, none is suggested."""
    values = data.centre + data.values * data.scale
    if not transform.keeps_signs:
        return ""
    if len(values) < _ENOUGH or not np.ptp(values):
        return ""
    whole = values.min() >= 0 and np.allclose(values, np.round(values), rtol=1e-12, atol=1e-9)
    if whole and values.max() < 1.5:
        return 'All values are 0 or 1. The loss "bernoulli" predicts the chance of a 1.'
    if whole and np.median(values) < _SMALL_COUNT and values.var() > 0.8 * values.mean():
        return 'The values look like counts. If they are, try the loss "poisson".'
    for axis in range(0 if data.symmetric else data.order):
        if data.lengths[axis] <= _MOST_SLICES and (ratio := _ratio_of_slices(data, axis)) > _UNITS:
            return (
                f"The indices of axis {names.axis(axis)} differ {ratio:,.0f}-fold in the size of their values, so the "
                "small ones hardly count. If each has units of its own, give that axis as units_axis."
            )
    low, high = np.quantile(values, [0.05, 0.95])
    if values.min() > 0 and high > _DECADES * low and _skew(np.log(values)) < _skew(values):
        return f'The values span {np.log10(high / low):.0f} decades. If their errors are relative, try the scale "log".'
    return ""


def _ratio_of_slices(data: Observations, axis: int) -> float:
    """Of the largest slice's size to the smallest's, among those with enough values."""
    order, counts = np.argsort(data.positions[:, axis], kind="stable"), data.row_counts[axis]
    slices = [
        sizes
        for sizes in np.split(np.abs(data.values[order] - data.zero), np.cumsum(counts))
        if len(sizes) >= _ENOUGH_IN_SLICE
    ]
    if not slices:
        return 1.0
    # Medians against means, so that a few large values in a slice, or many zeros, do not pass for a unit.
    return float(max(np.median(sizes) for sizes in slices) / min(sizes.mean() or np.inf for sizes in slices))


def _skew(values: Floats) -> float:
    return float(abs(np.mean((values - values.mean()) ** 3)) / values.std() ** 3)
