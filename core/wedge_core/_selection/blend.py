"""A weighted sum of fits, served as one CP model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._models import CPModel, Model
from .._models.compression import fibre_terms, orthogonal_terms
from .._models.cp import cp_model
from .._posteriors import MixturePosterior, Posterior
from .._solvers.base import Fit
from .._solvers.task import Task
from .._types import Floats

# Writing the blend with fewer terms may add this share to the squared error.
_REDUCTION_LOSS = 0.004


@dataclass(frozen=True)
class Blend:
    """A `tabulated` blend is summed in a table of all cells, and that is written as terms."""

    weights: Sequence[float]
    fits: Sequence[Fit]
    tabulated: bool = False

    @property
    def uncertainty(self) -> Posterior | None:
        parts = [fit.uncertainty for fit in self.fits]
        return MixturePosterior.of(self.weights, [part for part in parts if part]) if all(parts) else None

    def model(self, task: Task, squared_error: float) -> Model:
        data, tolerance = task.data, _REDUCTION_LOSS * squared_error
        if self.tabulated:
            table: Floats = np.zeros(data.lengths)
            for weight, fit in zip(self.weights, self.fits, strict=True):
                task.monitor.tick()
                table += weight * fit.table()
            return cp_model(
                data, *(fibre_terms(table.clip(0)) if task.nonnegative else orthogonal_terms(table, tolerance))
            )
        if len(self.fits) == 1:
            return self.fits[0].model(tolerance)
        models = [model for fit in self.fits if isinstance(model := fit.model(tolerance), CPModel)]
        factors = [np.hstack(own) for own in zip(*(model.loadings for model in models), strict=True)]
        weights = [weight * model.weights / data.scale for weight, model in zip(self.weights, models, strict=True)]
        return cp_model(data, factors, np.concatenate(weights))
