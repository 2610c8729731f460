"""Alternating least squares, handing over to Gauss-Newton steps when it slows down."""

import numpy as np

from ..._kernels.lanes import aligned_zeros
from ..._types import Floats
from .gauss_newton import newton
from .objective import StoppingRule, report, ridge_for, softness_of, variance_of, weigh
from .problem import ONES, Problem
from .terms import Terms

# Sweeps go on while each leaves less than this share of the residual variance.
_BRISK = 0.7
# Sweeps before that rule applies: a new term needs a few to settle.
_SETTLING = 4
# A symmetric factor's rows depend on each other, so they are solved in this many groups, one after the other.
_GROUPS = 8


def alternate(problem: Problem, terms: Terms, effort: StoppingRule) -> float:
    """An `Optimiser`."""
    (stall, steps, rough), variance = effort, variance_of(problem, terms)
    for step in range(steps):
        if variance < problem.goal:
            break
        last, variance = variance, sweep(problem, terms, ridge_for(problem, terms, variance))
        if problem.offset:
            residual = problem.residual(terms)
            shift = float(np.average(residual, weights=weigh(problem, residual)[0] if problem.robust else None))
            terms.level, variance = terms.level + shift, weigh(problem, residual - shift)[1]
        report(problem, terms, variance)
        if step + 1 >= _SETTLING and variance > _BRISK * last:
            if abs(last - variance) < stall * variance / 4:
                break
            if not rough:
                return newton(problem, terms, stall=stall, steps=steps - step)
    return variance_of(problem, terms)


def sweep(problem: Problem, terms: Terms, ridge: Floats) -> float:
    """Solve for each factor in turn. Returns the residual variance from just before the last one."""
    data, softness = problem.data, softness_of(problem, terms)
    if not data.symmetric:
        sums = [
            problem.solve_rows(terms, ONES, ridge, block, terms.stack, softness=softness) for block in problem.blocks
        ]
        return sums[-1] / len(data)
    solved, squares, size = aligned_zeros(*terms.stack.shape), 0.0, -(-problem.rows // _GROUPS)
    # A cell such as (i, i, j) holds a row more than once, which a full step would overshoot.
    step = 1 / (1 + (data.order - 1) / min(problem.rows, _GROUPS))
    for first in range(0, problem.rows, size):
        rows = slice(first, min(first + size, problem.rows))
        squares += problem.solve_rows(terms, ONES, ridge, rows, solved, softness=softness)
        terms.stack[rows] += step * (solved[rows] - terms.stack[rows])
    return squares / (data.order * len(data))
