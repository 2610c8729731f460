"""Scoring terms on the cells that they were not fitted to."""

from dataclasses import dataclass

import numpy as np

from ..._data.losses import squared_errors
from ..._types import Floats
from ..base import Validation
from .problem import Problem
from .terms import Terms

# A rough fit with more than this share of the mean's error, on at least so many cells, is not worth finishing.
_NO_GAIN, _ENOUGH_CELLS = 0.97, 25


@dataclass
class Scorer:
    problem: Problem
    validation: Validation

    def __post_init__(self) -> None:
        self._links = self.validation.cells.link(self.validation.cells.positions)

    def __len__(self) -> int:
        return len(self._links)

    def losses(self, terms: Terms) -> Floats:
        """Each cell's weighted squared error."""
        return self._losses_of(terms.at(self._links) + terms.intercept)

    def error(self, terms: Terms) -> float:
        """Relative to the spread of the values; 1 if no cell is held out."""
        return float(np.sqrt(self.losses(terms).mean() / self.problem.spread)) if len(self) else 1.0

    def no_better_than_mean(self, terms: Terms) -> bool:
        baseline = self._losses_of(float(self.problem.data.values.mean())).sum()
        return len(self) >= _ENOUGH_CELLS and bool(self.losses(terms).sum() > _NO_GAIN**2 * baseline)

    def _losses_of(self, predictions: Floats | float) -> Floats:
        return self.validation.weights * squared_errors(predictions - self.validation.cells.values, self.problem.robust)
