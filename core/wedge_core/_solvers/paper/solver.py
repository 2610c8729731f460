"""One of the paper's estimators as a solver."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._data.observations import Observations
from ..._errors import InvalidInputError, SolverError
from ..._models import Model
from ..._models.predictor import CPPredictor, PublicModel
from ..base import Fit, Solver, Status, Validation, status_by_residual
from ..task import Task


@dataclass(frozen=True, kw_only=True)
class PaperEstimator(Solver):
    estimate: Callable[[Task, Observations, np.random.Generator], Model]
    fits_intercept: bool = False

    def supports(self, task: Task) -> bool:
        return task.rank is not None and task.plan is not None

    def fit(
        self,
        task: Task,
        train: Observations,
        *,
        validation: Validation | None,
        warm_start: Fit | None,
        rng: np.random.Generator,
    ) -> Fit:
        """An estimator may fail on a fold and work on all cells. Such a fold gets zeros, and the status FAILED."""
        task.monitor.tick()
        try:
            model = PublicModel(train, self.estimate(task, train, rng))
        except (InvalidInputError, SolverError):
            if validation is None:
                raise
            return Fit(model=CPPredictor.constant(train.lengths), status=Status.FAILED)
        return Fit(model=model, status=status_by_residual(model, train, train.degrees_of_freedom(task.rank or 1)))
