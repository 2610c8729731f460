"""Leaving a local minimum in which the fit is right except in a few factor rows.

Near the fewest cells, two rows that share a bundle can both have a term's sign wrong. Neither gains by moving alone.
"""

import numpy as np

from ..._kernels.lanes import aligned_zeros
from ..._types import Floats, Mask
from .objective import ridge_for, weigh
from .problem import Problem
from .terms import Terms

# The weights of cells that two ill-fitting rows share, in the passes that solve those rows afresh.
_SHARED_CELL_WEIGHTS = (0.0, 0.03, 0.2)
# A row fits ill if its mean squared residual is this many times the median row's.
_MIN_ERROR_RATIO = 6.0


def _relative_row_errors(problem: Problem, terms: Terms) -> Floats:
    """Each row's mean squared residual, as a multiple of the median row's."""
    residual = problem.residual(terms)
    squares = residual**2 * (weigh(problem, residual)[0] if problem.weighted else 1.0)
    sums = sum(np.bincount(rows, squares, problem.rows) for rows in problem.links.T)
    means: Floats = sums / np.diff(problem.incidence.starts).clip(1)
    return means / (np.median(means) or 1.0)


def ill_fitting_rows(problem: Problem, terms: Terms, share: float) -> Mask:
    """The rows of the stack that fit far worse than most, shape (rows,): at most this `share` of all."""
    errors = _relative_row_errors(problem, terms)
    return errors > max(_MIN_ERROR_RATIO, float(np.quantile(errors, 1 - share)))


def reset_rows(problem: Problem, terms: Terms, rows: Mask, variance: float) -> Terms:
    """A copy of `terms` with these rows solved again, at first only from cells whose other rows fit well.

    `rows` marks them in the stack, shape (rows,). The residual `variance` sets the ridge.
    """
    terms = terms.copy()
    shared = rows[problem.links].sum(axis=1) > 1
    ridge = ridge_for(problem, terms, variance)
    solved = aligned_zeros(*terms.stack.shape)
    for shared_weight in _SHARED_CELL_WEIGHTS:
        weights = np.where(shared, shared_weight, 1.0) * (1.0 if problem.data.weights is None else problem.data.weights)
        for block in problem.blocks:
            problem.solve_rows(terms, weights, ridge, block, solved)
            np.copyto(terms.stack[block], solved[block], where=rows[block, None])
    return terms
