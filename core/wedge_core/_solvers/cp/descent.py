"""Preconditioned nonlinear conjugate gradients: gradient descent with no step size to choose.

With g the negative gradient, M the preconditioner and H the Gauss-Newton matrix, the direction is d = M⁻¹ g + β d',
where β = max(0, (g - g')ᵀ M⁻¹ g / g'ᵀ M'⁻¹ g') and primes mark the step before (Polak and Ribière, 1969). The step
dᵀ g / dᵀ H d goes to the minimum of the local quadratic. It is halved until it lowers the objective, so the descent
cannot diverge.
"""

from .linearisation import Linearisation
from .objective import StoppingRule, report, weigh
from .problem import Problem
from .terms import Terms

# One of these steps gains about as much as this share of a step of the other optimisers.
_RELATIVE_GAIN = 1 / 6


def descend(problem: Problem, terms: Terms, stopping: StoppingRule) -> float:
    """The `Optimiser` of the method "gd": improve `terms` in place, and return the residual variance."""
    residual, previous, stalled_steps = problem.residual(terms), None, 0
    for _ in range(round(stopping.steps / _RELATIVE_GAIN)):
        quadratic = Linearisation(problem, terms, residual)
        if quadratic.variance < problem.goal:
            break
        gradient = quadratic.negative_gradient
        direction = preconditioned = quadratic.precondition(gradient)
        squared_norm = float(gradient @ preconditioned)
        if previous is not None:
            previous_direction, previous_gradient, previous_squared_norm = previous
            beta = (squared_norm - float(previous_gradient @ preconditioned)) / previous_squared_norm
            direction = preconditioned + max(0.0, beta) * previous_direction
        curvature = float(direction @ quadratic.curvature(direction))
        if not (curvature > 0 and squared_norm > 0):
            break
        step = quadratic.line_search(direction * (float(direction @ gradient) / curvature))
        if step is None:
            break
        residual, previous = step.residual, (direction, gradient, squared_norm)
        variance = weigh(problem, residual)[1]
        report(problem, terms, variance)
        stalled = abs(quadratic.variance - variance) < _RELATIVE_GAIN * stopping.tolerance * variance
        stalled_steps = stalled_steps + 1 if stalled else 0
        if stalled_steps == 2:
            break
    return weigh(problem, residual)[1]
