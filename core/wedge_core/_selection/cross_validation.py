"""Trials of several solvers on the same folds, and the fits to all cells of those that earn a weight."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

import numpy as np

from .._data.losses import losses
from .._evaluation.error_estimate import HeldOut
from .._kernels.threads import each
from .._posteriors.mixture import mix, telling
from .._runtime.progress import Monitor
from .._solvers.base import Fit, Turn
from .._solvers.registry import Solver
from .._solvers.task import Task
from .._types import Floats
from .splits import Fold, weigh
from .stacking import stack
from .trials import Trial, try_out

T = TypeVar("T")


@dataclass
class Contest:
    """`trials[solver][fold]` lists that solver's turns without that fold's cells."""

    task: Task
    folds: Sequence[Fold]
    gap_share: float = 0.0
    trials: dict[Solver, dict[int, list[Trial]]] = field(default_factory=dict)
    _turns: int = 0

    def enter(self, trial: Trial, fold: int) -> None:
        self.trials.setdefault(trial.solver, {}).setdefault(fold, []).append(trial)

    def first(self, solver: Solver, fold: int = 0) -> Trial:
        return self.trials[solver][fold][0]

    def run(self, turns: Sequence[tuple[Solver, int, Fit | None, Fit | None]]) -> None:
        """Each turn is a solver, a fold, a start and a guide."""

        def take(number: int, solver: Solver, fold: int, start: Fit | None, guide: Fit | None) -> Trial:
            task = self._aside() if len(turns) > 1 else replace(self.task, monitor=self._quiet(), start=None)
            trial = try_out(task, solver, self.folds[fold], self.gap_share, start=start, guide=guide, number=number)
            _ = trial.predictions, trial.moments
            return trial

        jobs = [partial(take, self._turns + place, *turn) for place, turn in enumerate(turns)]
        self._turns += len(jobs)
        for (_, fold, _, _), trial in zip(turns, self._together(jobs, [turn[0] for turn in turns]), strict=True):
            self.enter(trial, fold)

    def weigh(self, solvers: Sequence[Solver], folds: int | None = None) -> dict[Solver, float]:
        """Those of the solvers that earn a weight on the first so many folds."""
        held = [self.held_out({solver: 1.0}, folds, moments=False) for solver in solvers]
        errors = np.array([own.predictions for own in held]) - self.task.data.values[held[0].cells]
        errors = np.array([np.sign(own) * np.sqrt(losses(own, self.task.robust)) for own in errors])
        weights = stack(errors, held[0].weights, held[0].groups, self.task.generator(7))
        return {solver: float(weight) for solver, weight in zip(solvers, weights, strict=True) if weight}

    def losses(self, weights: dict[Solver, float], folds: int | None = None) -> Floats:
        held = self.held_out(weights, folds, moments=False)
        return held.weights * losses(held.predictions - self.task.data.values[held.cells], self.task.robust)

    def held_out(self, weights: dict[Solver, float], folds: int | None = None, *, moments: bool = True) -> HeldOut:
        """What this blend says about the cells of the first so many folds."""
        predictions, spreads = [], []
        for fold in range(len(self.folds[:folds])):
            trials = [trial for solver in weights for trial in self.trials[solver][fold]]
            shares = [weights[trial.solver] / len(self.trials[trial.solver][fold]) for trial in trials]
            predictions.append(np.array(shares) @ np.array([trial.predictions for trial in trials]))
            if moments and len(parts := [trial.moments for trial in trials if trial.moments]) == len(trials):
                rough = [bool(trial.fit.uncertainty and trial.fit.uncertainty.rough) for trial in trials]
                spreads.append(mix(telling(shares, rough), parts))
        cells, groups = (
            np.concatenate([getattr(own, name) for own in self.folds[:folds]]) for name in ("cells", "groups")
        )
        spread = type(spreads[0])(*np.concatenate(spreads, axis=1)) if spreads else None
        return HeldOut(
            cells, groups, weigh(groups, self.gap_share), np.concatenate(predictions), spread, len(weights) - 1
        )

    def finish(self, solvers: Sequence[Solver]) -> list[Fit]:
        """Each solver's fit to all cells. One that gains from repeats goes on from each of its trials."""
        starts = [
            (solver, trial.fit)
            for solver in solvers
            for trial in (
                [own for fold in self.trials[solver].values() for own in fold]
                if solver.repeats
                else [self.first(solver)]
            )
        ]

        def go_on(number: int, solver: Solver, start: Fit) -> Fit:
            task = self._aside() if len(starts) > 1 else replace(self.task, monitor=self._quiet())
            return solver.fit(task, Turn(cells=task.data, start=start, number=number))

        jobs = [partial(go_on, self._turns + place, *start) for place, start in enumerate(starts)]
        fits = self._together(jobs, [solver for solver, _ in starts])
        owned = [[fit for (own, _), fit in zip(starts, fits, strict=True) if own is solver] for solver in solvers]
        return [type(own[0]).pool(own) for own in owned]

    def _together(self, jobs: Sequence[Callable[[], T]], solvers: Sequence[Solver]) -> list[T]:
        """One thread for each job, the longest first. A single job has them all."""
        if len(jobs) == 1:
            return [jobs[0]()]
        done: dict[int, T] = {}
        order = sorted(range(len(jobs)), key=lambda place: -solvers[place].cost(self.task))
        each(lambda place: done.update({place: jobs[place]()}), [(place,) for place in order], work=1e9)
        return [done[place] for place in range(len(jobs))]

    def _quiet(self) -> Monitor:
        """For a fit that has seen the first held-out cells, and so must not become a checkpoint."""
        return replace(self.task.monitor, on_checkpoint=None)

    def _aside(self) -> Task:
        """For fits side by side, whose sweeps would make no curve. None starts from a model that saw its cells."""
        return replace(self.task, monitor=replace(self._quiet(), errors=self.task.monitor.errors[-1:]), start=None)
