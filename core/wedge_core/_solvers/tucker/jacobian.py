"""The Jacobians of a Tucker model, as threaded passes over the observations."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from ..._data.observations import Observations
from ..._errors import LimitError
from ..._kernels.lanes import aligned_zeros, padded
from ..._kernels.threads import share, spread
from ..._kernels.tucker import add_projected_residual, add_row_equations
from ..._types import Floats

T = TypeVar("T")

# A pass costs a multiplication for each cell and each entry of the core, so the core is limited.
_MAX_CORE_ENTRIES = 2**22


class TuckerJacobian:
    """Products with the Jacobians of a Tucker model at the observed cells.

    Each of `factors` has shape (observed rows, rank). `ranks` is the shape of a core, and
    `values` always has shape (observations,).
    """

    def __init__(self, data: Observations, factors: Sequence[Floats]) -> None:
        self.ranks = tuple(factor.shape[1] for factor in factors)
        size = math.prod(self.ranks)
        if size > _MAX_CORE_ENTRIES:
            raise LimitError(
                f"A Tucker core of this rank has {size:,} entries, but at most {_MAX_CORE_ENTRIES:,} can be fitted. "
                'Give a lower rank, or use the method "auto".'
            )
        self._data = data
        self._offsets = np.cumsum([0, *data.lengths])
        self._stacked_rows = data.positions.astype(np.uint32, order="C") + self._offsets[:-1].astype(np.uint32)
        self._stack = aligned_zeros(self._offsets[-1], padded(max(self.ranks)))
        for axis, factor in enumerate(factors):
            self.set_factor(axis, factor)

    def set_factor(self, axis: int, factor: Floats) -> None:
        self._stack[self._offsets[axis] : self._offsets[axis + 1], : self.ranks[axis]] = factor

    def project(self, values: Floats) -> Floats:
        """The core Σ_e values[e] ⊗_m (cell e's row of factor m)."""
        return self.project_residual(values, np.zeros(self.ranks))[0]

    def project_residual(self, values: Floats, core: Floats) -> tuple[Floats, float]:
        """`project` of the values minus the model with this core, and the sum of their squares."""
        axis = int(np.argmax(self.ranks))
        unfolded, ranks = self._unfold(core, axis), np.array(self.ranks)

        def run(cells: slice) -> tuple[Floats, float]:
            out = aligned_zeros(*unfolded.shape)
            return out, add_projected_residual(
                self._stack, self._stacked_rows[cells], ranks, axis, unfolded, values[cells], out
            )

        outs, squares = zip(*self._in_threads(run), strict=True)
        summed = sum(outs[1:], outs[0])[:, : ranks[axis]]
        return np.moveaxis(summed.reshape(*np.delete(ranks, axis), -1), -1, axis), sum(squares)

    def row_equations(self, core: Floats, axis: int) -> Floats:
        """For each row of one factor, its normal equations, shape (rows, rank + 1, rank).

        The right-hand side is below the matrix.
        """
        unfolded, ranks, values = self._unfold(core, axis), np.array(self.ranks), self._data.values

        def run(cells: slice) -> Floats:
            systems = aligned_zeros(self._data.lengths[axis], ranks[axis] + 1, unfolded.shape[1])
            stacked_rows, first = self._stacked_rows[cells], int(self._offsets[axis])
            add_row_equations(self._stack, stacked_rows, ranks, axis, unfolded, values[cells], first, systems)
            return systems

        parts = self._in_threads(run)
        return sum(parts[1:], parts[0])[..., : ranks[axis]]

    def _unfold(self, core: Floats, axis: int) -> Floats:
        rank = self.ranks[axis]
        unfolded = aligned_zeros(core.size // rank, padded(rank))
        unfolded[:, :rank] = np.moveaxis(core, axis, -1).reshape(-1, rank)
        return unfolded

    def _in_threads(self, run: Callable[[slice], T]) -> list[T]:
        count = len(self._data)
        work = count * math.prod(self.ranks)
        return spread(lambda part, parts: run(share(count, part, parts)), work)
