"""Every design by name, with the options that it understands."""

from collections.abc import Callable
from dataclasses import dataclass

from .._plan import Plan
from . import adaptive, auto, bernoulli, fiber, optimize, sobol, uniform
from .request import Request


@dataclass(frozen=True)
class Design:
    """`needs` holds groups of options: one of each group must be given. Those in `takes` may be."""

    draw: Callable[[Request], Plan]
    needs: tuple[tuple[str, ...], ...]
    takes: tuple[str, ...]

    @property
    def options(self) -> set[str]:
        return set(self.takes).union(*self.needs)


_BUDGET = ("budget",)
_HINTS = ("rank", "noisy")

DESIGNS = {
    "auto": Design(auto.draw, needs=(("budget", "rank"),), takes=("noisy", "width", "modes")),
    "wedge": Design(auto.draw_wedges, needs=(_BUDGET,), takes=(*_HINTS, "width", "modes")),
    "bernoulli": Design(bernoulli.draw, needs=(("p",),), takes=("q", "modes")),
    "fiber": Design(fiber.draw, needs=(_BUDGET,), takes=(*_HINTS, "modes")),
    "uniform": Design(uniform.draw, needs=(_BUDGET,), takes=_HINTS),
    "sobol": Design(sobol.draw, needs=(_BUDGET,), takes=_HINTS),
    "adaptive": Design(adaptive.draw, needs=(_BUDGET, ("result",)), takes=_HINTS),
    "optimize": Design(
        optimize.draw, needs=(_BUDGET,), takes=(*_HINTS, "goal", "goals", "require", "across", "result")
    ),
}
