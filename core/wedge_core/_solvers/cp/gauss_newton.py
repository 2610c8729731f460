"""Damped Gauss-Newton (Levenberg-Marquardt) steps, each solved by preconditioned conjugate gradients.

Nearly parallel factors and budgets near the limit slow alternation down to hundreds of sweeps. These steps move all
factors together, and one of their inner iterations costs a third of a sweep. Compare Singh, Ma, Wang and Solomonik
(2021), who do this for whole tensors.
"""

import math

from ..._types import Floats
from .linearisation import Linearisation, Step
from .objective import report, weigh
from .problem import Problem
from .terms import Terms

# As a multiple of the preconditioner, so it has no units.
_INITIAL_DAMPING = 0.03
# Conjugate gradients stop at this share of their first squared residual, or after this many iterations.
_CG_TOLERANCE, _MAX_CG_ITERATIONS = 1e-2, 40
# The damping falls if a step gains more than the first share of what was predicted, and rises below the second.
_GOOD_GAIN_RATIO, _POOR_GAIN_RATIO = 0.6, 0.25
# The ridge is estimated afresh for each step, so the steps can cycle. After so many without a new low in the residual
# variance, they end at that low.
_PATIENCE = 10


def gauss_newton(problem: Problem, terms: Terms, *, tolerance: float, steps: int) -> float:
    """Improve `terms` in place, and return the residual variance.

    It stops after `steps`, or when they no longer lower that variance by the share `tolerance`.
    """
    residual, damping, stalled_steps = problem.residual(terms), _INITIAL_DAMPING, 0
    lowest_variance, lowest_at, lowest = math.inf, 0, terms.copy()
    for number in range(steps):
        quadratic = Linearisation(problem, terms, residual)
        if quadratic.variance < problem.floor:
            break
        change = _conjugate_gradients(quadratic, damping)
        predicted_gain = float(change @ quadratic.negative_gradient)
        step = quadratic.line_search(change)
        if step is None:
            break
        residual = step.residual
        variance = weigh(problem, residual)[1]
        report(problem, terms, variance)
        # The gain alone may never get small: with axes of unequal length, each step wins back what `balance` lost.
        stalled = abs(quadratic.variance - variance) < tolerance * variance
        stalled_steps = stalled_steps + 1 if stalled else 0
        gained_little = step.gain < tolerance * variance * len(residual)
        if stalled_steps == 2 or (stalled and gained_little):
            break
        if variance < (1 - tolerance) * lowest_variance:
            lowest_variance, lowest_at, lowest = variance, number, terms.copy()
        elif number - lowest_at == _PATIENCE:
            terms.stack, terms.intercept = lowest.stack, lowest.intercept
            return lowest_variance
        damping *= _damping_multiplier(step, predicted_gain)
    return weigh(problem, residual)[1]


def _damping_multiplier(step: Step, predicted_gain: float) -> float:
    """The gain-ratio rule: damp less where the quadratic model predicts well, and more where it does not."""
    if step.halvings:
        return 4.0
    if step.gain > _GOOD_GAIN_RATIO * predicted_gain:
        return 0.25
    return 1.0 if step.gain > _POOR_GAIN_RATIO * predicted_gain else 2.0


def _conjugate_gradients(quadratic: Linearisation, damping: float) -> Floats:
    """Roughly solve (H + damping M) x = g, for the Gauss-Newton matrix H, preconditioner M and negative gradient g.

    Nocedal and Wright (2006), Algorithm 5.3. Only M⁻¹ is at hand, so M d is carried along with the direction d:
    d ← M⁻¹ r + β d gives M d ← r + β M d.
    """
    solution, residual = quadratic.zeros(), quadratic.negative_gradient.copy()
    direction, m_times_direction = quadratic.precondition(residual), residual.copy()
    squared_norm = initial_squared_norm = float(residual @ direction)  # rᵀ M⁻¹ r
    for _ in range(_MAX_CG_ITERATIONS):
        product = quadratic.curvature(direction)
        product += damping * m_times_direction
        curvature = float(direction @ product)
        if not curvature > 0:
            break
        alpha = squared_norm / curvature
        solution += alpha * direction
        residual -= alpha * product
        preconditioned = quadratic.precondition(residual)
        previous_squared_norm, squared_norm = squared_norm, float(residual @ preconditioned)
        if squared_norm < _CG_TOLERANCE * initial_squared_norm:
            break
        beta = squared_norm / previous_squared_norm
        direction *= beta
        direction += preconditioned
        m_times_direction *= beta
        m_times_direction += residual
    return solution
