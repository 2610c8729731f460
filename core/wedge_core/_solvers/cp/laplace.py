"""The Laplace approximation at a least-squares fit: each row's covariance is noise · (Zᵀ W Z + ridge)⁻¹."""

import numpy as np

from ..._kernels.lanes import aligned_zeros
from ..._posteriors import LaplacePosterior
from .objective import ridge_for, weigh
from .problem import Problem
from .terms import Terms

# The residual understates the noise by the share of the cells that the parameters can fit: at most this one.
_MAX_FITTED_SHARE = 0.9
# A row is underdetermined if trace((Zᵀ W Z + ridge)⁻¹ ridge), the directions that only the ridge fixes, is above this.
_MAX_RIDGE_DIRECTIONS = 0.5
# For such a row the ridge must outweigh rounding, or the row would seem to be known. This is its least noise.
_MIN_RELATIVE_NOISE = 1e-11


def laplace_posterior(problem: Problem, terms: Terms) -> LaplacePosterior:
    """A row with few observations keeps most of its prior variance."""
    weights, variance = weigh(problem, problem.residual(terms))
    fitted_share = min(problem.data.degrees_of_freedom(terms.rank) / len(problem.data), _MAX_FITTED_SHARE)
    noise = max(variance, problem.floor) / (1 - fitted_share)
    terms, rank = terms.copy(), terms.rank
    inverses = aligned_zeros(problem.rows, rank, terms.stack.shape[1])
    if rank:
        floored_noise = max(noise, _MIN_RELATIVE_NOISE * problem.spread)
        ridge = ridge_for(problem, terms, floored_noise)
        problem.solve_rows(terms, weights, ridge, slice(0, problem.rows), aligned_zeros(*terms.stack.shape), inverses)
        ridge_directions = np.einsum("iaa,a->i", inverses[:, :, :rank], ridge)
        inverses *= np.where(ridge_directions > _MAX_RIDGE_DIRECTIONS, floored_noise, noise)[:, None, None]
    return LaplacePosterior(noise, terms.signs[:rank].copy(), terms.columns.copy(), inverses[:, :, :rank].copy())
