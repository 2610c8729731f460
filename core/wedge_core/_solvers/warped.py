"""Any solver of CP models on warped values, as scikit-learn's `TransformedTargetRegressor` has it."""

from dataclasses import dataclass, replace

import numpy as np

from .._data.observations import Observations
from .._data.warps import Kind, Warp, suits
from .._models.predictor import CPPredictor
from .._posteriors import WarpedPosterior
from .base import Fit, Solver, Validation
from .task import Task


@dataclass(frozen=True, kw_only=True, eq=False)
class WarpedFit(Fit):
    latent: Fit


@dataclass(frozen=True, kw_only=True)
class Warped(Solver):
    latent: Solver
    warp: Kind

    @classmethod
    def of(cls, latent: Solver, warp: Kind, name: str) -> "Warped":
        return cls(
            method=latent.method,
            name=name,
            uses_side_information=latent.uses_side_information,
            latent=latent,
            warp=warp,
        )

    def supports(self, task: Task) -> bool:
        # The mean under a warp is no CP model, so only a table of all cells can hold it.
        return task.tabulable and suits(self.warp, task.data) and self.latent.supports(task)

    def cost(self, task: Task) -> float:
        return self.latent.cost(task)

    def fit(
        self,
        task: Task,
        train: Observations,
        *,
        validation: Validation | None,
        warm_start: Fit | None,
        rng: np.random.Generator,
    ) -> Fit:
        # All cells set the warp, so that each is in its domain. That tells a fold no more than the range of the values.
        warp = Warp.fitted(self.warp, task.data)

        def warped(cells: Observations) -> Observations:
            return cells.with_values(warp.forward(cells.values), centre=0.0, measurements=None)

        fit = self.latent.fit(
            task,
            warped(train),
            validation=replace(validation, cells=warped(validation.cells)) if validation else None,
            warm_start=warm_start.latent if isinstance(warm_start, WarpedFit) else None,
            rng=rng,
        )
        cp, noise = fit.model, fit.posterior.noise
        assert isinstance(cp, CPPredictor)
        factors = np.concatenate(cp.factors, dtype=np.float32)
        return WarpedFit(
            model=replace(cp, warp=warp, latent_variance=noise),
            posterior=WarpedPosterior(noise, fit.posterior, factors, cp.weights, cp.intercept, warp),
            latent=fit,
        )
