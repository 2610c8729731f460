"""Every solver: when it suits, what it costs, and which options it understands."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from .._data.warps import Kind
from .base import Fit, Turn
from .bayesian_cp import solver as bayes
from .cp import solver as als
from .cp.descent import descend
from .gp import solver as process
from .paper import gd as paper_gd
from .paper import spectral as paper_spectral
from .paper import subspace as paper_subspace
from .task import Task
from .tucker import spectral, subspace


@dataclass(frozen=True)
class Solver:
    """One line of the table.

    Attributes:
        method: The request that selects it, with `variant`. "auto" selects every `automatic` one.
        name: In the reason for a blend.
        cost: About the processor seconds of one turn, from the sizes alone.
        scouts: It can find an exact model, so it runs first and alone. Its fit guides the others.
        follows: It starts from the scout's fit.
        repeats: The average of several turns is better than one.
        frugal: It needs no more than a few cells.
        tabulated: Its mean is not a CP model, so only a table of all cells can hold it.
        options: Those that it understands, of `OPTIONS`, and "free" if it needs no rank.
    """

    method: str
    fit: Callable[[Task, Turn], Fit]
    name: str = ""
    variant: str = "robust"
    suits: Callable[[Task], bool] = lambda task: True
    cost: Callable[[Task], float] = als.cost
    automatic: bool = False
    scouts: bool = False
    follows: bool = False
    repeats: bool = False
    frugal: bool = False
    tabulated: bool = False
    predicts: bool = True
    options: frozenset[str] = frozenset({"rank", "symmetric", "squared"})


_SCALES = frozenset({"nonnegative", "bounds", "scale", "units_axis", "free", "squared"})
_ALL = _SCALES | {"rank", "symmetric", "robust"}
# Terms in a chain for gaps so wide that the cells around them cannot tie more down.
_FEW_TERMS = 6


def _bayes(
    name: str, kind: Kind, options: frozenset[str] = _ALL, follows: bool = False, most: int = bayes.MOST_TERMS
) -> Solver:
    tabulated = kind != "plain" and "squared" in options
    return Solver(
        "bayes",
        partial(bayes.fit, kind=kind, most=most),
        name,
        suits=lambda task: task.tabulable or not tabulated,
        cost=partial(bayes.cost, most=most),
        automatic=True,
        follows=follows,
        repeats=True,
        tabulated=tabulated,
        options=options,
    )


def _process_suits(task: Task) -> bool:
    """Beside other solvers it is of use only if it sees most of the cells, and if its terms may be negative."""
    signed = task.nonnegative and not task.tabulable
    return task.method == "process" or (not signed and process.count_cells(task) > 0.8 * len(task.data))


_LINKED = _ALL - {"squared", "robust"}

# Where time is short, the later lines of a request are left out.
SOLVERS = (
    Solver("als", als.fit, "als", automatic=True, scouts=True, options=_ALL),
    _bayes("bayes", "plain"),
    _bayes("bayes on square roots", "root"),
    _bayes("bayes within the range", "floor"),
    _bayes("bayes with few terms", "floor", most=_FEW_TERMS),
    _bayes("bayes on logits", "logit"),
    _bayes("bayes from als", "plain", follows=True),
    _bayes("bayes for counts", "count", _LINKED | {"poisson"}),
    _bayes("bayes for 0 or 1", "step", _LINKED | {"bernoulli"}),
    Solver(
        "process",
        process.fit,
        "process",
        suits=_process_suits,
        cost=process.cost,
        automatic=True,
        frugal=True,
        options=_SCALES,
    ),
    Solver("gd", partial(als.fit, optimiser=descend), scouts=True),
    Solver("spectral", spectral.fit),
    Solver("subspace", subspace.fit, predicts=False),
    Solver("gd", paper_gd.fit, variant="paper"),
    Solver("spectral", paper_spectral.fit, variant="paper"),
    Solver("subspace", paper_subspace.fit, variant="paper", predicts=False),
)


def solvers_for(method: str, variant: str, options: set[str]) -> list[Solver]:
    """Those that a request selects, and that understand its options."""
    asked = (
        own
        for own in SOLVERS
        if own.variant == variant and (own.automatic if method == "auto" else own.method == method)
    )
    return [own for own in asked if options <= own.options]
