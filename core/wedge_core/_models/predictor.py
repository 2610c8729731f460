"""What a solver's model must be able to do. It works on standardised values, and on the observations' positions.

A public `Model` is made from a predictor only at the end of a job, in `conversion`.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from .._data.observations import Observations
from .._data.warps import Warp
from .._kernels.threads import map_on_threads
from .._types import CHUNK_FLOATS, Floats, Ints, Shape
from .base import Model
from .cp import cp_block
from .train import train_block, train_values


class Predictor(ABC):
    """Only `predict` is needed. The other methods are short cuts for a model with structure."""

    @abstractmethod
    def predict(self, positions: Ints) -> Floats:
        """A finite value for each cell. `positions` has shape (cells, order)."""

    def tabulate(self, lengths: Shape) -> Floats:
        """The predictions for all cells, shape `lengths`. It is only asked for where that table is small."""
        return self.predict(np.indices(lengths).reshape(len(lengths), -1).T).reshape(lengths)

    def to_cp(self, tolerance: float) -> "CPPredictor | None":
        """The model as CP terms, off by a mean square of at most about `tolerance`. None if it has no such form."""
        return None


@dataclass(frozen=True, eq=False)
class CPPredictor(Predictor):
    """value = intercept + Σ_a weights[a] Π_axis factors[axis][position, a].

    With a `warp`, that sum is a latent value, and the prediction is the warp's mean under `latent_variance`.
    """

    factors: Sequence[Floats]
    weights: Floats
    intercept: float = 0.0
    warp: Warp | None = None
    latent_variance: float = 0.0

    @classmethod
    def constant(cls, lengths: Shape, value: float = 0.0) -> "CPPredictor":
        return cls([np.zeros((length, 0)) for length in lengths], np.zeros(0), value)

    @property
    def rank(self) -> int:
        return len(self.weights)

    def predict(self, positions: Ints) -> Floats:
        sums = []
        for chunk in np.array_split(positions, 1 + len(positions) * self.rank // CHUNK_FLOATS):
            rows = [factor.take(column, axis=0) for factor, column in zip(self.factors, chunk.T, strict=True)]
            sums.append(reduce(np.multiply, rows) @ self.weights)
        return self._from_sums(np.concatenate(sums))

    def tabulate(self, lengths: Shape) -> Floats:
        return self._from_sums(cp_block(self.factors, self.weights) if self.rank else np.zeros(lengths))

    def to_cp(self, tolerance: float) -> "CPPredictor":
        return self

    def _from_sums(self, sums: Floats) -> Floats:
        sums += self.intercept
        return self.warp.mean(sums, self.latent_variance) if self.warp else sums


@dataclass(frozen=True, eq=False)
class TrainPredictor(Predictor):
    """value = Π_axis cores[axis][:, position, :], a product of matrices."""

    cores: Sequence[Floats]

    @property
    def rank(self) -> int:
        return max(len(core) for core in self.cores)

    def predict(self, positions: Ints) -> Floats:
        return train_values(self.cores, positions)

    def tabulate(self, lengths: Shape) -> Floats:
        return train_block(self.cores)


@dataclass(frozen=True, eq=False)
class Ensemble(Predictor):
    """value = Σ_m weights[m] · (the value of members[m]), for members of any kind."""

    weights: Sequence[float]
    members: Sequence[Predictor]

    def predict(self, positions: Ints) -> Floats:
        return reduce(np.add, (weight * member.predict(positions) for weight, member in self._pairs()))

    def tabulate(self, lengths: Shape) -> Floats:
        return reduce(np.add, (weight * member.tabulate(lengths) for weight, member in self._pairs()))

    def to_cp(self, tolerance: float) -> CPPredictor | None:
        """A sum of CP models is the CP model of all their terms."""
        factors, weights, intercept = [], [], 0.0
        forms = map_on_threads(lambda member: member.to_cp(tolerance), self.members)
        for weight, cp in zip(self.weights, forms, strict=True):
            if cp is None or cp.warp:
                return None
            factors.append(cp.factors)
            weights.append(weight * cp.weights)
            intercept += weight * cp.intercept
        return CPPredictor(
            [np.hstack(parts) for parts in zip(*factors, strict=True)], np.concatenate(weights), intercept
        )

    def _pairs(self) -> list[tuple[float, Predictor]]:
        return list(zip(self.weights, self.members, strict=True))


@dataclass(frozen=True, eq=False)
class PublicModel(Predictor):
    """A model that is served as it is, such as a Tucker model. It is in the user's units, and `data` is not centred."""

    data: Observations
    model: Model

    def predict(self, positions: Ints) -> Floats:
        return np.nan_to_num(self.model.predict(self.data.indices_at(positions)) / self.data.scale)
