"""Judging one of the paper's estimators, which may fail on the fewer cells of a trial fit and still work on all."""

from collections.abc import Callable

import numpy as np

from ..._errors import InvalidInputError, SolverError
from ..._models import Model
from ..._models.cp import cp_model
from ..._observations import Observations
from ..._result import Result
from ..._trust.assessment import fit_and_assess
from ..task import Task


def assess_estimator(task: Task, estimate: Callable[[Task, Observations], Model]) -> Result:
    """A trial fit that fails predicts zeros, so the result is undetermined."""

    def fit(data: Observations) -> Model:
        try:
            return estimate(task, data)
        except (InvalidInputError, SolverError):
            if len(data) == len(task.data):
                raise
            return cp_model(data, [np.zeros((length, 1)) for length in data.lengths])

    return fit_and_assess(task, fit)
