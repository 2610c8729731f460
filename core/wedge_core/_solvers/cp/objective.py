"""What a step minimises: Σ w r² + Σ_a ridge[a] ‖column a‖², with w and the ridge estimated from the current fit."""

from typing import NamedTuple, Protocol

import numpy as np

from ..._data.losses import STUDENT_DOF
from ..._types import Floats
from .problem import ONES, Problem
from .terms import Terms

# The robust scale is read at this quantile of |r|, above the rows that converge late and below the gross errors.
_QUANTILE = 0.85
# That quantile of |r| for a standard normal r.
_NORMAL_QUANTILE = 1.44
# Columns whose sizes differ by less than this share are left alone, which spares a pass on one thread.
_BALANCE_TOLERANCE = 0.02
# Cells that suffice to read a quantile from.
_SAMPLE_SIZE = 8000


class StoppingRule(NamedTuple):
    """When an optimiser stops.

    Attributes:
        tolerance: It stops once a step changes the residual variance by less than this share.
        steps: The most ALS sweeps, or their worth in other steps.
        rough: The model still lacks terms, so ALS does not hand over to Gauss-Newton steps, which would overfit.
    """

    tolerance: float
    steps: int
    rough: bool = False


class Optimiser(Protocol):
    def __call__(self, problem: Problem, terms: Terms, stopping: StoppingRule) -> float:
        """Improve `terms` in place. Returns the residual variance."""


def weigh(problem: Problem, residual: Floats) -> tuple[Floats, float]:
    """The cells' weights w, shape (cells,) or `ONES`, and the residual variance mean(w r²).

    A cell's weight is its precision p. The robust loss makes it p / (1 + k p r²), with k = 1 / (dof · scale²).
    """
    precisions = problem.data.weights
    if precisions is None and not problem.robust:
        return ONES, float(residual @ residual) / len(residual)
    squares = residual**2
    weights = np.ones(len(squares)) if precisions is None else precisions
    if problem.robust:  # iteratively reweighted least squares for Student's t
        standardised = weights * squares
        weights = weights / (1 + _irls_scale(problem, standardised[_sample(problem)]) * standardised)
    return weights, float(weights @ squares) / len(residual)


def irls_scale_of(problem: Problem, terms: Terms) -> float:
    """The k in the weights 1 / (1 + k r²) of `weigh`, without a pass over all cells."""
    if not problem.robust:
        return 0.0
    sample = _sample(problem)
    residual = problem.data.values[sample] - terms.intercept - terms.at(np.ascontiguousarray(problem.links[sample]))
    return _irls_scale(problem, np.minimum(np.abs(residual), 1e150) ** 2)


def _sample(problem: Problem) -> slice:
    return slice(None, None, 1 + len(problem.data) // _SAMPLE_SIZE)


def _irls_scale(problem: Problem, squares: Floats) -> float:
    """k = 1 / (dof · scale²) of Student's t, with the scale read from a quantile of these squared residuals."""
    place = int(_QUANTILE * len(squares))
    squared_scale = float(np.partition(squares, place)[place]) / _NORMAL_QUANTILE**2
    return 1 / (STUDENT_DOF * max(squared_scale, problem.floor))


def variance_of(problem: Problem, terms: Terms) -> float:
    return weigh(problem, problem.residual(terms))[1]


def balance(problem: Problem, terms: Terms) -> Floats:
    """Give each term's columns one root mean square, in place, and return it. The model stays the same."""
    parts = [terms.stack[block] for block in problem.blocks]
    sizes = np.sqrt([(part.T @ part).diagonal() / len(part) for part in parts]) + 1e-30
    common: Floats = np.exp(np.log(sizes).mean(axis=0))
    if np.abs(common / sizes - 1).max() > _BALANCE_TOLERANCE:
        for part, size in zip(parts, sizes, strict=True):
            part *= common / size
    return common[: terms.rank]


def ridge_for(problem: Problem, terms: Terms, variance: float) -> Floats:
    """Each term's penalty λ = σ² / τ², shape (rank,), by empirical Bayes. It also balances `terms`, in place.

    σ² is the residual `variance`, and τ², the mean square of the term's columns, is that of a Gaussian prior on their
    entries. λ falls to zero with the residual, so exact fits stay exact.
    """
    variance = max(variance, problem.floor)
    # A term that is weak beside the residual gets room to grow.
    prior_variance: Floats = np.maximum(balance(problem, terms) ** 2, 0.5 * variance ** (1 / problem.data.order))
    return problem.ridge_multiplier * variance / prior_variance


def loss(terms: Terms, residual: Floats, weights: Floats, ridge: Floats) -> float:
    """Σ w r² + Σ_a ridge[a] ‖column a‖²."""
    sum_of_squares = (residual * weights if len(weights) else residual) @ residual
    penalty = np.einsum("ia,ia->a", terms.stack, terms.stack)[: terms.rank] @ ridge
    return float(sum_of_squares + penalty)


def report(problem: Problem, terms: Terms, variance: float) -> None:
    problem.monitor.sweep(terms.rank, float(np.sqrt(variance / problem.spread)))
