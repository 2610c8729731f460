"""How much each cell counts, where replicates or stated errors make some values more precise than others.

A cell's value misses a model by its own measurement variance v, and by the model's lack of fit τ², which no replicate
averages out. So its weight is 1 / (τ² + v), as in a random-effects meta-analysis. τ² is estimated from held-out cells.
"""

import numpy as np

from .._data.observations import Observations
from .cross_validation import FoldFit

# Variances within this ratio of each other count as equal.
_EQUAL = 1.01
# No cell weighs more than this many times the median one, which keeps the normal equations well conditioned.
_MAX_WEIGHT_RATIO = 1e4
# New weights are worth another pilot fit if they raise the effective number of cells by this factor.
_WORTH_A_REFIT = 1.1


def with_weights(data: Observations, lack_of_fit: float) -> Observations:
    """The observations with the weights for this τ², or unchanged if those are all equal."""
    if data.measurements is None:
        return data
    variances = lack_of_fit + data.measurements.variances_of_means
    if variances.max() <= _EQUAL * variances.min() or data.measurements.variances.max() == 0:
        return data if data.weights is None else data.with_values(data.values, weights=None)
    weights = 1 / variances.clip(np.median(variances) / _MAX_WEIGHT_RATIO)
    return data.with_values(data.values, weights=weights / weights.mean())


def reweigh(data: Observations, pilot: FoldFit) -> Observations:
    """With the τ² under which the pilot's held-out errors are most likely; unchanged if that hardly matters."""
    held, all_cells = pilot.fold.validation.cells, pilot.fold.data.measurements
    if all_cells is None or not len(held):
        return data
    squares, variances = (pilot.predictions - held.values) ** 2, all_cells.variances_of_means[pilot.fold.cells]
    grid = np.append(0.0, squares.mean() * np.geomspace(1e-6, 1, 50))
    totals = grid[:, None] + variances
    reweighted = with_weights(data, float(grid[np.argmin(np.sum(np.log(totals) + squares / totals, axis=1))]))
    return reweighted if _effective_cells(reweighted) > _WORTH_A_REFIT * _effective_cells(data) else data


def _effective_cells(data: Observations) -> float:
    """Kish's effective sample size."""
    return len(data) if data.weights is None else float(data.weights.sum() ** 2 / (data.weights @ data.weights))
