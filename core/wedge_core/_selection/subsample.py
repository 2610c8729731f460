"""Where cells are plentiful, the search for an exact model runs on some of them, and the others only confirm it."""

import math
from dataclasses import replace

import numpy as np

from .._data.cells import count_cells
from .._data.observations import Observations
from .._data.ranks import USUAL_RANK
from .._evaluation.unmeasured import Unmeasured
from .._models.conversion import to_model
from .._models.predictor import CPPredictor, Predictor
from .._runtime.random_streams import Stream
from .._solvers.base import Status
from .._solvers.cp.conversion import to_terms
from .._solvers.cp.problem import Problem
from .._solvers.registry import Method
from .._solvers.task import Task
from .._types import Floats
from .._verdict import EXACT_ERROR
from .auto import Selection, accept_noise_free
from .pilot import fit_once

# Random cells hold enough wedges, or pairs in one fibre, from this many times √(all cells) on, if there are also so
# many for each parameter.
_CELLS_FOR_CHANCE_WEDGES, _CELLS_PER_PARAMETER = 10, 20
# The subsample must be at most this share of the observations, and spare the search this many, to be worth a try.
_MAX_SHARE, _MIN_SPARED = 1 / 3, 300_000


def solve_from_subsample(task: Task, method: Method, unmeasured: Unmeasured) -> tuple[Selection | None, Task]:
    """An exact model, if a subsample gives one. If not, the task to go on with, which may start from that fit."""
    data = task.data
    for_wedges = _CELLS_FOR_CHANCE_WEDGES * math.isqrt(count_cells(data.lengths, data.symmetric))
    size = max(for_wedges, _CELLS_PER_PARAMETER * data.degrees_of_freedom(task.rank or USUAL_RANK))
    plentiful = size <= min(_MAX_SHARE * len(data), len(data) - _MIN_SPARED)
    if not (plentiful and method.pilot_solver and task.start is None):
        return None, task
    kept = task.generator(Stream.SUBSAMPLE).random(len(data)) < size / len(data)
    pilot = fit_once(replace(task, data=data.subsample(kept)), method, restarts=False)
    selection = accept_noise_free(pilot, unmeasured)
    if selection and selection.exact and selection.identifiability.is_full:
        errors = _residuals(data, selection.model)
        if errors @ errors < (EXACT_ERROR / 10) ** 2 * len(data) * pilot.task.data.values.var():
            held_out = replace(selection.held_out, cells=np.flatnonzero(kept)[selection.held_out.cells])
            return replace(selection, task=replace(selection.task, data=data), held_out=held_out), task
    fit = pilot.task.pilot_fit
    if fit and fit.status is not Status.FAILED and isinstance(fit.model, CPPredictor):
        task = replace(task, start=to_model(data, fit.model))
    return None, task


def _residuals(data: Observations, model: Predictor) -> Floats:
    """By the threaded kernel, if the model is a sum of terms."""
    if isinstance(model, CPPredictor) and model.warp is None:
        problem = Problem(data)
        return problem.residual(to_terms(problem, model))
    return data.values - model.predict(data.positions)
