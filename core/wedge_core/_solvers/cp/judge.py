"""Comparing fits by the cells that they did not see."""

from dataclasses import dataclass

import numpy as np

from ..._observations import Observations
from ..._trust.verdict import losses
from ..._types import Floats
from .problem import Problem
from .terms import Terms


@dataclass
class Judge:
    problem: Problem
    held: Observations

    def __post_init__(self) -> None:
        self.links = self.problem.link(self.held.positions)

    def predict(self, terms: Terms) -> Floats:
        return terms.at(self.links) + terms.level

    def losses(self, terms: Terms) -> Floats:
        return losses(self.predict(terms) - self.held.values, self.problem.robust)

    def error(self, terms: Terms) -> float:
        """Relative to the spread of the values; 1 if no cell is held out."""
        return float(np.sqrt(self.losses(terms).mean() / self.problem.spread)) if len(self.held) else 1.0
