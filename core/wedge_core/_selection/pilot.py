"""The first fit of a job: a direct solve or least squares, on all cells but a few."""

from dataclasses import dataclass, replace

import numpy as np

from .._data.ranks import USUAL_RANK
from .._evaluation.outliers import extreme_values, find_gross_errors, residuals_of, spikes
from .._runtime.random_streams import Stream
from .._solvers.base import Status
from .._solvers.cp.solver import GreedyCP, LeastSquaresFit
from .._solvers.registry import Method
from .._solvers.task import Task
from .._types import Ints
from .cell_weights import reweigh, with_weights
from .cross_validation import FoldFit, fit_fold
from .splits import Splitter

# Above this error a fit has missed the structure.
_LOST_ERROR = 0.5
# Further fits without gross errors, at most.
_MAX_SCREENINGS = 3
# With more than this share of rows that have fewer cells than terms, there is no exact model to restart for.
_MAX_THIN_ROWS = 0.01
# Restarts together visit at most this many cells.
_MAX_CELLS_IN_RESTARTS = 1_000_000


@dataclass(frozen=True)
class Pilot:
    """What the first fit found.

    Attributes:
        task: With this fit as its `pilot_fit`, and with the observations as they should be fitted.
        splitter: Of those observations.
        fold_fit: None for a method without a pilot.
        identified: A direct solve reached every row, which proves that the cells identify the model.
        discarded: The positions of the gross errors that were taken out of the observations.
    """

    task: Task
    splitter: Splitter
    fold_fit: FoldFit | None
    identified: bool
    discarded: Ints


def fit_pilot(task: Task, method: Method) -> Pilot:
    """Fit once, and again if the held-out errors call for other weights."""
    fit = _fit_without_gross_errors if task.robust else fit_once
    task = replace(task, data=with_weights(task.data, lack_of_fit=0.0))
    pilot = fit(task, method)
    if task.data.weights is None:
        return pilot
    rng = task.generator(Stream.PILOT)
    first = pilot.fold_fit or fit_fold(task, method.candidates[0], pilot.splitter.pilot_fold, None, rng)
    reweighted = reweigh(task.data, first)
    return pilot if reweighted is task.data else fit(replace(task, data=reweighted), method)


def _fit_without_gross_errors(task: Task, method: Method) -> Pilot:
    """Begin without the extreme values. Then leave out what the last fit missed by far, until that stays the same."""
    data, discarded = task.data, extreme_values(task.data)
    pilot, tried = fit_once(replace(task, data=data.without(discarded)), method), set(discarded)
    for _ in range(_MAX_SCREENINGS):
        assert isinstance(pilot.task.pilot_fit, LeastSquaresFit)
        cp = pilot.task.pilot_fit.model
        gross = find_gross_errors(data, residuals_of(data, cp), expected=True)
        # A cell with a term to itself has no residual. It is left out once, and comes back if the others predict it.
        untried = [cell for cell in spikes(data, cp) if cell not in tried and cell not in gross]
        if set(gross) == set(discarded) and not untried:
            return replace(pilot, discarded=data.positions[gross])
        discarded = np.array([*gross, *untried][: len(data) - 1], np.int64)
        pilot = fit_once(replace(task, data=data.without(discarded)), method)
        tried.update(discarded)
    return replace(pilot, discarded=data.positions[discarded])


def fit_once(task: Task, method: Method, *, restarts: bool = True) -> Pilot:
    """The direct solve and, unless that is final, least squares from whatever terms it found."""
    task.monitor.enter("fitting", 0.1)
    splitter, rng = Splitter(task), task.generator(Stream.PILOT)
    first = fit_fold(task, method.direct, splitter.pilot_fold, None, rng) if method.direct else None
    status = first.fit.status if first else None
    if method.pilot_solver and status not in (Status.EXACT, Status.INTERPOLATED):
        first = fit_fold(task, method.pilot_solver, splitter.pilot_fold, first.fit if first else None, rng)
        if restarts:
            first = _restart_while_failed(task, method.pilot_solver, first, splitter)
    if first and first.fit.status is Status.FAILED and first.relative_error < _LOST_ERROR:
        # It is overfitted, but has found the structure. So it may compete, and start the sampler's chains.
        first = replace(first, fit=replace(first.fit, status=Status.REGULARISED))
    task = replace(task, pilot_fit=first.fit if first else None)
    return Pilot(task, splitter, first, status is Status.DETERMINED, task.data.positions[:0])


def _restart_while_failed(task: Task, solver: GreedyCP, best: FoldFit, splitter: Splitter) -> FoldFit:
    """Near the limit of recovery, another start with fewer cells held out often finds the exact model."""
    data, fold = task.data, splitter.thin_fold
    thin_rows = np.mean(np.concatenate(data.row_counts) < (task.rank or USUAL_RANK))
    enough_cells = len(data) > data.degrees_of_freedom(task.rank or 1) and thin_rows <= _MAX_THIN_ROWS
    # Only a given rank makes a restart cheap. Without one, it must at least have more cells.
    if not (enough_cells and (task.rank or len(fold.cells) < len(best.fold.cells))):
        return best
    for number, restart in enumerate(solver.restarts()[: _MAX_CELLS_IN_RESTARTS // len(data)], 1):
        lost = best.relative_error > _LOST_ERROR
        if best.fit.status is not Status.FAILED or not (lost or task.rank):
            break
        task.monitor.enter("trying again", 0.2 + 0.05 * number)
        attempt = fit_fold(task, restart, fold, best.fit, task.generator(Stream.PILOT, number))
        # The thin fold is a poor check, so only a large gain counts.
        far_better = attempt.fit.status is not Status.FAILED and attempt.relative_error < best.relative_error / 2
        if attempt.fit.status is Status.EXACT or (lost and far_better):
            best = replace(attempt, solver=solver)
    return best
