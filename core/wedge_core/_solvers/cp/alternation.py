"""Alternating least squares (ALS), handing over to Gauss-Newton steps when it slows down.

With the other factors fixed, each row x of a factor is a ridge regression on its cells, x = (Zᵀ W Z + Λ)⁻¹ Zᵀ W y.
A row of Z is the elementwise product of a cell's other factor rows, W holds the weights and Λ the ridge.
See Kolda and Bader (2009), and Tomasi and Bro (2005) for missing values.
"""

import math

import numpy as np

from ..._kernels.lanes import aligned_zeros
from ..._types import Floats
from .gauss_newton import gauss_newton
from .objective import StoppingRule, irls_scale_of, report, ridge_for, variance_of, weigh
from .problem import ONES, Problem
from .terms import Terms

# Sweeps go on while each leaves less than this share of the residual variance.
_SLOW_RATIO = 0.7
# Sweeps before that rule applies: a new term needs a few to settle.
_MIN_SWEEPS = 4
# A symmetric factor's rows depend on each other, so they are solved in this many groups, one after the other.
_GROUPS = 8


def alternate(problem: Problem, terms: Terms, stopping: StoppingRule) -> float:
    """The `Optimiser` of the method "als": improve `terms` in place, and return the residual variance."""
    variance = variance_of(problem, terms)
    for step in range(stopping.steps):
        if variance < problem.goal:
            break
        previous_variance = variance
        variance = sweep(problem, terms, ridge_for(problem, terms, variance))
        if problem.fits_intercept:
            variance = _update_intercept(problem, terms)
        report(problem, terms, variance)
        has_slowed = step + 1 >= _MIN_SWEEPS and variance > _SLOW_RATIO * previous_variance
        if has_slowed:
            if abs(previous_variance - variance) < stopping.tolerance * variance / 4:
                break
            if not stopping.rough:
                return gauss_newton(problem, terms, tolerance=stopping.tolerance, steps=stopping.steps - step)
    return variance_of(problem, terms)


def sweep(problem: Problem, terms: Terms, ridge: Floats) -> float:
    """Solve for each factor in turn, in place. Returns the residual variance from just before the last one.

    `ridge` holds each term's penalty, shape (rank,).
    """
    data = problem.data
    if data.weights is None:  # the kernel finds robust weights as it goes, which saves a pass
        weights, irls_scale = ONES, irls_scale_of(problem, terms)
    elif problem.robust:
        weights, irls_scale = weigh(problem, problem.residual(terms))[0], 0.0
    else:
        weights, irls_scale = data.weights, 0.0
    if data.symmetric:
        return _symmetric_sweep(problem, terms, ridge, weights, irls_scale)
    for block in problem.blocks:
        sum_of_squares = problem.solve_rows(terms, weights, ridge, block, terms.stack, irls_scale=irls_scale)
    return sum_of_squares / len(data)


def _symmetric_sweep(problem: Problem, terms: Terms, ridge: Floats, weights: Floats, irls_scale: float) -> float:
    """Under-relaxed block Gauss-Seidel on the rows of the one factor. Returns the residual variance along the way."""
    order, group_size = problem.data.order, math.ceil(problem.rows / _GROUPS)
    solved, sum_of_squares = aligned_zeros(*terms.stack.shape), 0.0
    # A cell such as (i, i, j) holds a row more than once, which a full step would overshoot.
    relaxation = 1 / (1 + (order - 1) / min(problem.rows, _GROUPS))
    for first in range(0, problem.rows, group_size):
        rows = slice(first, min(first + group_size, problem.rows))
        sum_of_squares += problem.solve_rows(terms, weights, ridge, rows, solved, irls_scale=irls_scale)
        terms.stack[rows] += relaxation * (solved[rows] - terms.stack[rows])
    return sum_of_squares / (order * len(problem.data))


def _update_intercept(problem: Problem, terms: Terms) -> float:
    """Move the intercept by the weighted mean residual, in place. Returns the residual variance after that."""
    residual = problem.residual(terms)
    weights = weigh(problem, residual)[0] if problem.weighted else None
    shift = max(float(np.average(residual, weights=weights)), problem.min_intercept - terms.intercept)
    terms.intercept += shift
    return weigh(problem, residual - shift)[1]
