"""The tensor train (Oseledets, 2011): each cell is a product of small matrices, one for each of its indices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from .._data.observations import Observations
from .._types import CHUNK_FLOATS, Floats, Ints
from .base import Model


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TrainModel(Model):
    """T[i, j, ...] = cores[0][:, i, :] @ cores[1][:, j, :] ⋯. Unpacks as its cores.

    Attributes:
        ranks: The sizes of those matrices: one more than there are axes, and 1 at both ends. A row of `loadings[m]` is
            a matrix of shape (ranks[m], ranks[m + 1]), flattened.
    """

    kind: ClassVar[str] = "train"
    _stored_fields: ClassVar[tuple[str, ...]] = ("ranks",)

    ranks: Ints

    @property
    def rank(self) -> int:
        return int(self.ranks.max())

    @property
    def cores(self) -> list[Floats]:
        """Each of shape (ranks[m], axis length, ranks[m + 1]), with zeros in rows that have no observation."""
        return self._as_cores(self.factors)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.cores)

    @property
    def _floats_per_cell(self) -> int:
        return self.rank**2

    def _as_cores(self, rows: Sequence[Floats]) -> list[Floats]:
        sizes = zip(rows, self.ranks, self.ranks[1:], strict=False)
        return [matrices.reshape(len(matrices), left, right).transpose(1, 0, 2) for matrices, left, right in sizes]

    def _combine(self, rows: list[Floats]) -> Floats:
        product = np.ones((len(rows[0]), 1))
        for core in self._as_cores(rows):
            product = np.einsum("ea,aeb->eb", product, core)
        return product[:, 0]

    def _block(self, rows: list[Floats]) -> Floats:
        return train_block(self._as_cores(rows))


def train_values(cores: Sequence[Floats], positions: Ints) -> Floats:
    """The train's value at each cell. `positions` has shape (cells, order)."""
    by_row, values = [np.ascontiguousarray(core.transpose(1, 0, 2)) for core in cores], []
    floats_per_cell = max(matrices[0].size for matrices in by_row)
    for chunk in np.array_split(positions, 1 + len(positions) * floats_per_cell // CHUNK_FLOATS):
        product = np.ones((len(chunk), 1))
        for matrices, rows in zip(by_row, chunk.T, strict=True):
            product = np.einsum("ea,eab->eb", product, matrices.take(rows, axis=0))
        values.append(product[:, 0])
    return np.concatenate(values)


def train_block(cores: Sequence[Floats]) -> Floats:
    """The values at all combinations of the cores' rows: one matrix product of two halves of like size."""
    lengths = [core.shape[1] for core in cores]
    left, right, first, last = np.ones((1, 1)), np.ones((1, 1)), 0, len(cores) - 1
    while first <= last:
        if len(left) * lengths[first] <= right.shape[1] * lengths[last]:
            left, first = np.tensordot(left, cores[first], 1).reshape(-1, cores[first].shape[2]), first + 1
        else:
            right, last = np.tensordot(cores[last], right, 1).reshape(len(cores[last]), -1), last - 1
    return (left @ right).reshape(lengths)


def train_model(data: Observations, cores: Sequence[Floats]) -> TrainModel:
    """The model of cores fitted to `data`, times its scale."""
    loadings = [np.ascontiguousarray(core.transpose(1, 0, 2)).reshape(core.shape[1], -1) for core in cores]
    loadings[0] = loadings[0] * data.scale
    ranks = np.array([1, *(core.shape[2] for core in cores)])
    return TrainModel(shape=data.shape, rows=data.rows, loadings=tuple(loadings), ranks=ranks)
