"""Alternating least squares, handing over to Gauss-Newton steps when it slows down."""

import numpy as np

from ..._kernels.lanes import aligned_zeros
from ..._types import Floats
from .newton import newton
from .objective import report, ridge_for, variance_of, weigh
from .problem import Problem
from .terms import Terms

# Sweeps go on while each leaves less than this share of the residual variance.
_BRISK = 0.7
# Sweeps before that rule applies: a new term needs a few to settle.
_SETTLING = 4
# A fit that is allowed only so many steps is meant to be rough, and Gauss-Newton steps would overfit it.
_FEW = 16
# A symmetric factor's rows depend on each other, so they are solved in this many groups, one after the other.
_GROUPS = 8


def alternate(problem: Problem, terms: Terms, *, stall: float, steps: int) -> float:
    """An `Optimiser`."""
    weights, variance = weigh(problem, problem.residual(terms))
    for step in range(steps):
        if variance < problem.floor:
            break
        last, variance = variance, sweep(problem, terms, weights, ridge_for(problem, terms, variance))
        if problem.robust or problem.offset:
            residual = problem.residual(terms)
            shift = np.average(residual, weights=weights if len(weights) else None) if problem.offset else 0.0
            terms.level += float(shift)
            weights, variance = weigh(problem, residual - shift)
        report(problem, terms, variance)
        if step + 1 >= _SETTLING and variance > _BRISK * last:
            if abs(last - variance) < stall * variance / 4:
                break
            if steps > _FEW:
                return newton(problem, terms, stall=stall, steps=steps - step)
    return variance_of(problem, terms)


def sweep(problem: Problem, terms: Terms, weights: Floats, ridge: Floats) -> float:
    """Solve for each factor in turn. Returns the residual variance from just before the last one."""
    data = problem.data
    if not data.symmetric:
        sums = [problem.solve_rows(terms, weights, ridge, block, terms.stack) for block in problem.blocks]
        return sums[-1] / len(data)
    solved, squares, size = aligned_zeros(*terms.stack.shape), 0.0, -(-problem.rows // _GROUPS)
    # A cell such as (i, i, j) holds a row more than once, which a full step would overshoot.
    step = 1 / (1 + (data.order - 1) / min(problem.rows, _GROUPS))
    for first in range(0, problem.rows, size):
        rows = slice(first, min(first + size, problem.rows))
        squares += problem.solve_rows(terms, weights, ridge, rows, solved)
        terms.stack[rows] += step * (solved[rows] - terms.stack[rows])
    return squares / (data.order * len(data))
