"""Finding gross errors, and telling them from the long tail of skewed values."""

from dataclasses import replace

import numpy as np

from .._data.losses import squared_errors
from .._data.observations import Observations
from .._models.predictor import CPPredictor
from .._runtime.random_streams import Stream
from .._solvers.cp.alternation import alternate
from .._solvers.cp.conversion import to_terms
from .._solvers.cp.objective import StoppingRule
from .._solvers.cp.problem import Problem
from .._solvers.cp.solver import GreedyCP, LeastSquaresFit
from .._solvers.task import Task
from .._types import Floats, Ints
from .error_estimate import MIN_SPREAD

# A residual is large at this many times the 85% quantile of the residuals: about nine standard deviations of noise.
_LARGE, _QUANTILE = 6.0, 0.85
# It must also be this share of the values' spread, or rounding would count among exact values.
_MIN_SHARE_OF_SPREAD = 1e-3
# The tail below a step in the sorted residuals is read from so many, and the step must be this unlikely under it.
_TAIL, _SURPRISE = 20, 7.0
# Extreme values are this many times as far from the median as the next one.
_EXTREME_STEP = 3.0
# A term with this share of its energy in one cell explains nothing but that cell.
_SPIKE_SHARE = 0.5
# A residual this many times the typical one may be a gross error that has pulled the fit along.
_SUSPECT = 4.5
_ROBUST_REFIT = StoppingRule(1e-2, 12, rough=True)


def extreme_values(data: Observations) -> Ints:
    """The cells whose values lie far beyond all others. They are suspects, which a model may still explain."""
    sizes = np.abs(data.values - np.median(data.values))
    large = find_gross_errors(data, sizes, expected=True)
    below = np.append(sizes[large], np.delete(sizes, large).max())[1:]
    steps = np.flatnonzero(sizes[large] > _EXTREME_STEP * below)
    return large[: steps[-1] + 1 if len(steps) else 0]


def spikes(data: Observations, cp: CPPredictor) -> Ints:
    """The cells that have a term to themselves. That is how least squares hides a gross error."""
    problem = Problem(data)
    terms = to_terms(problem, cp)
    energies = (problem.fitted(terms.pick(np.array([term]))) ** 2 for term in range(terms.rank))
    return np.unique([energy.argmax() for energy in energies if energy.max() > _SPIKE_SHARE * energy.sum()]).astype(int)


def residuals_of(data: Observations, cp: CPPredictor) -> Floats:
    problem = Problem(data)
    return problem.residual(to_terms(problem, cp))


def unmasked_residuals(task: Task, cp: CPPredictor) -> Floats:
    """Least squares bends towards a gross error, which masks it. So fit again: without the suspects, or robustly."""
    data, task = task.data, replace(task, monitor=task.monitor.aside(), start=None)
    residuals, suspects = residuals_of(data, cp), np.union1d(extreme_values(data), spikes(data, cp))
    if 0 < len(suspects) < len(data):
        # A fit that a gross error has spoilt may also lack a term.
        with_spare_term, rng = replace(task, rank=task.rank or cp.rank + 1), task.generator(Stream.OUTLIERS)
        fit = GreedyCP().fit(with_spare_term, data.without(suspects), validation=None, warm_start=None, rng=rng)
        assert isinstance(fit, LeastSquaresFit)
        return residuals_of(data, fit.model)
    if not cp.rank or np.abs(residuals).max() < max(_SUSPECT * residuals.std(), _negligible(data)):
        return residuals
    problem = Problem(data, task.monitor, task.nonnegative, robust=True, fits_intercept=cp.intercept != data.zero)
    terms = to_terms(problem, cp)
    alternate(problem, terms, _ROBUST_REFIT)
    return problem.residual(terms)


def find_gross_errors(data: Observations, residuals: Floats, *, expected: bool) -> Ints:
    """The places of the large residuals, the worst first.

    Unless the user has said that gross errors are `expected`, they must also stand apart. In a power-law tail, the k-th
    step between the logarithms of sorted values, times k, is exponential (Hill, 1975). A far larger one ends the tail.
    """
    sizes, negligible = np.abs(residuals), _negligible(data)
    count = int(np.sum(sizes > max(_LARGE * float(np.quantile(sizes, _QUANTILE)), negligible)))
    if not count:
        return np.zeros(0, np.int64)
    worst = np.argsort(-sizes, kind="stable")[: count + _TAIL + 1]
    if expected:
        return worst[:count]
    steps = -np.diff(np.log(np.maximum(sizes[worst], negligible / _LARGE)))
    for k in range(min(count, len(steps) - 1), 0, -1):
        below = steps[k : k + _TAIL]
        tail_index = np.mean(below * np.arange(1, len(below) + 1))
        if steps[k - 1] > max(np.log(2), _SURPRISE * tail_index / np.sqrt(k)):
            return worst[:k]
    return worst[:0]


def spikes_of_exact_fit(task: Task, cp: CPPredictor) -> Ints:
    """The cells that an exact fit spends a term each on, if all other cells are exact without those terms."""
    residuals = np.abs(unmasked_residuals(task, cp))
    misfits = np.flatnonzero(residuals > _negligible(task.data))
    return misfits[np.argsort(-residuals[misfits])] if len(misfits) < cp.rank else misfits[:0]


def _negligible(data: Observations) -> float:
    values = data.values[:: 1 + len(data) // 20_000]
    spread = float(np.sqrt(squared_errors(values - np.median(values), robust=True).mean()))
    return _MIN_SHARE_OF_SPREAD * max(spread, MIN_SPREAD)
