"""Cross approximation: exact values on a small, complete block of cells and on fibres through it give the whole tensor.

If the block has few CP terms, Jennrich's method finds them, and every other factor row follows by least squares. If
not, the block is the core of a Tucker model (Caiafa and Cichocki, 2010). Either is built from the block and its fibres
alone, so all other cells test it.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..._data.observations import Observations
from ..._data.transform import about_zero
from ..._models.predictor import CPPredictor, Predictor
from ..._posteriors import LaplacePosterior
from ..._types import Floats, Ints
from ..._verdict import EXACT_ERROR
from ..base import Fit, Solver, Status, Validation
from ..task import Task
from .next_skeleton import BlockModels, find_block_models
from .tucker import Tucker

# Below this error, with this share of the rows solved, a search for CP terms would take long and do no better.
_CLOSE_ERROR, _SOLVED_SHARE = 1e-2, 0.9
# The error of smooth values gathers in few cells, which a sample may miss. So an exact fit has to be below this one.
_SAFELY_EXACT = 0.3 * EXACT_ERROR
# Terms that are left out of the CP form may add this relative error.
_NEGLIGIBLE_ERROR = 1e-10
# The most numbers in the factors of the CP form.
_MAX_NUMBERS = 50_000_000


@dataclass(frozen=True, kw_only=True)
class CrossApproximation(Solver):
    """It gives a Tucker model, which is final, or CP terms, from which least squares then removes the rounding."""

    method: str = "als"
    name: str = "cross"

    def supports(self, task: Task) -> bool:
        return True

    def fit(
        self,
        task: Task,
        train: Observations,
        *,
        validation: Validation | None,
        warm_start: Fit | None,
        rng: np.random.Generator,
    ) -> Fit:
        task.monitor.tick()
        models = find_block_models(about_zero(train))[0]
        if models is None:
            return Fit(model=CPPredictor.constant(train.lengths), status=Status.FAILED)
        if _takes_any_terms(task) and (fit := _interpolate(models, train, validation)):
            return fit
        if models.cp_factors is None:
            return Fit(model=CPPredictor.constant(train.lengths), status=Status.FAILED)
        factors, unit = models.cp_factors.matrices, models.data.scale / train.scale
        model = CPPredictor(factors, np.full(factors[0].shape[1], unit), train.zero)
        return Fit(model=model, status=Status.DETERMINED if models.is_complete else Status.FAILED, terms=model.rank)

    def refit(self, task: Task, fit: Fit, rng: np.random.Generator) -> Fit:
        """A further cell that spoils the block leaves the model as it was."""
        refitted = super().refit(task, fit, rng)
        return refitted if isinstance(refitted.model, type(fit.model)) else fit


@dataclass(frozen=True, eq=False)
class TuckerInterpolant(Predictor):
    """value = intercept + unit · (the Tucker model, which is of the values about zero)."""

    tucker: Tucker
    unit: float
    intercept: float

    def predict(self, positions: Ints) -> Floats:
        return self.intercept + self.unit * self.tucker.predict(positions)

    def to_cp(self, tolerance: float) -> CPPredictor:
        factors = self.tucker.to_cp_factors(_NEGLIGIBLE_ERROR)
        return CPPredictor(factors, np.full(factors[0].shape[1], self.unit), self.intercept)


def _takes_any_terms(task: Task) -> bool:
    """Whether the model may have any number of terms, of any sign, and every row has observations."""
    return task.rank is None and task.loss == "squared" and not task.nonnegative and task.data.fills_rows


def _interpolate(models: BlockModels, train: Observations, validation: Validation | None) -> Fit | None:
    """The Tucker model, if it is close and says more than a few CP terms do."""
    if models.cp_error < _SAFELY_EXACT or (tucker := models.tucker) is None:
        return None
    numbers = math.prod(sorted(tucker.core.shape)[:-1]) * sum(train.lengths)
    if numbers > _MAX_NUMBERS or min(rows.mean() for rows in tucker.factors.solved) < _SOLVED_SHARE:
        return None
    model = TuckerInterpolant(tucker, models.data.scale / train.scale, train.zero)
    solved = ~tucker.factors.unsolved(train.positions).any(axis=1)
    off_fibres = solved & ((models.block.places(train.positions) < 0).sum(axis=1) > 1)
    if not off_fibres.any():
        return None
    squares = (model.predict(train.positions) - train.values) ** 2
    squared_error, spread = max(squares[solved].mean(), squares[off_fibres].mean()), train.values[off_fibres].var()
    if not squared_error < _CLOSE_ERROR**2 * spread:
        return None
    exact = solved.all() and squared_error < _SAFELY_EXACT**2 * spread
    if exact and validation and len(validation.cells):
        errors = model.predict(validation.cells.positions) - validation.cells.values
        exact = np.mean(errors**2) < EXACT_ERROR**2 * spread
    # What it misses is not noise, and more fibres would remove it. Of an unsolved row it knows nothing.
    solved_rows = np.concatenate(tucker.factors.solved)
    prior_variance = spread + (train.values.mean() - train.zero) ** 2
    variances = np.where(solved_rows, squared_error / train.order + 1e-30, prior_variance)
    sides = " × ".join(map(str, tucker.core.shape))
    return Fit(
        model=model,
        posterior=LaplacePosterior(0.0, np.ones(1), np.ones((len(variances), 1)), variances[:, None, None]),
        status=Status.EXACT if exact else Status.INTERPOLATED,
        terms=max(tucker.core.shape),
        note=f"Fibres through a block of cells gave a Tucker model with a core of {sides}, written as CP terms.",
    )
