"""Which candidates run on which folds, and which of them make the ensemble."""

from collections.abc import Sequence
from functools import partial
from itertools import cycle, islice

import numpy as np

from .._data.losses import clearly_below, squared_errors
from .._runtime.random_streams import Stream
from .._solvers.base import Solver, Status
from .._types import Floats
from .budget import Budget
from .cross_validation import CrossValidation
from .splits import SMALL_TABLE
from .stacking import stacking_weights

_RACING_FOLDS, _FULL_SIZE_FITS = 2, 2
# An ensemble replaces one determined model if it leaves less than this share of its loss, clearly; or this, on average.
_CLEAR_GAIN, _WIDE_GAIN = 0.98, 0.9


def cross_validate(validation: CrossValidation, candidates: Sequence[Solver], budget: Budget) -> list[Solver]:
    """Successive halving: all candidates race on the first folds, and those that earn a weight there go on.

    On much data they race as smaller models. Returns the finalists.
    """
    task, full_size = validation.task, {budget.for_race(solver): budget.for_final(solver) for solver in candidates}
    racers = list(full_size)
    # A fold of a small table, or one of a few gaps, is too little to go by.
    wanted = _RACING_FOLDS if len(task.data) <= SMALL_TABLE or validation.gap_share else 1
    racing_folds = min(wanted, budget.count_folds(list(full_size.values())), len(validation.folds))
    task.monitor.enter("checking", 0.4)
    validation.run([(solver, 0) for solver in racers])  # the later folds take their warm starts from this one
    validation.run([(solver, number) for number in range(1, racing_folds) for solver in racers])
    weights = _stack(validation, racers)
    finalists = [solver for solver in racers if task.rank or solver in weights or _is_determined(validation, solver)]

    task.monitor.enter("sampling", 0.5)
    shrunk = sorted((solver for solver in weights if full_size[solver] != solver), key=lambda s: -weights[s])
    if shrunk and not _sufficient_single_model(validation, finalists, weights):
        promoted = _promote(validation, [full_size[solver] for solver in shrunk], racing_folds)
        finalists = [*promoted, *(solver for solver in finalists if solver not in shrunk)]
    folds = min(budget.count_folds(finalists), len(validation.folds))
    validation.run([(solver, number) for number in range(racing_folds, folds) for solver in finalists])
    return finalists


def _promote(validation: CrossValidation, ranking: Sequence[Solver], folds: int) -> list[Solver]:
    """Fit the two best solvers at full size, side by side. If there is only one, it runs twice."""
    promoted = list(islice(cycle(ranking), _FULL_SIZE_FITS))
    validation.run([(solver, number) for number in range(folds) for solver in promoted])
    return list(dict.fromkeys(promoted))


def select_ensemble(validation: CrossValidation, finalists: Sequence[Solver], budget: Budget) -> dict[Solver, float]:
    """The solvers to refit, with weights that add up to 1."""
    if validation.task.rank:  # an ensemble would have more terms than were asked for
        weights = {min(finalists, key=lambda solver: validation.losses({solver: 1.0}).sum()): 1.0}
    else:
        weights = _stack(validation, finalists)
    if single := _sufficient_single_model(validation, finalists, weights):
        return {single: 1.0}
    if repeats := budget.repeats(validation, weights):
        validation.task.monitor.enter("sampling", 0.65)
        validation.run(repeats)
        weights = _stack(validation, list(weights))
    return weights


def _sufficient_single_model(
    validation: CrossValidation, solvers: Sequence[Solver], weights: dict[Solver, float]
) -> Solver | None:
    """A solver whose fit is determined, and that the ensemble does not clearly beat."""
    for solver in filter(partial(_is_determined, validation), solvers):
        if prefer_single_model(validation.losses({solver: 1.0}), validation.losses(weights)):
            return solver
    return None


def prefer_single_model(single_losses: Floats, ensemble_losses: Floats) -> bool:
    """The one-standard-error rule: keep the simpler model unless the ensemble wins by more than chance, or widely."""
    wins_widely = ensemble_losses.sum() < _WIDE_GAIN * single_losses.sum()
    return not (wins_widely or clearly_below(ensemble_losses, single_losses, _CLEAR_GAIN))


def describe(validation: CrossValidation, weights: dict[Solver, float]) -> str:
    """The errors and the weights in words, or nothing if there was no choice."""
    task, count = validation.task, len(validation.errors(weights))
    if not count or (len(validation.fits) == 1 and task.method != "auto"):
        return ""

    def error_of(ensemble: dict[Solver, float]) -> str:
        return f"{np.sqrt(validation.losses(ensemble).mean() / (task.data.values.var() or 1.0)):.3g}"

    folds = max(map(len, validation.fits.values()))
    # By name, so that a solver's full size replaces the size that it raced at.
    finalists = list({str(solver): solver for solver, fits in validation.fits.items() if len(fits) == folds}.values())
    errors = ", ".join(f"{solver} {error_of({solver: 1.0})}" for solver in finalists)
    shares = ", ".join(f"{solver} {weights[solver]:.2f}" for solver in sorted(weights, key=lambda s: -weights[s]))
    if len(weights) > 1:
        outcome = f"The blend has {error_of(weights)}, with the weights {shares}."
    elif len(finalists) > 1 and task.rank:
        outcome = f"A blend would have more terms than were asked for, so the weights are {shares}."
    elif len(finalists) > 1:
        outcome = f"No blend was clearly better than one model, so the weights are {shares}."
    else:
        outcome = f"No other solver came close, so the weights are {shares}."
    hidden = ", hidden in the shapes of the gaps," if validation.gap_share else ""
    return f"On {count:,} held-out cells{hidden} the errors were: {errors}. {outcome}"


def _stack(validation: CrossValidation, solvers: Sequence[Solver]) -> dict[Solver, float]:
    """Those of the solvers that earn a weight on the folds that they have run on."""
    errors = np.array([validation.errors({solver: 1.0}) for solver in solvers])
    errors = np.array([np.sign(row) * np.sqrt(squared_errors(row, validation.task.robust)) for row in errors])
    members, rng = dict.fromkeys(solvers, 1.0), validation.task.generator(Stream.STACKING)
    weights = stacking_weights(errors, validation.loss_weights(members), validation.groups(members), rng)
    return {solver: float(weight) for solver, weight in zip(solvers, weights, strict=True) if weight}


def _is_determined(validation: CrossValidation, solver: Solver) -> bool:
    """Whether so many cells determine its fit that it may be preferred to an ensemble for being simpler."""
    return len(validation.task.data) > SMALL_TABLE and validation.first_fit(solver).fit.status is Status.DETERMINED
