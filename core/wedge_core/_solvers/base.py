"""What passes between the selection and a solver: cells in, a fit out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._data.observations import Observations
from .._models import CPModel, Model
from .._posteriors import Posterior
from .._types import Floats, Ints


@dataclass(frozen=True)
class Check:
    """Cells that a fit does not see, and how much each counts. A solver may choose its size on them."""

    cells: Observations
    weights: Floats


@dataclass(frozen=True, kw_only=True)
class Turn:
    """One call of a solver.

    Attributes:
        cells: To fit.
        check: Held out. None in the fit to all cells.
        start: A fit to go on from: the solver's own on other cells, or another solver's.
        guide: A fit that has seen held-out cells. It may lend its settings, but no memory of the values.
        number: Tells the turns of one job apart, for their random numbers.
        retry: How many turns on about these cells have failed before.
    """

    cells: Observations
    check: Check | None = None
    start: "Fit | None" = None
    guide: "Fit | None" = None
    number: int = 0
    retry: int = 0


class Fit:
    """A solver's answer, in the units of the observations' `values`. Cells are given by their positions.

    Attributes:
        terms: How many CP terms the cells support, as far as the solver can tell.
        level: A constant that the terms are added to.
        exact: It reproduces the cells that it saw, and those of the check.
        failed: It missed the structure, and a retry might find it.
        overfit: It predicts the check far worse than the cells that it saw.
        determined: The cells pin it down, so that it does not depend on where it started.
        interpolates: It takes the values to be free of noise, so nothing is averaged with it. Its terms mean nothing.
        note: What a user should know about it.
    """

    terms, level = 1, 0.0
    exact = failed = overfit = determined = interpolates = False
    note = ""

    def at(self, positions: Ints) -> Floats:
        raise NotImplementedError

    def model(self, tolerance: float = 0.0) -> Model:
        """In the user's units. A smaller model may be off by a mean square of `tolerance`."""
        raise NotImplementedError

    def table(self) -> Floats:
        """The values at all combinations of the observations' rows."""
        raise NotImplementedError

    @property
    def uncertainty(self) -> Posterior | None:
        return None

    def loose_terms(self) -> CPModel | None:
        """The terms of an exact fit, if it holds only for the cells that do not move with their free directions."""
        return None

    def misfits(self, data: Observations) -> Floats | None:
        """The residual of these cells, from a fit that gross errors do not pull along."""
        return None

    @classmethod
    def pool(cls, fits: Sequence[Self]) -> "Fit":
        """The average of several turns on the same cells. Only a solver that gains from repeats has to make one."""
        return fits[0]


@dataclass
class FixedFit(Fit):
    """A model that says nothing about itself."""

    data: Observations
    found: Model
    note: str = ""

    def at(self, positions: Ints) -> Floats:
        return np.nan_to_num(self.found.predict(self.data.indices_at(positions)) / self.data.scale)

    def model(self, tolerance: float = 0.0) -> Model:
        return self.found
