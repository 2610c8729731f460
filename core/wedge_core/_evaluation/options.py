"""The job options that the values call for."""

import numpy as np

from .._data.names import Names
from .._data.observations import Observations
from .._data.similarity import standardised_coordinates
from .._data.spread import standard_deviation
from .._data.transform import Transform
from .._models.predictor import Predictor
from .._runtime.random_streams import Stream
from .._solvers.task import Task
from .._types import Floats

# Values span decades, and slices differ in units, from these ratios on.
_DECADES, _UNITS = 100.0, 100.0
# Counts are told from other whole numbers by being mostly this small.
_SMALL_COUNT = 10
# The fewest values that a suggestion rests on, in all and in each slice.
_MIN_VALUES, _MIN_VALUES_IN_SLICE = 20, 5
# A longer axis is unlikely to have units of its own at each index.
_MAX_SLICES = 50
# Above this relative error, noise cannot be ruled out.
_SMALL_ERROR = 0.05
# An axis is smooth if polynomials of this degree leave less than this share of the variance along so many fibres.
_SMOOTH_DEGREE, _ROUGH_SHARE, _FIBRES = 7, 0.01, 8
_MIN_SMOOTH_ROWS, _MAX_SMOOTH_ROWS = 6, 40


def suggest_option(data: Observations, transform: Transform, names: Names) -> str:
    """A sentence, or nothing. Where an option has changed the values already, none is suggested."""
    if not transform.keeps_signs:
        return ""
    values = data.centre + data.values * data.scale
    if len(values) < _MIN_VALUES or not np.ptp(values):
        return ""
    whole = values.min() >= 0 and np.allclose(values, np.round(values), rtol=1e-12, atol=1e-9)
    if whole and values.max() < 1.5:
        return 'All values are 0 or 1. The loss "bernoulli" predicts the chance of a 1.'
    small_counts = whole and np.median(values) < _SMALL_COUNT
    if small_counts and standard_deviation(values) > np.sqrt(0.8 * values.mean()):  # about Poisson's spread, or more
        return 'The values look like counts. If they are, try the loss "poisson".'
    for axis in range(0 if data.symmetric else data.order):
        if data.lengths[axis] <= _MAX_SLICES and (ratio := _ratio_of_slices(data, axis)) > _UNITS:
            return (
                f"The indices of axis {names.axis(axis)} differ {ratio:,.0f}-fold in the size of their values, so the "
                "small ones hardly count. If each has units of its own, give that axis as units_axis."
            )
    low, high = np.quantile(values, [0.05, 0.95])
    spans_decades = values.min() > 0 and high > _DECADES * low
    if spans_decades and _skew(np.log(values)) < _skew(values):
        return f'The values span {np.log10(high / low):.0f} decades. If their errors are relative, try the scale "log".'
    return ""


def suggest_continuous(task: Task, model: Predictor, error: float) -> str:
    """A sentence if the error is small, and the predictions are polynomials of a low degree along most axes."""
    data, rng = task.data, task.generator(Stream.SMOOTHNESS)
    may_be_noisy = data.measurements is not None or task.loss != "squared" or error > _SMALL_ERROR
    if task.has_continuous_axis or data.symmetric or may_be_noisy:
        return ""
    smooth = [axis for axis in range(data.order) if _is_smooth_along(task, model, axis, rng)]
    if 2 * len(smooth) <= data.order:
        return ""
    named = ", ".join(map(Names(task.axes).axis, smooth))
    return (
        f"The values look smooth along the axes {named}, with little noise. If they come from a simulation, give those "
        "axes coordinates and mark them continuous: the error may fall by orders of magnitude."
    )


def _is_smooth_along(task: Task, model: Predictor, axis: int, rng: np.random.Generator) -> bool:
    data, length = task.data, task.data.lengths[axis]
    if length < _MIN_SMOOTH_ROWS:
        return False
    rows = np.arange(0, length, 1 + length // _MAX_SMOOTH_ROWS)
    fibres = rng.integers(data.lengths, size=(_FIBRES, data.order)).repeat(len(rows), axis=0)
    fibres[:, axis] = np.tile(rows, _FIBRES)
    values = model.predict(fibres).reshape(_FIBRES, -1).T
    line = standardised_coordinates(task.axes[axis], data.rows[axis][rows])
    polynomials = line ** np.arange(min(len(rows) // 2, _SMOOTH_DEGREE + 1))
    residuals = values - polynomials @ np.linalg.lstsq(polynomials, values)[0]
    return bool(np.mean(residuals**2) < _ROUGH_SHARE * values.var(axis=0).mean())


def _ratio_of_slices(data: Observations, axis: int) -> float:
    """Of the largest slice's size to the smallest's, among those with enough values."""
    order, counts = np.argsort(data.positions[:, axis], kind="stable"), data.row_counts[axis]
    slices = [
        sizes
        for sizes in np.split(np.abs(data.values[order] - data.zero), np.cumsum(counts))
        if len(sizes) >= _MIN_VALUES_IN_SLICE
    ]
    if not slices:
        return 1.0
    # Medians against means, so that a few large values in a slice, or many zeros, do not pass for a unit.
    return float(max(np.median(sizes) for sizes in slices) / min(sizes.mean() or np.inf for sizes in slices))


def _skew(values: Floats) -> float:
    return float(abs(np.mean(((values - values.mean()) / standard_deviation(values)) ** 3)))
