"""From held-out predictions to the error to expect on the unmeasured cells, and the verdict."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._data.losses import clearly_below, losses
from .._data.observations import Observations
from .._posteriors import Moments
from .._types import Floats, Ints
from .._verdict import EXACT_ERROR, Verdict

# An error above this is too near that of predicting the mean to be of use.
_USELESS_ERROR = 0.9
# One below this needs no test to be called better.
_PLAIN_ERROR = 0.45
# Fewer held-out cells tell nothing, unless they are all predicted exactly.
_LEAST_CELLS = 8
# The gain over the mean must be this many standard errors.
_SIGNIFICANCE = 2.0
#: Values agree to rounding within this share of their size, divided by the error that counts as exact.
ROUNDING = 1e-14 / EXACT_ERROR
# Values that are all equal show a tensor to be constant only if they are this share of it.
_CONSTANT_SHARE = 0.1
# What each number chosen on the held-out cells hides of their squared error, in cells. Akaike's 2 is for a free choice,
# and a blend's weights are held back by a prior.
_OPTIMISM = 0.5
# The error that a fit expects of itself is as telling as that in so many hidden gaps.
_PRIOR_GAPS = 8
# A fit that follows the noise has no doubts, so its word lowers a squared error to this share at most.
_MOST_COMFORT = 0.25
# Scores that stand for weighted ones.
_SCORES = 2000


@dataclass(frozen=True)
class HeldOut:
    """What fits that did not see some cells said about them. A cell may come more than once.

    Attributes:
        cells: Their numbers among the observations.
        groups: Equal for cells whose errors hang together.
        weights: How much each counts, with a mean of 1.
        moments: Those fits' own uncertainty, if they give any.
        choices: How many numbers were chosen on these very cells.
    """

    cells: Ints
    groups: Ints
    weights: Floats
    predictions: Floats
    moments: Moments | None = None
    choices: int = 0

    def mean(self, values: Floats) -> float:
        """Of one number for each cell, as each counts."""
        return float(self.weights @ values) / max(len(values), 1)

    def scores(self, data: Observations) -> Floats:
        """The errors over their predicted deviations, sorted, each as often as it counts."""
        assert self.moments
        scores = np.abs(self.predictions - data.values[self.cells]) / np.maximum(self.moments.deviations, 1e-300)
        order = np.argsort(scores)
        if not len(scores) or np.ptp(self.weights) < 1e-9:
            return scores[order]
        count = min(int(self.weights.sum() ** 2 / (self.weights @ self.weights)), _SCORES)
        places = np.searchsorted(np.cumsum(self.weights[order]), (np.arange(count) + 0.5) * len(scores) / count)
        return scores[order[places]]


class Estimate(NamedTuple):
    """`stretch` is the squared error to expect on the unmeasured cells, over that on the held-out ones."""

    verdict: Verdict
    error: float | None
    stretch: float = 1.0


@dataclass(frozen=True)
class Outlook:
    """The final fit's predictions on a sample of the `count` unmeasured cells, and its uncertainty there.

    A `rough` uncertainty is only an upper bound.
    """

    predictions: Floats
    moments: Moments | None
    count: int
    rough: bool = False


def judge(data: Observations, held: HeldOut, outlook: Outlook, robust: bool, exact: bool) -> Estimate:
    """An `exact` fit reproduces all observations."""
    if not len(held.cells):
        return Estimate(Verdict.UNDETERMINED, None)
    values, centre = data.values[held.cells], np.median(data.values) if robust else data.values.mean()
    errors, deviations = losses(held.predictions - values, robust), losses(values - centre, robust)
    missed, spread = held.mean(errors), max(held.mean(deviations), ROUNDING**2)
    if missed < EXACT_ERROR**2 * spread:
        return _without_error(data, held, outlook, exact, missed, spread)
    better = missed < _PLAIN_ERROR**2 * spread or _beats_the_mean(held, errors, deviations)
    here = there = missed * (optimism := 1 + _OPTIMISM * held.choices / len(np.unique(held.groups)))
    if outlook.moments and held.moments:
        doubts = held.moments.around(held.predictions), outlook.moments.around(outlook.predictions)
        here, there = (optimism * own for own in _carry_over(held, errors, *doubts, outlook.rough))
        # The values spread by what is predicted plus what is missed, and the error is relative to that.
        explained = held.mean(losses(held.predictions - centre, robust)) + ROUNDING**2
        narrower = _warily(explained / (float(losses(outlook.predictions - centre, robust).mean()) + ROUNDING**2))
        spread *= min((explained / narrower + there) / (explained + here), 1 / _MOST_COMFORT)
    error = float(np.sqrt(there / spread))
    useful = len(errors) >= _LEAST_CELLS and error < _USELESS_ERROR and better
    return Estimate(Verdict.APPROXIMATE if useful else Verdict.UNDETERMINED, error, there / missed)


def _carry_over(held: HeldOut, errors: Floats, doubts: Floats, unmeasured: Floats, rough: bool) -> tuple[float, float]:
    """The squared error on the held-out cells, and on the unmeasured ones, from what the fits expect of each.

    The fits' own doubts tell how much harder or easier those are. A few gaps say little, so none of them may outweigh
    the rest (Ionides, 2008), and they cannot argue the fit's doubts away.
    """
    in_gap, belief = held.groups >= 0, 0.0
    if in_gap.any():
        gap = np.unique(held.groups[in_gap], return_inverse=True)[1]
        ratios = (np.bincount(gap, errors[in_gap]) + ROUNDING**4) / (np.bincount(gap, doubts[in_gap]) + ROUNDING**4)
        errors, belief = errors.copy(), _PRIOR_GAPS / (_PRIOR_GAPS + len(ratios))
        errors[in_gap] *= np.minimum(np.sqrt(len(ratios)) * max(np.median(ratios), 1) / ratios, 1)[gap]
    here, expected = held.mean(errors), float(unmeasured.mean())
    there = here * _warily(expected / (held.mean(doubts) + ROUNDING**4))
    return here, there if rough else max(there, there ** (1 - belief) * expected**belief)


def _warily(ratio: float) -> float:
    """A fit's word on the unmeasured cells is believed more when it warns, with a ratio above 1."""
    return max(ratio, float(np.sqrt(ratio)), _MOST_COMFORT)


def _without_error(
    data: Observations, held: HeldOut, outlook: Outlook, exact: bool, missed: float, spread: float
) -> Estimate:
    """Where every held-out cell was predicted exactly."""
    if np.ptp(data.values[held.cells]) <= ROUNDING and (
        np.ptp(data.values) > ROUNDING or len(data) < _CONSTANT_SHARE * (len(data) + outlook.count)
    ):
        return Estimate(Verdict.UNDETERMINED, None)
    moments = outlook.moments
    if exact and (not moments or moments.variance.max() < EXACT_ERROR * spread):
        return Estimate(Verdict.EXACT, float(np.sqrt(missed / spread)))
    # The held-out cells happened to miss what is wrong.
    doubt = float(moments.variance.mean() + (0 if exact else moments.noise.mean())) if moments else 0.0
    error = max(float(np.sqrt(doubt / spread)), 2 * EXACT_ERROR)
    verdict = Verdict.APPROXIMATE if error < _USELESS_ERROR else Verdict.UNDETERMINED
    return Estimate(verdict, error, error**2 * spread / (missed or 1.0))


def _beats_the_mean(held: HeldOut, errors: Floats, deviations: Floats) -> bool:
    """On a log scale, one large value cannot hide that all the others are predicted well."""
    group, floor = np.unique(held.groups, return_inverse=True)[1], held.mean(errors + deviations) + ROUNDING**2
    gains = np.bincount(group, held.weights * np.log((errors + floor) / (deviations + floor))).astype(float)
    return clearly_below(gains, np.zeros(len(gains)), significance=_SIGNIFICANCE)
