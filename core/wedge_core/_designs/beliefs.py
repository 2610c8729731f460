"""What a result believes about the cells that a design chooses among."""

import numpy as np

from .._data.cells import cell_keys
from .._errors import InvalidInputError
from .._posteriors.belief import Belief
from .._result import Result
from .._types import Floats, Ints

# Known indices that stand in for a new one.
_STAND_INS = 8


def believe(result: Result, cells: Ints, rng: np.random.Generator) -> Belief:
    """The result's belief, extended to indices that it knows nothing of, such as those that joined their axis late.

    Such an index may be like any known one. So known ones stand in for it, and how they differ adds to the variance.
    """
    if result.model.kind == "subspace":
        raise InvalidInputError('A subspace predicts no cells. Plan from a job of the method "auto".')
    known = result.model.rows
    new = np.stack([~np.isin(column, rows) for column, rows in zip(cells.T, known, strict=True)], axis=1)
    if not new.any():
        return result.belief(cells)
    strange = np.asarray(new.any(axis=1))
    stand_ins = np.stack([np.resize(rng.permutation(rows), _STAND_INS) for rows in known], axis=1)
    alike = np.concatenate([np.where(new[strange], own, cells[strange]) for own in stand_ins])
    _, firsts, places = np.unique(cell_keys(alike), return_index=True, return_inverse=True)
    own, others = result.belief(cells[~strange]), result.belief(alike[firsts])
    means, variances = (part[places].reshape(_STAND_INS, -1) for part in (others.mean, others.variance))
    mean, variance, loose = np.zeros(len(cells)), np.zeros(len(cells)), np.zeros((len(cells), own.loose.shape[1]))
    mean[~strange], variance[~strange], loose[~strange] = own.mean, own.variance, own.loose
    mean[strange], variance[strange] = means.mean(axis=0), variances.mean(axis=0) + means.var(axis=0, ddof=1)

    def covariance(cell: int) -> Floats:
        """With a new index, cells are taken to be as alike as the indices that they share make them."""
        column: Floats = (cells == cells[cell]).mean(axis=1) ** 2 * np.sqrt(variance * variance[cell])
        if not strange[cell]:
            column[~strange] = own.covariance(int(np.sum(~strange[:cell])))
        return column

    return Belief(mean=mean, variance=variance, noise=others.noise, covariance=covariance, loose=loose)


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
