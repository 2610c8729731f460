"""The threaded passes over the observations of a Tucker model, for fixed factors."""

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

# A pass costs this many multiplications for each cell.
MOST_CORE_ENTRIES = 2**22


class Passes:
    def __init__(self, data: Observations, factors: Sequence[Floats]) -> None:
        self.spans = tuple(factor.shape[1] for factor in factors)
        if (size := math.prod(self.spans)) > MOST_CORE_ENTRIES:
            raise LimitError(
                f"A Tucker core of this rank has {size:,} entries, but at most {MOST_CORE_ENTRIES:,} can be fitted. "
                'Give a lower rank, or use the method "auto".'
            )
        self._data = data
        self._edges = np.cumsum([0, *data.lengths])
        self._links = data.positions.astype(np.uint32, order="C") + self._edges[:-1].astype(np.uint32)
        self._stack = aligned_zeros(self._edges[-1], padded(max(self.spans)))
        for axis, factor in enumerate(factors):
            self.set_factor(axis, factor)

    def set_factor(self, axis: int, factor: Floats) -> None:
        self._stack[self._edges[axis] : self._edges[axis + 1], : self.spans[axis]] = factor

    def project(self, values: Floats) -> Floats:
        """The core Σ_e values[e] ⊗_m (cell e's row of factor m)."""
        return self.project_residual(values, np.zeros(self.spans))[0]

    def project_residual(self, values: Floats, core: Floats) -> tuple[Floats, float]:
        """`project` of the values minus the model with this core, and the sum of their squares."""
        axis = int(np.argmax(self.spans))
        unfolded, spans = self._unfold(core, axis), np.array(self.spans)

        def run(own: slice) -> tuple[Floats, float]:
            out = aligned_zeros(*unfolded.shape)
            return out, add_projected_residual(self._stack, self._links[own], spans, axis, unfolded, values[own], out)

        outs, squares = zip(*self._spread(run), strict=True)
        summed = sum(outs[1:], outs[0])[:, : spans[axis]]
        return np.moveaxis(summed.reshape(*np.delete(spans, axis), -1), -1, axis), sum(squares)

    def row_equations(self, core: Floats, axis: int) -> Floats:
        """For each row of one factor, the matrix of its normal equations, with their right-hand side below it."""
        unfolded, spans, values = self._unfold(core, axis), np.array(self.spans), self._data.values

        def run(own: slice) -> Floats:
            systems = aligned_zeros(self._data.lengths[axis], spans[axis] + 1, unfolded.shape[1])
            links, first = self._links[own], int(self._edges[axis])
            add_row_equations(self._stack, links, spans, axis, unfolded, values[own], first, systems)
            return systems

        parts = self._spread(run)
        return sum(parts[1:], parts[0])[..., : spans[axis]]

    def _unfold(self, core: Floats, axis: int) -> Floats:
        span = self.spans[axis]
        unfolded = aligned_zeros(core.size // span, padded(span))
        unfolded[:, :span] = np.moveaxis(core, axis, -1).reshape(-1, span)
        return unfolded

    def _spread(self, run: Callable[[slice], T]) -> list[T]:
        count = len(self._data)
        work = count * math.prod(self.spans)
        return spread(lambda part, parts: run(share(count, part, parts)), work)
