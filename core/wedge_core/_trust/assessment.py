"""From a model and a trial fit to a result with a verdict."""

from collections.abc import Callable

import numpy as np

from .._models import CPModel, Model
from .._observations import Observations
from .._result import Diagnostics, Result, Verdict
from .._solvers.task import Task
from .._types import Mask
from .holdout import hold_out

EXACT_ERROR = 1e-6


def fit_and_assess(task: Task, fit: Callable[[Observations], Model]) -> Result:
    """For one-shot estimators: a trial fit without the held-out cells, then a fit to all of them."""
    held = hold_out(task.data)
    task.monitor.enter("trial fit", 0.1)
    trial = fit(task.data.select(~held))
    task.monitor.enter("final fit", 0.55)
    return assess(task, fit(task.data), trial=trial, held=held)


def assess(
    task: Task, model: Model, *, trial: Model | None = None, held: Mask | None = None, reason: str = ""
) -> Result:
    """The result for `model`, judged by how `trial` predicts the `held` cells. Without a trial it has no verdict."""
    data = task.data
    values = predictions = np.zeros(0)
    verdict = error = None
    if trial is not None and held is not None:
        values, predictions = data.values[held], np.nan_to_num(trial.predict(data.indices(held)) / data.scale)
        verdict = Verdict.UNDETERMINED
        if len(values):
            error = float(np.sqrt(np.mean((predictions - values) ** 2)) / (np.std(data.values) or 1.0))
            verdict = Verdict.EXACT if error < EXACT_ERROR else Verdict.APPROXIMATE if error < 0.9 else verdict
    diagnostics = Diagnostics(
        held_out_values=values * data.scale,
        held_out_predictions=predictions * data.scale,
        convergence=np.array(task.monitor.errors),
        row_counts=data.row_counts,
        more_cells=len(data) if verdict is Verdict.UNDETERMINED else 0,
        empty_rows=tuple(
            np.setdiff1d(np.arange(min(n, len(r) + 10)), r)[:10] for n, r in zip(data.shape, data.rows, strict=True)
        ),
        empty_row_counts=tuple(n - seen for n, seen in zip(data.shape, data.lengths, strict=True)),
        outliers=np.zeros((0, data.order), np.int64),
    )
    return Result(
        model=model,
        method="als" if task.method == "auto" else task.method,
        verdict=verdict,
        estimated_error=error,
        advice="Measure more cells." if verdict is Verdict.UNDETERMINED else "",
        reason=reason,
        seed=task.seed,
        diagnostics=diagnostics,
        _trial=trial if isinstance(trial, CPModel) else None,
    )
