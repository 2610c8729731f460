"""The estimated error and the noise in the values' own units."""

import math
from dataclasses import replace

import numpy as np

from .._data.losses import squared_errors
from .._data.observations import Observations
from .._data.spread import peak_of
from .._data.transform import Transform
from .held_out import HeldOut

# An index's own held-out errors are pooled with those of all indices, which count as this many cells.
_POOLED_CELLS = 5.0
# exp overflows a little above this.
_MAX_EXPONENT = 700.0


def rmse_in_own_units(data: Observations, transform: Transform, held: HeldOut, inflation: float) -> float:
    """`inflation` is the MSE to expect on the unmeasured cells, over that on the held-out ones."""
    positions = data.positions[held.cells]
    errors = transform.inverse(data, positions, held.predictions) - transform.inverse(data, positions, held.values)
    peak = peak_of(errors)
    return peak * float(np.sqrt(inflation * held.mean(squared_errors(errors / peak, transform.loss == "robust"))))


def error_factor(data: Observations, transform: Transform, held: HeldOut, inflation: float) -> float | None:
    """exp(the RMSE of the logarithms) under the scale "log", and otherwise None."""
    if not transform.log:
        return None
    return math.exp(min(rmse_in_own_units(data, replace(transform, log=False), held, inflation), _MAX_EXPONENT))


def rmse_by_index(data: Observations, transform: Transform, held: HeldOut, inflation: float) -> dict[int, float] | None:
    """The RMSE at each index of the units axis, if there is one."""
    if (axis := transform.units_axis) is None:
        return None
    losses, along = squared_errors(held.errors, transform.loss == "robust"), data.positions[held.cells, axis]
    totals = np.bincount(along, held.weights * losses, data.lengths[axis]) + _POOLED_CELLS * held.mean(losses)
    mse = totals / (np.bincount(along, held.weights, data.lengths[axis]) + _POOLED_CELLS)
    slopes, positions = transform.slope(data, data.positions, data.values), data.positions[:, axis]
    rmse = np.sqrt(inflation * mse) * np.bincount(positions, slopes / data.row_counts[axis][positions], len(mse))
    return dict(zip(data.rows[axis].tolist(), rmse.tolist(), strict=True))


def measurement_noise(data: Observations, transform: Transform) -> float | None:
    """The standard deviation of one measurement: √(Σ (replicate - its cell's mean)² / Σ (count - 1))."""
    measurements = data.measurements
    if measurements is None or measurements.pure_error is None:
        return None
    cells = np.repeat(np.arange(len(data)), measurements.counts)
    replicated = measurements.counts[cells] > 1
    cells, positions = cells[replicated], data.positions[cells[replicated]]
    deviations = measurements.deviations[replicated] * transform.slope(data, positions, data.values[cells])
    peak = peak_of(deviations)
    squares = squared_errors(deviations / peak, transform.loss == "robust")
    return peak * float(np.sqrt(squares.sum() / (len(measurements.deviations) - len(data))))
