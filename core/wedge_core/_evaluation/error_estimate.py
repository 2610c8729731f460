"""From held-out errors to the error to expect on the unmeasured cells, and the verdict.

The unmeasured cells may be harder or easier than the held-out ones: a covariate shift. The posterior tells by how much:

    MSE on unmeasured cells ≈ MSE on held-out cells · (expected squared error there / expected squared error here)
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._data.losses import clearly_below, squared_errors
from .._data.observations import Observations
from .._posteriors import Moments
from .._types import Floats
from .._verdict import EXACT_ERROR, Verdict
from .held_out import HeldOut

#: A spread below this, in standardised units, is rounding.
MIN_SPREAD = 1e-8
# An error above this is too near that of predicting the mean to be of use, unless the gain is beyond doubt.
_USELESS_ERROR = 0.9
# An error below this beats predicting the mean without a test.
_PLAINLY_BETTER = 0.45
# Fewer held-out cells tell nothing, unless an exact fit predicts them.
_MIN_CELLS = 8
# The gain over the mean must be this many standard errors. From the second number on, `_USELESS_ERROR` does not apply.
_SIGNIFICANCE, _SURE_SIGNIFICANCE = 2.0, 4.0
# A cluster-robust standard error needs about so many clusters.
_MIN_CLUSTERS = 30
# Values that are all equal show a tensor to be constant only if they are this share of it.
_CONSTANT_SHARE = 0.1
# With k stacking weights fitted to n held-out groups, the MSE is too low by the factor 1 + this × k / n. Akaike's 2 is
# for free parameters; these have a ridge.
_OPTIMISM = 0.5
# The error that a posterior expects of itself is as telling as that in so many hidden gaps.
_PRIOR_GAPS = 8
# With this many unmeasured cells, their own spread and the table's count alike.
_FEW_HOLES = 30
# An overfitted model expects no error, so a posterior may lower a held-out variance to this share at most.
_MIN_VARIANCE_RATIO = 0.25
# A calibrated posterior may lower it further, by the ratio of its variances to this power.
_CALIBRATED_POWER = 0.75


class Estimate(NamedTuple):
    """`error` is relative to the spread. `inflation` = MSE on the unmeasured cells / MSE on the held-out ones."""

    verdict: Verdict
    error: float | None
    inflation: float = 1.0


@dataclass(frozen=True)
class Forecast:
    """What the final model says about a sample of the unmeasured cells.

    Attributes:
        count: The number of all unmeasured cells.
        is_upper_bound: Whether the posterior's variances are only upper bounds.
        added_error: The mean square by which the served model differs from the one that was validated.
        is_calibrated: Whether the posterior's variances were sized by errors on held-out cells, so that it cannot be
            sure of itself by overfitting.
    """

    predictions: Floats
    moments: Moments
    count: int
    is_upper_bound: bool = False
    added_error: float = 0.0
    is_calibrated: bool = False


def estimate_error(data: Observations, held: HeldOut, forecast: Forecast, *, robust: bool, exact: bool) -> Estimate:
    """An `exact` model reproduces all observations."""
    if not len(held.cells):
        return Estimate(Verdict.UNDETERMINED, None)
    centre = np.median(data.values) if robust else data.values.mean()
    losses, baseline_losses = squared_errors(held.errors, robust), squared_errors(held.values - centre, robust)
    held_out_mse, variance = held.mean(losses), max(held.mean(baseline_losses), MIN_SPREAD**2)
    if held_out_mse < EXACT_ERROR**2 * variance:
        return _without_held_out_error(data, held, forecast, exact, held_out_mse, variance)
    beats_mean = held_out_mse < _PLAINLY_BETTER**2 * variance or _beats_the_mean(held, losses, baseline_losses)

    optimism = 1 + _OPTIMISM * held.fitted_weights / len(np.unique(held.groups))
    mse = optimism * held_out_mse
    if len(forecast.predictions):
        here, there = _correct_for_covariate_shift(held, losses, forecast)
        mse_here, mse = optimism * here, optimism * there
        # The values spread by what is explained plus what is missed, and both may differ on the unmeasured cells.
        explained_here = held.mean(squared_errors(held.predictions - centre, robust)) + MIN_SPREAD**2
        explained_there = float(squared_errors(forecast.predictions - centre, robust).mean()) + MIN_SPREAD**2
        explained = explained_here / _temper_ratio(explained_here / explained_there)
        variance_ratio = min((explained + mse) / (explained_here + mse_here), 1 / _MIN_VARIANCE_RATIO)
        # The spread of a few holes is unreliable, so there the error is relative to the table's.
        share = forecast.count / (forecast.count + _FEW_HOLES)
        variance *= share * variance_ratio + 1 - share
    mse += forecast.added_error
    error = float(np.sqrt(mse / variance))
    gains_much = beats_mean and error < _USELESS_ERROR
    gains = gains_much or (error < 1 and _gain_is_sure(held, baseline_losses - losses))
    useful = gains and len(np.unique(held.cells)) >= _MIN_CELLS
    return Estimate(Verdict.APPROXIMATE if useful else Verdict.UNDETERMINED, error, mse / held_out_mse)


def _correct_for_covariate_shift(held: HeldOut, losses: Floats, forecast: Forecast) -> tuple[float, float]:
    """The MSE on the held-out cells, and on the unmeasured ones.

    A few gaps say little. So each gap's ratio of actual to expected loss is truncated at √(number of gaps) times the
    median (Ionides, 2008), and the fewer there are, the nearer the result is raised to what the posterior expects.
    """
    expected_here = held.moments.expected_squared_error(held.predictions) + MIN_SPREAD**4
    expected_there = float(forecast.moments.expected_squared_error(forecast.predictions).mean())
    in_gap, prior_share = held.groups >= 0, 0.0
    if in_gap.any():
        gap = np.unique(held.groups[in_gap], return_inverse=True)[1]
        ratios = np.bincount(gap, losses[in_gap] + MIN_SPREAD**4) / np.bincount(gap, expected_here[in_gap])
        limit = np.sqrt(len(ratios)) * max(np.median(ratios), 1)
        losses = losses.copy()
        losses[in_gap] *= np.minimum(limit / ratios, 1)[gap]
        prior_share = 0.0 if forecast.is_upper_bound else _PRIOR_GAPS / (_PRIOR_GAPS + len(ratios))
    here = held.mean(losses)
    ratio = expected_there / held.mean(expected_here)
    there = here * (max(ratio, ratio**_CALIBRATED_POWER) if forecast.is_calibrated else _temper_ratio(ratio))
    return here, max(there, there ** (1 - prior_share) * expected_there**prior_share)


def _temper_ratio(ratio: float) -> float:
    """A ratio above 1 counts in full. One below 1 would lower the estimate, and counts only by its square root."""
    return max(ratio, float(np.sqrt(ratio)), _MIN_VARIANCE_RATIO)


def _without_held_out_error(
    data: Observations, held: HeldOut, forecast: Forecast, exact: bool, held_out_mse: float, variance: float
) -> Estimate:
    """Where every held-out cell was predicted exactly. That proves little if their values are all equal, or few."""
    held_constant, all_constant = np.ptp(held.values) <= MIN_SPREAD, np.ptp(data.values) <= MIN_SPREAD
    shown_constant = all_constant and len(data) >= _CONSTANT_SHARE * (len(data) + forecast.count)
    too_few = not exact and len(held.cells) < _MIN_CELLS
    if too_few or (held_constant and not shown_constant):
        return Estimate(Verdict.UNDETERMINED, None)
    variances, noise = forecast.moments.variance, forecast.moments.noise
    if forecast.is_upper_bound or not len(variances):
        variances = noise = np.zeros(1)
    # An underdetermined row has a variance of the order of the values'. Far below that, a variance is only rounding.
    if exact and variances.max() < EXACT_ERROR * variance:
        return Estimate(Verdict.EXACT, float(np.sqrt(held_out_mse / variance)))
    # The held-out cells happened to miss what is wrong, so only the posterior can tell.
    expected = float(variances.mean() + (0 if exact else noise.mean())) + forecast.added_error
    error = max(float(np.sqrt(expected / variance)), 2 * EXACT_ERROR)
    verdict = Verdict.APPROXIMATE if error < _USELESS_ERROR else Verdict.UNDETERMINED
    return Estimate(verdict, error, error**2 * variance / (held_out_mse or 1.0))


def _beats_the_mean(held: HeldOut, losses: Floats, baseline_losses: Floats) -> bool:
    """A paired test by group, on a log scale, where one large value cannot hide that all others are predicted well."""
    group, floor = np.unique(held.groups, return_inverse=True)[1], held.mean(losses + baseline_losses) + MIN_SPREAD**2
    log_ratios = np.bincount(group, held.weights * np.log((losses + floor) / (baseline_losses + floor))).astype(float)
    return clearly_below(log_ratios, np.zeros(len(log_ratios)), significance=_SIGNIFICANCE)


def _gain_is_sure(held: HeldOut, gains: Floats) -> bool:
    """Whether the mean gain is many cluster-robust standard errors, with the groups as clusters."""
    deviations = np.bincount(np.unique(held.groups, return_inverse=True)[1], gains - gains.mean())
    standard_error = float(np.linalg.norm(deviations)) / len(gains)
    return len(deviations) >= _MIN_CLUSTERS and bool(gains.mean() > _SURE_SIGNIFICANCE * standard_error)
