"""The one contract of all solvers: training cells in, a fit out. A solver knows nothing of folds or stacking."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Self

import numpy as np

from .._data.observations import Observations
from .._models.predictor import Ensemble, Predictor
from .._posteriors import ConstantVariance, MixturePosterior, Posterior
from .._types import Floats
from .._verdict import EXACT_ERROR
from .task import Task


class Status(Enum):
    """How well the training cells pin a fit down."""

    #: It reproduces the training and the validation cells.
    EXACT = auto()
    #: It takes the values to be free of noise, and is close. More cells would make it exact; averaging would not.
    INTERPOLATED = auto()
    #: There are ample cells for its parameters, so it does not depend on where it started.
    DETERMINED = auto()
    #: It rests on its prior, its penalty or its start.
    REGULARISED = auto()
    #: It missed the structure, and another start might find it.
    FAILED = auto()


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit:
    """A solver's answer. A solver may subclass it to keep what a refit or a warm start needs.

    Attributes:
        posterior: Gives intervals their shape. Their width is calibrated on held-out cells, so the default works too.
        terms: How many CP terms the cells support, if the solver can tell.
        note: What a user should know about this fit.
    """

    model: Predictor
    posterior: Posterior = field(default_factory=ConstantVariance)
    status: Status = Status.REGULARISED
    terms: int | None = None
    note: str = ""


def status_by_residual(model: Predictor, train: Observations, parameters: int) -> Status:
    """Exact if the model reproduces more cells than it has parameters."""
    error = np.sqrt(np.mean((model.predict(train.positions) - train.values) ** 2))
    reproduces = error < EXACT_ERROR * (train.values.std() or 1.0)
    return Status.EXACT if reproduces and len(train) > parameters else Status.REGULARISED


@dataclass(frozen=True, eq=False)
class Validation:
    """Cells that are held out of a fit. A solver may choose its size on them, but must not fit them.

    Attributes:
        weights: How much each counts in a loss, with a mean of 1.
        has_gaps: Whole groups of cells are hidden, not only single ones.
    """

    cells: Observations
    weights: Floats
    has_gaps: bool = False


@dataclass(frozen=True, kw_only=True)
class Solver(ABC):
    """Only `fit` is needed. Solvers are frozen and hashable, and one may fit on several threads at once.

    Attributes:
        method: What `Result.method` says when this solver leads.
        name: What `Result.reason` calls it. By default its method.
        stochastic: Runs with other random numbers differ, and their average is better than one.
        fits_intercept: It can fit centred values. If not, a job that uses it does not centre them.
        uses_side_information: It reads the axes' coordinates and features, so it can predict rows without observations.
        is_smooth: Its model has low rank as a tensor train, and perhaps not as CP terms, so it is served as a train.
    """

    method: str
    name: str = ""
    stochastic: bool = False
    fits_intercept: bool = True
    uses_side_information: bool = False
    is_smooth: bool = False

    def supports(self, task: Task) -> bool:
        """Whether it can honour the task's options on these observations. The default declines all constraints."""
        unconstrained = task.rank is None and not task.nonnegative and not task.data.symmetric
        return unconstrained and task.loss in ("squared", "robust")

    def min_cells(self, task: Task) -> int:
        """With fewer observations its fit would be mostly prior, so it runs only if no other solver can."""
        return 0

    def cost(self, task: Task) -> float:
        """About the processor seconds of one fit, from sizes alone, so that a seed gives one result on any machine."""
        return 0.02 + 1e-6 * len(task.data) * task.data.order

    def within(self, task: Task, seconds: float) -> Self:
        """A version of this solver that fits less of its model, in about this time, if it has one."""
        return self

    @abstractmethod
    def fit(
        self,
        task: Task,
        train: Observations,
        *,
        validation: Validation | None,
        warm_start: Fit | None,
        rng: np.random.Generator,
    ) -> Fit:
        """Fit `train.values`, each by its `train.weights`. Call `task.monitor.tick` often: a job is cancelled there.

        Args:
            task: The options. Its `data` holds all cells, so take only sizes from it.
            train: Some of those cells, with the same positions. A row may have none.
            validation: None in the fit to all cells.
            warm_start: An earlier fit, which may have seen the validation cells. Take its hyperparameters, and its
                parameters only if this fit will forget them.
            rng: For every random step.
        """

    def refit(self, task: Task, fit: Fit, rng: np.random.Generator) -> Fit:
        """The fit to all cells that follows this solver's `fit` to some of them."""
        return self.fit(task, task.data, validation=None, warm_start=fit, rng=rng)

    def pool(self, fits: Sequence[Fit], rng: np.random.Generator) -> Fit:
        """The average of a `stochastic` solver's fits to the same cells."""
        shares = [1 / len(fits)] * len(fits)
        posterior = MixturePosterior.of(shares, [fit.posterior for fit in fits])
        return replace(fits[0], model=Ensemble(shares, [fit.model for fit in fits]), posterior=posterior)

    def __str__(self) -> str:
        return self.name or self.method
