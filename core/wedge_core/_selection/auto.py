"""The steps of every job that predicts cells. A method with one solver takes the same steps with one candidate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from .._evaluation.held_out import HeldOut
from .._evaluation.identifiability import Identifiability
from .._evaluation.unmeasured import Unmeasured
from .._models.predictor import CPPredictor, Ensemble, Predictor
from .._posteriors import MixturePosterior, Posterior
from .._solvers.base import Fit, Solver, Status
from .._solvers.registry import Method
from .._solvers.task import Task
from .._types import Ints
from .budget import Budget
from .cross_validation import CrossValidation, FoldFit
from .ensemble_selection import cross_validate, describe, select_ensemble
from .pilot import Pilot, fit_pilot
from .splits import Splitter

# Below this error the pilot's terms are taken to be real, so a cell must be identified at the pilot's rank.
_TRUSTED_PILOT_ERROR = 0.1
# From this many cells for each parameter, least squares is as good as the posterior mean of the same rank.
_CELLS_THAT_OUTWEIGH_A_PRIOR = 6.0


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The final model, and the evidence on it.

    Attributes:
        task: With the observations that were fitted: weighted, and without those that were `discarded`.
        weights: Of the solvers in the ensemble, with a sum of 1.
        fits: Each of those solvers' fit to all cells.
        held_out: The ensemble's out-of-fold predictions.
        lead: The first fold's fit of the solver with the most weight.
        discarded: The positions of gross errors, the worst first.
        reason: The errors and the weights, in words.
    """

    task: Task
    weights: dict[Solver, float]
    fits: Sequence[Fit]
    held_out: HeldOut
    lead: FoldFit
    identifiability: Identifiability
    unmeasured: Unmeasured
    discarded: Ints
    reason: str

    @property
    def model(self) -> Predictor:
        models = [fit.model for fit in self.fits]
        return models[0] if len(models) == 1 else Ensemble(list(self.weights.values()), models)

    @property
    def posterior(self) -> Posterior:
        return MixturePosterior.of(list(self.weights.values()), [fit.posterior for fit in self.fits])

    @property
    def exact(self) -> bool:
        return all(fit.status is Status.EXACT for fit in self.fits)


def select_model(task: Task, method: Method, unmeasured: Unmeasured) -> Selection:
    # 1. A direct solve, or else a least-squares pilot fit. It also shows how much each cell should count.
    pilot = fit_pilot(task, method)
    task = pilot.task

    # 2. If that leaves no noise, there is nothing to average.
    if selection := accept_noise_free(pilot, unmeasured):
        return selection

    # 3. Split: hide cells in the shapes in which the cells to predict lie.
    identifiability = _identifiability(pilot, unmeasured)
    unmeasured = unmeasured.identified(task.data, identifiability)
    splitter = pilot.splitter.with_gaps_like(unmeasured.positions)
    folds = splitter.folds()
    budget = Budget.of(task, folds[0])
    candidates = _candidates(task, method, splitter)

    # 4. Cross-validate the candidates.
    validation = CrossValidation(task, folds, splitter.gap_share, pilot.fold_fit)
    finalists = cross_validate(validation, candidates, budget)

    # 5. Stack them by their out-of-fold errors.
    weights = select_ensemble(validation, finalists, budget)

    # 6. Refit those that have a weight to all cells.
    return _refit(validation, weights, pilot, identifiability, unmeasured, describe(validation, weights))


def accept_noise_free(pilot: Pilot, unmeasured: Unmeasured) -> Selection | None:
    """The pilot alone, if it leaves no noise, and still none once the validation cells are fitted too."""
    task, first = pilot.task, pilot.fold_fit
    noise_free = (Status.EXACT, Status.INTERPOLATED)
    if first is None or first.fit.status not in noise_free or not task.data.fills_rows:
        return None
    validation, identifiability = CrossValidation(task, [first.fold], 0.0, first), Identifiability.full(task.data)
    validation.run([(first.solver, 0)])
    reason = "The values are fitted without noise, so there is nothing to average."
    selection = _refit(validation, {first.solver: 1.0}, pilot, identifiability, unmeasured, reason)
    [fit] = selection.fits
    if fit.status not in noise_free:
        return None
    if isinstance(fit.model, CPPredictor) and not pilot.identified:
        identifiability = Identifiability.at_exact_fit(task, fit.model)
    return replace(
        selection, identifiability=identifiability, unmeasured=unmeasured.identified(task.data, identifiability)
    )


def _identifiability(pilot: Pilot, unmeasured: Unmeasured) -> Identifiability:
    """At the pilot's rank if that can be trusted, and leaves anything to predict. Otherwise at rank one."""
    task, first = pilot.task, pilot.fold_fit
    if task.is_function and first is None:  # smoothness ties each cell to its neighbours
        return Identifiability.full(task.data)
    if first and (rank := first.fit.terms or 1) > 1 and first.relative_error < _TRUSTED_PILOT_ERROR:
        at_rank = Identifiability.at_rank(task, rank)
        if not at_rank.null_space or len(unmeasured.identified(task.data, at_rank).positions):
            return at_rank
    return Identifiability.at_rank(task, 1)


def _candidates(task: Task, method: Method, splitter: Splitter) -> list[Solver]:
    """The method's solvers that support the task.

    The pilot's own solver runs alone, beside the others, or not at all.
    """
    supported = [solver for solver in method.candidates if solver.supports(task)]
    if not task.data.fills_rows:
        supported = [solver for solver in supported if solver.uses_side_information] or supported
    with_enough_cells = [solver for solver in supported if len(task.data) >= solver.min_cells(task)]
    if any(solver is not method.pilot_solver for solver in with_enough_cells):
        supported = with_enough_cells
    others = [solver for solver in supported if solver is not method.pilot_solver]
    if not (others and task.pilot_fit and method.pilot_solver in supported):
        return supported
    if task.pilot_fit.status is Status.FAILED:
        return others
    if task.rank and len(task.data) >= _CELLS_THAT_OUTWEIGH_A_PRIOR * task.data.degrees_of_freedom(task.rank):
        return [method.pilot_solver]
    return supported if _is_cheap_to_validate(task, task.pilot_fit, splitter) else others


def _is_cheap_to_validate(task: Task, pilot_fit: Fit, splitter: Splitter) -> bool:
    """Growing least squares afresh on each fold is slow, and a fit that the cells do not determine seldom wins."""
    if splitter.gap_share:  # gaps may call for another rank
        return False
    starts_warm = pilot_fit.status is Status.DETERMINED
    return splitter.starts_with_pilot_fold or starts_warm or pilot_fit.terms == 1


def _refit(
    validation: CrossValidation,
    weights: dict[Solver, float],
    pilot: Pilot,
    identifiability: Identifiability,
    unmeasured: Unmeasured,
    reason: str,
) -> Selection:
    held_out = validation.held_out(weights)
    validation.task.monitor.enter("final fit", 0.8)
    return Selection(
        task=validation.task,
        weights=weights,
        fits=validation.refit(list(weights)),
        held_out=held_out,
        lead=validation.first_fit(max(weights, key=weights.__getitem__)),
        identifiability=identifiability,
        unmeasured=unmeasured,
        discarded=pilot.discarded,
        reason=reason,
    )
