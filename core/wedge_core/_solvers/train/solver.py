"""The method "train": a tensor train on polynomials of the continuous axes, grown from a constant.

Each sweep keeps what stands out of the error that the last one left on the validation cells, so ranks and degrees grow
as that error falls.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..._data.axes import Axis
from ..._data.observations import Observations
from ..._data.similarity import is_logarithmic
from ..._data.spread import std_or_one
from ..._models.predictor import Ensemble, TrainPredictor
from ..._models.train_rounding import add_trains, round_train
from ..._posteriors import CommitteePosterior
from ..._types import Floats
from ..._verdict import EXACT_ERROR
from ..base import Fit, Solver, Status, Validation
from ..task import Task
from .bases import Basis
from .sweeps import Cells, sweep

# Sweeps end when so many in a row have not lowered the validation error to this share, or at this count.
_PATIENCE, _PROGRESS_RATIO, _MAX_SWEEPS = 7, 0.97, 40
# A sweep drops what lies below a threshold, which follows the validation error down as in annealing. It falls by at
# most this factor in one sweep, since faster growth ends in local minima.
_MAX_THRESHOLD_FALL = 4.0
# After so many sweeps without progress, the threshold is divided by this for one sweep. A weak term that several cores
# must take up together can then enter. Later sweeps drop what was only noise.
_THRESHOLD_DIVISOR_BY_STALLS = {1: 2.0, 2: 4.0, 3: 8.0}
# Sweeps end below this relative error, and a fit is exact below the second. Rare cells have the largest errors.
_GOAL, _SURELY_EXACT = 1e-3 * EXACT_ERROR, 0.1 * EXACT_ERROR
# Sweeps that take further cells in.
_FINAL_SWEEPS = 3
# The trains of so many sweeps tell where the error lies. This share of its variance is spread evenly.
_COMMITTEE, _EVEN_SHARE, _PROBES = 6, 0.3, 1000
# Two trains whose mean squared difference is below this share of the variance count as equal.
_NEGLIGIBLE_DIFFERENCE = 1e-100
# The least share of the squared error that is the model's own, and not noise.
_MIN_MODEL_SHARE = 0.1
# Over a smaller ratio of coordinates, their logarithm is nearly a straight line.
_MIN_LOG_RANGE = 2.0
# The seconds of a fit for each axis, and for each cell and axis.
_AXIS_SECONDS, _CELL_SECONDS = 0.012, 2.2e-5


@dataclass(frozen=True, kw_only=True, eq=False)
class TrainFit(Fit):
    """`error` is the root mean square on the validation cells."""

    model: TrainPredictor
    error: float


@dataclass(frozen=True, kw_only=True)
class TensorTrain(Solver):
    """Least squares on a tensor train.

    Attributes:
        on_logarithms: The polynomials are of the logarithms of positive coordinates, which suits power laws.
        max_cells: Ranks and degrees grow on a random subset of this many.
    """

    method: str = "train"
    stochastic: bool = True
    uses_side_information: bool = True
    is_smooth: bool = True
    on_logarithms: bool = False
    max_cells: int | None = None

    def supports(self, task: Task) -> bool:
        has_use = not self.on_logarithms or any(map(_has_wide_positive_range, task.axes))
        return has_use and super().supports(task)

    def cost(self, task: Task) -> float:
        return task.data.order * (_AXIS_SECONDS + _CELL_SECONDS * min(len(task.data), self.max_cells or len(task.data)))

    def within(self, task: Task, seconds: float) -> Self:
        max_cells = int(seconds / task.data.order / _CELL_SECONDS)
        return replace(self, max_cells=max_cells) if max_cells < len(task.data) else self

    def fit(
        self,
        task: Task,
        train: Observations,
        *,
        validation: Validation | None,
        warm_start: Fit | None,
        rng: np.random.Generator,
    ) -> Fit:
        if self.max_cells:
            train = train.select(rng.random(len(train)) < self.max_cells / len(train))
        if validation is None or not len(validation.cells):  # too few cells to hold any out
            validation = Validation(train, np.ones(len(train)))
        cells, spread = self._cells(task, train), std_or_one(train.values)
        model, threshold = TrainPredictor([np.ones((1, length, 1)) for length in train.lengths]), spread
        models, errors, last_progress = list[TrainPredictor](), list[float](), 0
        while len(errors) < min(last_progress + _PATIENCE, _MAX_SWEEPS) and threshold > _GOAL * spread:
            divisor = _THRESHOLD_DIVISOR_BY_STALLS.get(len(errors) - last_progress, 1.0)
            model = TrainPredictor(sweep(model.cores, cells, threshold / divisor))
            error = _error(model, validation.cells, validation.weights)
            if error < _PROGRESS_RATIO * min(errors, default=np.inf):
                last_progress = len(errors) + 1
            models.append(model)
            errors.append(error)
            threshold = max(min(errors), threshold / _MAX_THRESHOLD_FALL)
            task.monitor.sweep(model.rank, error / spread)
        best, *others = (models[place] for place in np.argsort(errors)[: _COMMITTEE + 1])
        error = max(min(errors), _GOAL * spread)
        is_exact = error < _SURELY_EXACT * spread and validation.cells is not train
        status = Status.EXACT if is_exact else Status.REGULARISED
        return TrainFit(model=best, posterior=_posterior(best, others, train, error, rng), status=status, error=error)

    def refit(self, task: Task, fit: Fit, rng: np.random.Generator) -> Fit:
        """The validation cells are gone, so the error and the posterior stay those of the fold."""
        assert isinstance(fit, TrainFit)
        cells, model = self._cells(task, task.data), fit.model
        for _ in range(_FINAL_SWEEPS):
            task.monitor.tick()
            model = TrainPredictor(sweep(model.cores, cells, fit.error))
        reproduces = _error(model, task.data, None) < _SURELY_EXACT * std_or_one(task.data.values)
        return replace(fit, model=model, status=fit.status if reproduces else Status.REGULARISED)

    def pool(self, fits: Sequence[Fit], rng: np.random.Generator) -> Fit:
        """Each counts by 1 / its squared error, so a fit in a local minimum does no harm."""
        trains = sorted((fit for fit in fits if isinstance(fit, TrainFit)), key=lambda fit: fit.error)
        precisions = np.array([fit.error**-2.0 for fit in trains])
        model = Ensemble(list(precisions / precisions.sum()), [fit.model for fit in trains])
        return Fit(model=model, posterior=trains[len(trains) // 2].posterior, status=trains[0].status)

    def _cells(self, task: Task, train: Observations) -> Cells:
        bases = [
            Basis.of(axis, rows, on_logarithms=self.on_logarithms and _has_wide_positive_range(axis))
            for axis, rows in zip(task.axes, train.rows, strict=True)
        ]
        roots = np.ones(len(train)) if train.weights is None else np.sqrt(train.weights)
        return Cells(bases, list(np.ascontiguousarray(train.positions.T)), roots[:, None], roots * train.values)


def _has_wide_positive_range(axis: Axis) -> bool:
    """Whether logarithms would change the axis's basis. On a logarithmic grid, `Basis.of` takes them anyway."""
    if not axis.continuous or (coordinates := axis.positions) is None:
        return False
    return bool(0 < _MIN_LOG_RANGE * coordinates.min() <= coordinates.max()) and not is_logarithmic(coordinates)


def _error(model: TrainPredictor, cells: Observations, weights: Floats | None) -> float:
    return float(np.sqrt(np.average((model.predict(cells.positions) - cells.values) ** 2, weights=weights)))


def _posterior(
    model: TrainPredictor, others: Sequence[TrainPredictor], train: Observations, error: float, rng: np.random.Generator
) -> CommitteePosterior:
    """The validation error sets the size of the variances, and the other trains their shape.

    Fitting lowers the training error about as far below the noise as it raises the validation error above it.
    """
    noise = min(error * _error(model, train, train.weights), (1 - _MIN_MODEL_SHARE) * error**2)
    variance, deviations = error**2 - noise, []
    probes = rng.integers(train.lengths, size=(_PROBES, train.order))
    predictions = model.predict(probes)
    for other in others or [model]:
        mean_square = float(np.mean((other.predict(probes) - predictions) ** 2))
        differs = mean_square > _NEGLIGIBLE_DIFFERENCE * variance
        scale = np.sqrt((1 - _EVEN_SHARE) * variance / max(len(others), 1) / mean_square) if differs else 0.0
        deviations.append(round_train(add_trains([scale, -scale], [other.cores, model.cores]), 1e-3 * variance))
    return CommitteePosterior(noise, _EVEN_SHARE * variance, deviations)
