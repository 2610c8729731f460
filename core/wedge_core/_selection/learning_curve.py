"""A point of the learning curve, as evidence that more cells would help little."""

from dataclasses import replace

import numpy as np

from .._data.losses import clearly_below
from .._solvers.base import Turn
from .._solvers.task import Task
from .trials import Trial

# More cells help little if the error from half of them is surely less than this share higher.
_FLAT = 0.12


def flatness(task: Task, lead: Trial) -> float | None:
    """How much higher the error is from half of the cells, if that is surely little."""
    data = task.data
    keep = ~lead.fold.mask(data) & (task.generator(20).random(len(data)) < 0.5)
    if keep.sum() < 2 or len(lead.fold.cells) < 2:
        return None
    quiet = replace(task, monitor=replace(task.monitor, errors=[], on_checkpoint=None), start=None)
    start = lead.fit if lead.fit.determined or lead.solver.follows else None
    half = lead.solver.fit(quiet, Turn(cells=data.select(keep), check=lead.check, start=start, guide=lead.fit))
    fewer = replace(lead, fit=half).losses
    if not clearly_below(fewer, lead.losses, (1 + _FLAT) ** 2, significance=2):
        return None
    return float(np.sqrt(fewer.mean() / lead.losses.mean())) - 1
