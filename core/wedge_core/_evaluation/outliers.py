"""Finding gross errors, and telling them from the long tail of skewed values."""

import numpy as np

from .._data.losses import squared_errors
from .._data.observations import Observations
from .._models.predictor import CPPredictor
from .._solvers.cp.alternation import alternate
from .._solvers.cp.conversion import to_terms
from .._solvers.cp.objective import StoppingRule
from .._solvers.cp.problem import Problem
from .._solvers.task import Task
from .._types import Floats, Ints
from .error_estimate import MIN_SPREAD

# A residual is large at this many times the 85% quantile of the residuals: about nine standard deviations of noise.
_LARGE, _QUANTILE = 6.0, 0.85
# It must also be this share of the values' spread, or rounding would count among exact values.
_MIN_SHARE_OF_SPREAD = 1e-3
# The tail below a step in the sorted residuals is read from so many, and the step must be this unlikely under it.
_TAIL, _SURPRISE = 20, 7.0
# A term with this share of its energy in one cell explains nothing but that cell.
_SPIKE_SHARE = 0.5
# A residual this many times the typical one may be a gross error that has pulled the fit along.
_SUSPECT = 4.5
_ROBUST_REFIT = StoppingRule(1e-2, 16)


def robust_residuals(task: Task, cp: CPPredictor) -> Floats:
    """Least squares bends towards a gross error, or spends a term on it. So drop such terms, and refit robustly."""
    data = task.data
    problem = Problem(data, task.monitor.aside(), task.nonnegative, fits_intercept=cp.intercept != data.zero)
    terms = to_terms(problem, cp)
    residuals = problem.residual(terms)
    energies = (problem.fitted(terms.pick(np.array([term]))) ** 2 for term in range(terms.rank))
    broad = np.flatnonzero([energy.max() < _SPIKE_SHARE * energy.sum() for energy in energies])
    if not len(broad):
        return data.values - np.median(data.values) if terms.rank else residuals
    unbent = task.robust or np.abs(residuals).max() < max(_SUSPECT * residuals.std(), _negligible(data))
    if len(broad) == terms.rank and unbent:
        return residuals
    terms = terms.pick(broad)
    alternate(problem.robustly(), terms, _ROBUST_REFIT)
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
    residuals = np.abs(robust_residuals(task, cp))
    misfits = np.flatnonzero(residuals > _negligible(task.data))
    return misfits[np.argsort(-residuals[misfits])] if len(misfits) < cp.rank else misfits[:0]


def _negligible(data: Observations) -> float:
    values = data.values[:: 1 + len(data) // 20_000]
    spread = float(np.sqrt(squared_errors(values - np.median(values), robust=True).mean()))
    return _MIN_SHARE_OF_SPREAD * max(spread, MIN_SPREAD)
