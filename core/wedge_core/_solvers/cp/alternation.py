"""Alternating least squares, handing over to Gauss-Newton steps when it slows down."""

import numpy as np

from ..._kernels.lanes import aligned_zeros
from ..._types import Floats
from .gauss_newton import gauss_newton
from .objective import StoppingRule, irls_scale_of, report, ridge_for, variance_of, weigh
from .problem import ONES, Problem
from .terms import Terms

# Sweeps go on while each leaves less than this share of the residual variance.
_BRISK = 0.7
# Sweeps before that rule applies: a new term needs a few to settle.
_SETTLING = 4
# A symmetric factor's rows depend on each other, so they are solved in this many groups, one after the other.
_GROUPS = 8


def alternate(problem: Problem, terms: Terms, stopping: StoppingRule) -> float:
    """An `Optimiser`."""
    (tolerance, steps, rough), variance = stopping, variance_of(problem, terms)
    for step in range(steps):
        if variance < problem.goal:
            break
        last, variance = variance, sweep(problem, terms, ridge_for(problem, terms, variance))
        if problem.fits_intercept:
            residual = problem.residual(terms)
            shift = float(np.average(residual, weights=weigh(problem, residual)[0] if problem.weighted else None))
            shift = max(shift, problem.min_intercept - terms.intercept)
            terms.intercept, variance = terms.intercept + shift, weigh(problem, residual - shift)[1]
        report(problem, terms, variance)
        if step + 1 >= _SETTLING and variance > _BRISK * last:
            if abs(last - variance) < tolerance * variance / 4:
                break
            if not rough:
                return gauss_newton(problem, terms, tolerance=tolerance, steps=steps - step)
    return variance_of(problem, terms)


def sweep(problem: Problem, terms: Terms, ridge: Floats) -> float:
    """Solve for each factor in turn. Returns the residual variance from just before the last one."""
    data = problem.data
    if data.weights is None:  # the kernel finds robust weights as it goes, which saves a pass
        weights, irls_scale = ONES, irls_scale_of(problem, terms)
    else:
        weights, irls_scale = weigh(problem, problem.residual(terms))[0] if problem.robust else data.weights, 0.0
    if not data.symmetric:
        sums = [
            problem.solve_rows(terms, weights, ridge, block, terms.stack, irls_scale=irls_scale)
            for block in problem.blocks
        ]
        return sums[-1] / len(data)
    solved, squares, size = aligned_zeros(*terms.stack.shape), 0.0, -(-problem.rows // _GROUPS)
    # A cell such as (i, i, j) holds a row more than once, which a full step would overshoot.
    step = 1 / (1 + (data.order - 1) / min(problem.rows, _GROUPS))
    for first in range(0, problem.rows, size):
        rows = slice(first, min(first + size, problem.rows))
        squares += problem.solve_rows(terms, weights, ridge, rows, solved, irls_scale=irls_scale)
        terms.stack[rows] += step * (solved[rows] - terms.stack[rows])
    return squares / (data.order * len(data))
