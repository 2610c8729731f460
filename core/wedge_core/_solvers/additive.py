"""The additive model: value = intercept + Σ_axis effect_axis[index], with a random effect for each row.

Backfitting shrinks each row's mean residual towards zero, by variance components that EM estimates: the best linear
unbiased predictor of a crossed mixed model. On logarithms it is the rank-one model with relative errors.
"""

from dataclasses import dataclass

import numpy as np

from .._data.observations import Observations
from .._models.predictor import CPPredictor
from .._posteriors import LaplacePosterior
from .._types import Floats
from .base import Fit, Solver, Validation
from .task import Task

# Sweeps end when one changes the fit by less than this share of the noise variance, or at this count.
_TOLERANCE, _MAX_SWEEPS = 1e-4, 60
# The least noise variance, as a share of the values' variance.
_MIN_NOISE = 1e-12


@dataclass(frozen=True, kw_only=True)
class Additive(Solver):
    """It is the case of "bayes" with main effects alone, and a result calls it by that method."""

    method: str = "bayes"
    name: str = "main effects"

    def cost(self, task: Task) -> float:
        return 0.002 + 2e-7 * len(task.data) * task.data.order

    def fit(
        self,
        task: Task,
        train: Observations,
        *,
        validation: Validation | None,
        warm_start: Fit | None,
        rng: np.random.Generator,
    ) -> Fit:
        weights = np.ones(len(train)) if train.weights is None else train.weights
        columns = [np.ascontiguousarray(column, np.intp) for column in train.positions.T]
        precisions = [np.bincount(column, weights, n) for column, n in zip(columns, train.lengths, strict=True)]
        intercept, spread = float(np.average(train.values, weights=weights)), float(train.values.var()) or 1.0
        residual, noise, prior_variances = train.values - intercept, spread / 2, np.full(train.order, spread)
        effects, variances = [np.zeros(n) for n in train.lengths], [np.zeros(n) for n in train.lengths]
        for _ in range(_MAX_SWEEPS):
            task.monitor.tick()
            before, fitted_parameters = residual.copy(), 1.0
            for axis, (column, precision) in enumerate(zip(columns, precisions, strict=True)):
                variances[axis] = 1 / (precision / noise + 1 / prior_variances[axis])
                sums = np.bincount(column, weights * residual, len(precision)) + precision * effects[axis]
                updated = variances[axis] * sums / noise
                residual -= (updated - effects[axis])[column]
                # The intercept has no prior, so it takes over the effects' mean.
                intercept, effects[axis] = intercept + updated.mean(), updated - updated.mean()
                prior_variances[axis] = np.mean(effects[axis] ** 2 + variances[axis])
                fitted_parameters += float(precision @ variances[axis]) / noise * (1 - 1 / len(precision))
            noise = max(float(weights @ residual**2) / max(len(train) - fitted_parameters, 1.0), _MIN_NOISE * spread)
            if np.mean((residual - before) ** 2) < _TOLERANCE * noise:
                break
        return _as_fit(intercept, effects, variances, float(noise))


def _as_fit(intercept: float, effects: list[Floats], variances: list[Floats], noise: float) -> Fit:
    """Term a is axis a's effect, times ones on the other axes."""
    order = len(effects)
    factors = [np.ones((len(effect), order)) for effect in effects]
    covariances = [np.zeros((len(effect), order, order)) for effect in effects]
    for axis in range(order):
        factors[axis][:, axis], covariances[axis][:, axis, axis] = effects[axis], variances[axis]
    posterior = LaplacePosterior(noise, np.ones(order), np.concatenate(factors), np.concatenate(covariances))
    return Fit(model=CPPredictor(factors, np.ones(order), float(intercept)), posterior=posterior)
