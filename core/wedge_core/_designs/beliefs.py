"""What a result believes about the cells that a design chooses among."""

import numpy as np

from .._belief import Belief
from .._result import Result
from .._types import Floats, Ints


def believe(result: Result, cells: Ints, rng: np.random.Generator) -> Belief:
    """An index that joined its axis after the result may be like any earlier one, so a random one stands in."""
    shape = result.model.shape
    return result.belief(np.where(cells < shape, cells, rng.integers(shape, size=cells.shape)))


class Batch:
    """Up to `count` of a belief's cells, with the variance that all would have once those were measured."""

    def __init__(self, belief: Belief, count: int) -> None:
        self.chosen: list[int] = []
        self.variance = belief.variance.copy()
        self._belief, self._roots = belief, np.zeros((count, len(self.variance)))

    def take_highest(self, scores: Floats) -> None:
        """One step of a pivoted Cholesky factorisation of the covariance."""
        scores = scores.copy()
        scores[self.chosen] = -np.inf
        best, done = int(scores.argmax()), len(self.chosen)
        column = self._belief.covariance(best) - self._roots[:done, best] @ self._roots[:done]
        if self.variance[best] > 1e-9 * self._belief.variance[best]:
            self._roots[done] = column / np.sqrt(self.variance[best] + self._belief.noise)
            self.variance = (self.variance - self._roots[done] ** 2).clip(0)
        self.chosen.append(best)
