"""Damped Gauss-Newton steps, each solved by conjugate gradients.

Nearly parallel factors and budgets near the limit slow alternation down to hundreds of sweeps. These steps move all
factors together, and one of their inner iterations costs a third of a sweep.
"""

from ..._types import Floats
from .linearisation import Linearisation
from .objective import report, weigh
from .problem import Problem
from .terms import Terms

_FIRST_DAMPING = 0.03
# Inner iterations stop at this share of the first squared residual, or at this count.
_ACCURACY, _ITERATIONS = 1e-2, 40


def gauss_newton(problem: Problem, terms: Terms, *, tolerance: float, steps: int) -> float:
    """Improve `terms` in place until a step gains less than the share `tolerance`. Returns the residual variance."""
    residual, damping, idle = problem.residual(terms), _FIRST_DAMPING, 0
    for _ in range(steps):
        here = Linearisation(problem, terms, residual)
        if here.variance < problem.floor:
            break
        change, promised = _solve(here, damping)
        if (step := here.advance(change)) is None:
            break
        residual, gain, halving = step
        variance = weigh(problem, residual)[1]
        report(problem, terms, variance)
        # The gain says nothing here: with axes of unequal length, each step wins back what balancing lost.
        idle = idle + 1 if abs(here.variance - variance) < tolerance * variance else 0
        if idle == 2 or (idle and gain < tolerance * variance * len(residual)):
            break
        damping *= 4 if halving else 0.25 if gain > 0.6 * promised else 1 if gain > 0.25 * promised else 2
    return weigh(problem, residual)[1]


def _solve(here: Linearisation, damping: float) -> tuple[Floats, float]:
    """Solve (H + damping M) x = gradient, where M is the preconditioner's matrix.

    Returns x and the gain it promises.
    """
    change, left = here.zeros(), here.gradient.copy()
    direction, lifted = here.precondition(left), left.copy()  # lifted = M direction
    size = first = float(left @ direction)
    for _ in range(_ITERATIONS):
        image = here.curvature(direction)
        image += damping * lifted
        if not (curvature := float(direction @ image)) > 0:
            break
        change += size / curvature * direction
        left -= size / curvature * image
        shaped = here.precondition(left)
        last, size = size, float(left @ shaped)
        if size < _ACCURACY * first:
            break
        direction *= size / last
        direction += shaped
        lifted *= size / last
        lifted += left
    return change, float(change @ here.gradient)
