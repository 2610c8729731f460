"""Gradient descent with no step size to choose.

Each row's gradient is scaled by that row's curvature, directions are conjugate (Polak and Ribière), and a step goes to
the minimum of the local quadratic. A step that does not lower the objective is halved, so the descent cannot diverge.
"""

from .linearisation import Linearisation
from .objective import StoppingRule, report, weigh
from .problem import Problem
from .terms import Terms

# One of these steps gains about as much as this share of a step of the other optimisers.
_PACE = 1 / 6


def descend(problem: Problem, terms: Terms, stopping: StoppingRule) -> float:
    """An `Optimiser`."""
    residual, last, idle = problem.residual(terms), None, 0
    for _ in range(round(stopping.steps / _PACE)):
        here = Linearisation(problem, terms, residual)
        if here.variance < problem.goal:
            break
        direction = shaped = here.precondition(here.gradient)
        size = float(here.gradient @ shaped)
        if last is not None:
            old_direction, old_gradient, old_size = last
            direction = shaped + max(0.0, (size - float(old_gradient @ shaped)) / old_size) * old_direction
        if not (curvature := float(direction @ here.curvature(direction))) > 0 or not size > 0:
            break
        if (step := here.advance(direction * (float(direction @ here.gradient) / curvature))) is None:
            break
        residual, last = step.residual, (direction, here.gradient, size)
        variance = weigh(problem, residual)[1]
        report(problem, terms, variance)
        idle = idle + 1 if abs(here.variance - variance) < _PACE * stopping.tolerance * variance else 0
        if idle == 2:
            break
    return weigh(problem, residual)[1]
