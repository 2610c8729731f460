"""What a least-squares fit can say about itself: how unsure it is, and which cells it should not have fitted."""

from dataclasses import replace

import numpy as np

from ..._kernels.lanes import aligned_zeros
from ..._posteriors import LaplacePosterior
from ..._types import Floats
from .alternation import alternate
from .objective import StoppingRule, ridge_for, weigh
from .problem import Problem
from .terms import Terms

# The residual understates the noise by the share of the cells that the parameters can fit: at most this one.
_MOST_FITTED = 0.9
# A row is open if the ridge alone holds it in some direction, to this share.
_OPEN = 0.5
# A term with this share of its energy in one cell explains nothing but that cell.
_SPIKE = 0.5
# A residual this many times the typical one may be a gross error that has pulled the fit along.
_SUSPECT = 4.5
_UNMASKING = StoppingRule(1e-2, 12, rough=True)


def uncertainty_of(problem: Problem, terms: Terms) -> LaplacePosterior:
    """The Laplace approximation, row by row. A row with few observations keeps most of its prior variance."""
    weights, variance = weigh(problem, problem.residual(terms))
    fitted = min(problem.data.degrees_of_freedom(terms.rank) / len(problem.data), _MOST_FITTED)
    noise = max(variance, problem.floor) / (1 - fitted)
    terms, rank = terms.copy(), terms.rank
    inverses = aligned_zeros(problem.rows, rank, terms.stack.shape[1])
    if rank:
        # The ridge must outweigh rounding, or a row with too few observations would seem to be known.
        floored = max(noise, 1e-11 * problem.spread)
        ridge = ridge_for(problem, terms, floored)
        problem.solve_rows(terms, weights, ridge, slice(0, problem.rows), aligned_zeros(*terms.stack.shape), inverses)
        held_by_ridge = np.einsum("iaa,a->i", inverses[:, :, :rank], ridge)
        inverses *= np.where(held_by_ridge > _OPEN, floored, noise)[:, None, None]
    return LaplacePosterior(noise, terms.signs[:rank].copy(), terms.columns.copy(), inverses[:, :, :rank].copy())


def unmasked_residual(problem: Problem, terms: Terms) -> Floats:
    """A least-squares fit bends towards a gross error, or spends a whole term on it, which hides it."""
    residual = problem.residual(terms)
    if problem.robust or terms.rank < 1:
        return residual
    squares = (problem.fitted(terms.pick(np.array([term]))) ** 2 for term in range(terms.rank))
    broad = np.flatnonzero([own.max() < _SPIKE * own.sum() for own in squares])
    if not len(broad) or (len(broad) == terms.rank and np.abs(residual).max() < _SUSPECT * residual.std()):
        return residual
    robust, terms = problem.robustly(), terms.pick(broad)
    robust.monitor = replace(problem.monitor, errors=[])
    alternate(robust, terms, _UNMASKING)
    return problem.residual(terms)
