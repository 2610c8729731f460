"""One of the paper's estimators may fail on the fewer cells of a trial, and still work on all."""

from collections.abc import Callable

import numpy as np

from ..._data.observations import Observations
from ..._errors import InvalidInputError, SolverError
from ..._models import Model
from ..._models.cp import cp_model
from ..base import Fit, FixedFit, Turn
from ..task import Task


def attempt(task: Task, turn: Turn, estimate: Callable[[Task, Observations], Model]) -> Fit:
    """A trial that fails predicts zeros, so the result is undetermined."""
    data = turn.cells
    try:
        return FixedFit(data, estimate(task, data))
    except (InvalidInputError, SolverError):
        if turn.check is None:
            raise
        return FixedFit(data, cp_model(data, [np.zeros((length, 1)) for length in data.lengths]))
