"""The methods "als" and "gd": a least-squares CP model, grown one term at a time from the wedges of the residual."""

from dataclasses import dataclass, replace

import numpy as np

from ..._data.observations import Observations
from ..._models.predictor import CPPredictor
from ..base import Fit, Solver, Status, Validation
from ..task import Task
from .alternation import alternate
from .conversion import to_predictor
from .laplace import laplace_posterior
from .objective import Optimiser, StoppingRule
from .search import Search, SearchResult

_CONVERGED = StoppingRule(1e-3, 100)
# For a pilot on a small table. It is seldom kept unless it is exact, and on dense cells an exact fit comes early.
_QUICK = StoppingRule(5e-3, 30)
# For a fit that was not worth finishing, and only takes the held-out cells in.
_FEW_SWEEPS = StoppingRule(1e-2, 4, rough=True)
# The ridge's multiple in each restart.
_RESTART_RIDGES = (2.4, 1.4, 1.8)
# Growing to a known rank costs about so many sweeps. A sweep takes seconds for each cell and axis, and an overhead.
_SWEEPS, _CELL_SECONDS, _SWEEP_SECONDS = 60, 2e-8, 3e-4


@dataclass(frozen=True, kw_only=True, eq=False)
class LeastSquaresFit(Fit):
    model: CPPredictor
    result: SearchResult


@dataclass(frozen=True, kw_only=True)
class GreedyCP(Solver):
    """Minimises Σ_e w_e (y_e - Σ_a Π_axis U_axis[i_e, a])² + a ridge, and chooses the rank on the validation cells.

    Attributes:
        optimiser: Alternating least squares, or gradient descent.
        polishes_small_tables: If not, it stops early on a `tabulable` task, where other solvers beat an inexact fit.
        restart_ridge: If given, it searches afresh and for longer, with this multiple of the ridge.
    """

    method: str = "als"
    optimiser: Optimiser = alternate
    polishes_small_tables: bool = True
    restart_ridge: float | None = None

    def supports(self, task: Task) -> bool:
        return task.loss in ("squared", "robust")

    def cost(self, task: Task) -> float:
        return _SWEEPS * (_CELL_SECONDS * len(task.data) * task.data.order + _SWEEP_SECONDS)

    def restarts(self) -> list[Solver]:
        """What to try in turn after a failed fit."""
        return [replace(self, restart_ridge=ridge) for ridge in _RESTART_RIDGES]

    def fit(
        self,
        task: Task,
        train: Observations,
        *,
        validation: Validation | None,
        warm_start: Fit | None,
        rng: np.random.Generator,
    ) -> Fit:
        validation = validation or Validation(train.select(np.zeros(len(train), bool)), np.zeros(0))
        quick = task.tabulable and not self.polishes_small_tables
        search = Search(task, train, validation, self.optimiser, _QUICK if quick else _CONVERGED, quick, rng)
        if not isinstance(warm_start, LeastSquaresFit):
            direct = warm_start.model if warm_start and isinstance(warm_start.model, CPPredictor) else None
            return _as_fit(search.from_scratch(direct))
        earlier = warm_start.result
        if self.restart_ridge:
            return _as_fit(search.restart(earlier, self.restart_ridge))
        if earlier.grower.problem.data is train:
            return warm_start
        # Sweeps forget the start only where the training cells pin the terms down.
        if earlier.determined and not validation.has_gaps:
            return _as_fit(_continue(earlier, task, train, validation))
        return _as_fit(search.regrow(earlier))

    def refit(self, task: Task, fit: Fit, rng: np.random.Generator) -> Fit:
        assert isinstance(fit, LeastSquaresFit)
        return _as_fit(_continue(fit.result, task, task.data, None))


def _continue(earlier: SearchResult, task: Task, train: Observations, validation: Validation | None) -> SearchResult:
    """The earlier terms, fitted to other cells. Their sorted copies of the cells are let go first, to save memory."""
    earlier.grower.problem.release()
    problem = replace(earlier.grower.problem, data=train, monitor=task.monitor)
    grower, terms = replace(earlier.grower, problem=problem), earlier.iterate.terms.copy()
    if not terms.rank:
        if problem.fits_intercept and not problem.robust:
            terms.intercept = float(np.average(train.values, weights=train.weights))
    elif earlier.iterate.abandoned:
        grower.optimiser(problem.with_missing_terms(grower.ridge_multiplier), terms, _FEW_SWEEPS)
    else:
        refitted = grower.refit(terms)
        terms = (refitted if validation else grower.repair(refitted)).terms
    scorer = replace(earlier.scorer, problem=problem, validation=validation or earlier.scorer.validation)
    return SearchResult(grower, scorer, replace(grower.evaluate(terms), abandoned=earlier.iterate.abandoned))


def _as_fit(result: SearchResult) -> LeastSquaresFit:
    problem, terms = result.grower.problem, result.iterate.terms
    if result.exact:
        status = Status.EXACT
    elif result.failed:
        status = Status.FAILED
    else:
        status = Status.DETERMINED if result.determined else Status.REGULARISED
    return LeastSquaresFit(
        model=to_predictor(problem, terms),
        posterior=laplace_posterior(problem, terms),
        status=status,
        terms=max(terms.rank, 1),
        note="A constant term was added for the values' offset." if problem.fits_intercept and terms.rank else "",
        result=result,
    )
