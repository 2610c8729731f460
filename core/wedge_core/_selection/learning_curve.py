"""One more point of the learning curve, as evidence that more cells would help little."""

from dataclasses import replace

import numpy as np

from .._data.losses import clearly_below
from .._runtime.random_streams import Stream
from .._solvers.task import Task
from .cross_validation import FoldFit

# The curve is flat if the error from half of the cells is surely less than this share higher.
_FLAT = 0.12
# The advice gains one sentence by it, which is not worth a fit that takes longer.
_MAX_SECONDS = 1.0


def rise_from_halving(task: Task, lead: FoldFit) -> float | None:
    """By what share the validation error rises with half of the training cells, if the curve is flat."""
    train, validation, rng = lead.fold.train, lead.fold.validation, task.generator(Stream.LEARNING_CURVE)
    half = train.select(rng.random(len(train)) < 0.5)
    if len(half) < 2 or len(validation.cells) < 2 or lead.solver.cost(task) > _MAX_SECONDS:
        return None
    task = replace(task, monitor=task.monitor.aside(), start=None)
    fit = lead.solver.fit(task, half, validation=validation, warm_start=lead.fit, rng=rng)
    losses = replace(lead, fit=fit, predictions=fit.model.predict(validation.cells.positions)).losses
    if not clearly_below(losses, lead.losses, (1 + _FLAT) ** 2, significance=2):
        return None
    return float(np.sqrt(losses.mean() / lead.losses.mean())) - 1
