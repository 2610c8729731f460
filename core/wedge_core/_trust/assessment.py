"""From a model and its trial fit to a result with a verdict, advice and intervals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .._models import CPModel, Model
from .._observations import Observations
from .._result import Diagnostics, Result
from .._solvers.task import Task
from .._solvers.wedges import Bundles
from .._types import Floats, Ints, Mask
from . import advice
from .holdout import Trial, hold_out
from .intervals import Intervals
from .uncertainty import Uncertainty
from .verdict import EXACT_ERROR, Verdict, judge, losses

# Values agree to rounding within this share of their size, divided by the error that counts as exact.
_ROUNDING = 1e-14 / EXACT_ERROR
# Random cells on which the model's own uncertainty is averaged, and points kept of a curve.
_PROBES, _CURVE_POINTS = 2000, 2000


@dataclass(frozen=True)
class Estimate:
    """What a solver found.

    Attributes:
        residual: Of the observations, from a fit that gross errors did not pull along.
        start: What a later job may start from: a model that has not seen the held-out cells.
    """

    method: str
    model: Model
    trial: Trial | None = None
    uncertainty: Uncertainty | None = None
    residual: Floats | None = None
    start: CPModel | None = None
    reason: str = ""


def fit_and_assess(task: Task, fit: Callable[[Observations], Model], bundles: Sequence[Bundles] = ()) -> Result:
    """For one-shot estimators: a trial fit without the held-out cells, then a fit to all of them."""
    data = task.data
    held = hold_out(data, bundles)
    task.monitor.enter("trial fit", 0.1)
    trial = Trial(held, np.nan_to_num(fit(data.select(~held)).predict(data.indices(held)) / data.scale))
    task.monitor.enter("final fit", 0.55)
    return assess(task, Estimate(task.method, fit(data), trial))


def assess(task: Task, estimate: Estimate) -> Result:
    """Without a trial, the result has no verdict."""
    data, model, trial = task.data, estimate.model, estimate.trial
    task.monitor.enter("assessing", 0.95)
    verdict, error, intervals, unsettled = None, None, None, 1.0
    values = predictions = np.zeros(0)
    spread = max(float(np.sqrt(losses(data.values - np.median(data.values), task.robust).mean())), _ROUNDING)
    thin = [np.zeros(length, bool) for length in data.lengths]
    if trial is not None:
        values, predictions = data.values[trial.held], trial.predictions
        centre = np.median(data.values) if task.robust else data.values.mean()
        verdict, error = judge(
            losses(predictions - values, task.robust), losses(values - centre, task.robust), _ROUNDING
        )
    if estimate.uncertainty is not None and trial is not None and trial.deviations is not None:
        scores = np.sort(np.abs(predictions - values) / np.maximum(trial.deviations, 1e-300))
        intervals = Intervals(estimate.uncertainty, scores, data.scale, data.symmetric)
        variance = _mean_variance(task, model, intervals)
        unsettled = variance / (variance + estimate.uncertainty.noise or 1.0)
        if verdict is Verdict.EXACT:
            thin = _thin_rows(task, model, intervals, spread)
            if any(own.any() for own in thin):  # the held-out cells happened to miss them
                verdict, error = Verdict.APPROXIMATE, max(np.sqrt(variance) / spread, 2 * EXACT_ERROR)
    outliers: Ints = np.zeros((0, data.order), np.int64)
    if estimate.residual is not None:
        outliers = data.indices(advice.gross_errors(estimate.residual, 1e-3 * spread))
    rank = task.rank or (model.rank if estimate.start is None else estimate.start.rank)
    more = advice.more_cells(data, verdict, rank, unsettled, thin)
    errors = np.array(task.monitor.errors)
    diagnostics = Diagnostics(
        held_out_values=values * data.scale,
        held_out_predictions=predictions * data.scale,
        convergence=errors[:: 1 + len(errors) // _CURVE_POINTS],
        row_counts=data.row_counts,
        more_cells=more,
        empty_rows=advice.empty_rows(data),
        empty_row_counts=tuple(length - seen for length, seen in zip(data.shape, data.lengths, strict=True)),
        outliers=outliers,
    )
    return Result(
        model=model,
        method=estimate.method,
        verdict=verdict,
        estimated_error=None if error is None else float(error),
        advice=advice.advise(data, verdict, error, more, thin, outliers),
        reason=estimate.reason or "The method was given.",
        seed=task.seed,
        diagnostics=diagnostics,
        _start=None if verdict is Verdict.UNDETERMINED else estimate.start,
        _intervals=intervals,
    )


def _random_cells(task: Task, count: int) -> Ints:
    rng = task.generator(7)
    return np.stack([rng.choice(rows, count) for rows in task.data.rows], axis=1)


def _mean_variance(task: Task, model: Model, intervals: Intervals) -> float:
    return float(intervals.uncertainty.variances(intervals.link(model, _random_cells(task, _PROBES))[0]).mean())


def _thin_rows(task: Task, model: Model, intervals: Intervals, spread: float) -> list[Mask]:
    """The rows that have fewer observations than the model has terms, and that these leave open."""
    thin = [counts < model.rank for counts in task.data.row_counts]
    for axis, own in enumerate(thin):
        cells = _random_cells(task, int(own.sum()))
        cells[:, axis] = task.data.rows[axis][own]
        own[own] = intervals.uncertainty.variances(intervals.link(model, cells)[0]) > (1e-3 * spread) ** 2
    return thin
