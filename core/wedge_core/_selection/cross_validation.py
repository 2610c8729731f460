"""Fits of several solvers on the same folds, their out-of-fold predictions, and their refits to all cells."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from .._data.losses import squared_errors
from .._evaluation.held_out import HeldOut
from .._kernels.threads import map_on_threads
from .._posteriors import Moments
from .._posteriors.mixture import mix, mixture_weights
from .._runtime.random_streams import Stream
from .._solvers.base import Fit, Solver
from .._solvers.task import Task
from .._types import Floats, Ints
from .splits import Fold, gap_weights

T = TypeVar("T")
# Stands for the prediction of a fit that has diverged, so that it gets no weight.
_DIVERGED = 1e12


@dataclass
class FoldFit:
    """One solver's fit without one fold's cells, and what it says about them."""

    solver: Solver
    fold: Fold
    fit: Fit
    predictions: Floats
    robust: bool

    @cached_property
    def moments(self) -> Moments:
        cells = self.fold.validation.cells
        return self.fit.posterior.moments(cells.link(cells.positions))

    @property
    def losses(self) -> Floats:
        return self._losses_of(self.predictions)

    @property
    def relative_error(self) -> float:
        """Over the error of predicting the mean."""
        baseline = self._losses_of(float(self.fold.data.values.mean())).sum()
        return float(np.sqrt(self.losses.sum() / baseline)) if baseline else 1.0

    def _losses_of(self, predictions: Floats | float) -> Floats:
        validation = self.fold.validation
        return validation.weights * squared_errors(predictions - validation.cells.values, self.robust)


def fit_fold(task: Task, solver: Solver, fold: Fold, warm_start: Fit | None, rng: np.random.Generator) -> FoldFit:
    fit = solver.fit(task, fold.train, validation=fold.validation, warm_start=warm_start, rng=rng)
    predictions = fit.model.predict(fold.validation.cells.positions)
    return FoldFit(solver, fold, fit, np.where(np.isfinite(predictions), predictions, _DIVERGED), task.robust)


class CrossValidation:
    """`fits[solver][fold number]` lists that solver's fits without that fold. A stochastic solver may have several."""

    def __init__(self, task: Task, folds: Sequence[Fold], gap_share: float, pilot: FoldFit | None) -> None:
        self.task, self.folds, self.gap_share, self.pilot = task, folds, gap_share, pilot
        self.fits: dict[Solver, dict[int, list[FoldFit]]] = defaultdict(lambda: defaultdict(list))
        self._fits_so_far = 0

    def run(self, pairs: Sequence[tuple[Solver, int]]) -> None:
        """Fit each solver without the fold of that number."""

        def fit(solver: Solver, fold: Fold, key: int, task: Task) -> FoldFit:
            if self.pilot and self.pilot.solver is solver and self.pilot.fold is fold:
                return self.pilot
            return fit_fold(task, solver, fold, self._warm_start(solver), task.generator(Stream.FITS, key))

        jobs = [
            (solver, partial(fit, solver, self.folds[number], key))
            for key, (solver, number) in enumerate(pairs, self._fits_so_far)
        ]
        self._fits_so_far += len(jobs)
        for (solver, number), fold_fit in zip(pairs, _side_by_side(self.task, jobs), strict=True):
            self.fits[solver][number].append(fold_fit)

    def first_fit(self, solver: Solver) -> FoldFit:
        return self.fits[solver][0][0]

    def errors(self, weights: Mapping[Solver, float]) -> Floats:
        """Out-of-fold prediction minus value, for an ensemble, on the folds that all of its solvers have run on."""
        errors = []
        for number, fold in enumerate(self._folds_of(weights)):
            shares, fold_fits = self._members(weights, number)
            errors.append(shares @ np.array([fit.predictions for fit in fold_fits]) - fold.validation.cells.values)
        return np.concatenate(errors)

    def losses(self, weights: Mapping[Solver, float]) -> Floats:
        """The weighted squares of `errors`."""
        return self.loss_weights(weights) * squared_errors(self.errors(weights), self.task.robust)

    def groups(self, solvers: Mapping[Solver, float]) -> Ints:
        return np.concatenate([fold.groups for fold in self._folds_of(solvers)])

    def loss_weights(self, solvers: Mapping[Solver, float]) -> Floats:
        """How much each of the `errors` counts: by the size of its gap, and by the precision of its value."""
        weights, precisions = gap_weights(self.groups(solvers), self.gap_share), self.task.data.weights
        if precisions is None:
            return weights
        cells: Ints = np.concatenate([fold.cells for fold in self._folds_of(solvers)])
        return weights * precisions[cells]

    def held_out(self, weights: Mapping[Solver, float]) -> HeldOut:
        """All that the ensemble says about the held-out cells."""
        folds = self._folds_of(weights)
        members = [self._members(weights, number) for number in range(len(folds))]
        every_fit = [fit for _, fold_fits in members for fit in fold_fits]
        map_on_threads(lambda fit: fit.moments, every_fit)  # they are cached
        moments = [
            mix(
                mixture_weights(list(shares), [fit.fit.posterior for fit in fold_fits]),
                [fit.moments for fit in fold_fits],
            )
            for shares, fold_fits in members
        ]
        cells, groups = np.concatenate([fold.cells for fold in folds]), self.groups(weights)
        values = self.task.data.values[cells]
        return HeldOut(
            cells=cells,
            groups=groups,
            weights=gap_weights(groups, self.gap_share),
            values=values,
            predictions=values + self.errors(weights),
            moments=Moments(*np.concatenate(moments, axis=1)),
            fitted_weights=len(weights) - 1,
        )

    def refit(self, solvers: Sequence[Solver]) -> list[Fit]:
        """Each solver's fit to all cells. A stochastic one goes on from each of its fits, and they are pooled."""

        def refit(solver: Solver, start: Fit, key: int, task: Task) -> Fit:
            return solver.refit(task, start, task.generator(Stream.REFITS, key))

        starts = []
        for solver in solvers:
            fold_fits = [fit for fits in self.fits[solver].values() for fit in fits]
            starts += fold_fits if solver.stochastic else fold_fits[:1]
        jobs = [(start.solver, partial(refit, start.solver, start.fit, key)) for key, start in enumerate(starts)]
        by_solver = defaultdict(list)
        for start, fit in zip(starts, _side_by_side(self.task, jobs), strict=True):
            by_solver[start.solver].append(fit)
        rng = self.task.generator(Stream.REFITS, len(starts))
        return [solver.pool(fits, rng) if solver.stochastic else fits[0] for solver, fits in by_solver.items()]

    def _warm_start(self, solver: Solver) -> Fit | None:
        """The solver's first fit. The pilot's rank may be far too high for gaps, so there it does not count."""
        if solver in self.fits:
            return self.first_fit(solver).fit
        return self.pilot.fit if self.pilot and self.pilot.solver is solver and not self.gap_share else None

    def _folds_of(self, solvers: Mapping[Solver, float]) -> Sequence[Fold]:
        return self.folds[: min(len(self.fits[solver]) for solver in solvers)]

    def _members(self, weights: Mapping[Solver, float], number: int) -> tuple[Floats, list[FoldFit]]:
        """The fits without one fold, and their shares: a solver's weight is split evenly among its fits."""
        fold_fits = [fit for solver in weights for fit in self.fits[solver][number]]
        return np.array([weights[fit.solver] / len(self.fits[fit.solver][number]) for fit in fold_fits]), fold_fits


def _side_by_side(task: Task, jobs: Sequence[tuple[Solver, Callable[[Task], T]]]) -> list[T]:
    """One thread for each job, the longest first. A single job has all threads, and adds to the convergence curve.

    None may start from `task.start` or offer a checkpoint, since those must not have seen the pilot's validation cells.
    """
    if len(jobs) == 1:
        return [jobs[0][1](replace(task, monitor=task.monitor.without_checkpoints(), start=None))]

    def run(place: int) -> T:
        return jobs[place][1](replace(task, monitor=task.monitor.aside(), start=None))

    longest_first = sorted(range(len(jobs)), key=lambda place: -jobs[place][0].cost(task))
    results = dict(zip(longest_first, map_on_threads(run, longest_first), strict=True))
    return [results[place] for place in range(len(jobs))]
