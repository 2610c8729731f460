"""The method "spectral": the paper's Algorithms 2 and 4 in their robust form."""

from dataclasses import dataclass

import numpy as np

from ..._data.observations import Observations
from ..._models.predictor import PublicModel
from ..._models.tucker import tucker_model
from ..base import Fit, Solver, Validation, status_by_residual
from ..task import Task
from .refit import fit_tucker


@dataclass(frozen=True, kw_only=True)
class Spectral(Solver):
    method: str = "spectral"
    fits_intercept: bool = False

    def supports(self, task: Task) -> bool:
        return task.rank is not None

    def fit(
        self,
        task: Task,
        train: Observations,
        *,
        validation: Validation | None,
        warm_start: Fit | None,
        rng: np.random.Generator,
    ) -> Fit:
        model = PublicModel(train, tucker_model(train, *fit_tucker(task, train, rng)))
        return Fit(model=model, status=status_by_residual(model, train, train.degrees_of_freedom(task.rank or 1)))
