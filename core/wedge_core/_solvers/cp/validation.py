"""Comparing fits by the cells that they did not see."""

from dataclasses import dataclass

import numpy as np

from ..._data.losses import losses
from ..._data.observations import Observations
from ..._types import Floats
from .problem import Problem
from .terms import Terms

# A cautious fit with an error above this, on at least so many cells, has found nothing that finishing it could improve.
_HOPELESS, _ENOUGH_CELLS = 0.97, 25


@dataclass
class Judge:
    """The `weights` of the held-out cells have a mean of 1."""

    problem: Problem
    held: Observations
    weights: Floats

    def __post_init__(self) -> None:
        self.links = self.held.link(self.held.positions)

    def predict(self, terms: Terms) -> Floats:
        return terms.at(self.links) + terms.level

    def losses(self, terms: Terms) -> Floats:
        return self.weights * losses(self.predict(terms) - self.held.values, self.problem.robust)

    def error(self, terms: Terms) -> float:
        """Relative to the spread of the values; 1 if no cell is held out."""
        return float(np.sqrt(self.losses(terms).mean() / self.problem.spread)) if len(self.held) else 1.0

    def hopeless(self, terms: Terms) -> bool:
        baseline = self.weights @ losses(self.held.values - self.problem.data.values.mean(), self.problem.robust)
        return len(self.held) >= _ENOUGH_CELLS and bool(self.losses(terms).sum() > _HOPELESS**2 * baseline)
