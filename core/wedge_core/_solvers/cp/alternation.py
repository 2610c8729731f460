"""Alternating least squares (ALS), handing over to Gauss-Newton steps when it slows down.

With the other factors fixed, each row x of a factor is a ridge regression on its cells, x = (Zᵀ W Z + Λ)⁻¹ Zᵀ W y.
A row of Z is the elementwise product of a cell's other factor rows, W holds the weights and Λ the ridge.
See Kolda and Bader (2009), and Tomasi and Bro (2005) for missing values. While the residual falls fast, as it does
on exact values, sweeps start from Anderson's extrapolation of those before.
"""

import math

import numpy as np

from ..._kernels.lanes import aligned_zeros
from ..._types import Floats
from .anderson import Anderson
from .gauss_newton import gauss_newton
from .objective import StoppingRule, irls_scale_of, report, ridge_for, variance_of, weigh
from .problem import ONES, Problem
from .terms import Terms

# Sweeps go on while each leaves less than this share of the residual variance.
_SLOW_RATIO = 0.7
# Sweeps before that rule applies: a new term may need a few before it lowers the residual at all.
_MIN_SWEEPS = 4
# A symmetric factor's rows depend on each other, so they are solved in this many groups, one after the other.
_GROUPS = 8


def alternate(problem: Problem, terms: Terms, stopping: StoppingRule) -> float:
    """The `Optimiser` of the method "als": improve `terms` in place, and return the residual variance."""
    variance = first_variance = variance_of(problem, terms)
    is_fast = False
    # An extrapolation would cross the bounds, and knows neither the intercept nor weights that change.
    may_accelerate = not (problem.nonnegative or problem.fits_intercept or problem.robust)
    anderson = Anderson(terms.columns.shape) if may_accelerate else None
    for step in range(stopping.steps):
        if variance < problem.goal:
            break
        previous_variance = variance
        if anderson and is_fast:
            terms.columns[:] = anderson.extrapolate()
        ridge = ridge_for(problem, terms, variance)
        if anderson:
            anderson.before_step(terms.columns)
        variance = sweep(problem, terms, ridge)
        if anderson:
            anderson.after_step(terms.columns)
        if problem.fits_intercept:
            variance = _update_intercept(problem, terms)
        report(problem, terms, variance)
        is_fast = variance <= _SLOW_RATIO * previous_variance
        rough_fit_has_improved = stopping.rough and variance < (1 - stopping.tolerance) * first_variance
        if step + 1 < _MIN_SWEEPS and not rough_fit_has_improved:
            continue
        if not is_fast and abs(previous_variance - variance) < stopping.tolerance * variance / 4:
            break
        steps_left = stopping.steps - step
        will_reach_goal = is_fast and variance * (variance / previous_variance) ** (steps_left - 1) < problem.goal
        if not (stopping.rough or will_reach_goal):
            del anderson  # to free its memory
            return gauss_newton(problem, terms, tolerance=stopping.tolerance, steps=steps_left)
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
