"""Tucker cross approximation: a block gives the core, and the fibres through it extend each factor to a whole axis.

Compare the fibre sampling Tucker decomposition of Caiafa and Cichocki (2010).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..._data.observations import Observations
from ..._types import Floats, Ints
from .block import Block
from .propagation import PartialFactors

# A fibre is complete if it holds this share of the indices outside the block.
_COMPLETE_SHARE = 0.6
# From this share on it is started, and so worth completing before any other.
_STARTED_SHARE = 0.3
# Floats in one temporary array.
_CHUNK_FLOATS = 2**22


@dataclass(frozen=True, eq=False)
class Fibres:
    """The observations that lie outside a block on one given axis only.

    Attributes:
        rows: Their indices on that axis, shape (cells,).
        columns: Their columns in the block's unfolding, shape (cells,).
        values: Shape (cells,).
        started: The columns whose fibres are started or complete, the fullest first.
        complete: Those whose fibres are complete.
    """

    rows: Ints
    columns: Ints
    values: Floats
    started: Ints
    complete: Ints

    @classmethod
    def find_all(cls, data: Observations, block: Block) -> list[Self]:
        """One for each axis."""
        places, found = block.places(data.positions), []
        on_a_fibre = (places < 0).sum(axis=1) == 1
        for axis, length in enumerate(data.lengths):
            cells = np.flatnonzero(on_a_fibre & (places[:, axis] < 0))
            other_sides = tuple(np.delete(block.values.shape, axis))
            columns = np.ravel_multi_index(tuple(np.delete(places[cells], axis, axis=1).T), other_sides)
            shares = np.bincount(columns) / max(length - len(block.rows[axis]), 1)
            fullest = np.argsort(-shares, kind="stable")
            started, complete = (fullest[: np.sum(shares >= share)] for share in (_STARTED_SHARE, _COMPLETE_SHARE))
            found.append(cls(data.positions[cells, axis], columns, data.values[cells], started, complete))
        return found


@dataclass(frozen=True, eq=False)
class Tucker:
    """T = core ×₁ U₁ ×₂ U₂ ⋯. On the block's rows, each factor U has orthonormal columns."""

    core: Floats
    factors: PartialFactors

    @classmethod
    def fit(cls, data: Observations, block: Block, fibres: list[Fibres]) -> Self | None:
        """A truncated HOSVD of the block, and least squares for the other rows.

        An axis keeps only the directions that its complete fibres span. None unless every axis has such a fibre, or
        lies wholly in the block.
        """
        bases, core = [], block.values
        for axis, axis_fibres in enumerate(fibres):
            matrix = block.unfolding(axis)
            if len(matrix) < data.lengths[axis]:
                matrix = matrix[:, axis_fibres.complete]
            if not matrix.any():
                return None
            rank = block.numerical_rank(matrix, block.truncation_tolerance)
            bases.append(np.linalg.svd(matrix, full_matrices=False)[0][:, :rank])
            core = np.tensordot(core, bases[-1], (0, 0))
        tucker = cls(core, PartialFactors.from_block(data, block.rows, bases))
        for axis, (axis_fibres, basis) in enumerate(zip(fibres, bases, strict=True)):
            design = (block.unfolding(axis).T @ basis)[axis_fibres.columns]
            tucker.factors.solve(axis, axis_fibres.rows, design, axis_fibres.values)
        tucker.factors.propagate(data, tucker.design_matrix)
        return tucker

    def design_matrix(self, rows: list[Floats], axis: int) -> Floats:
        """The core times the cells' factor `rows` on all other axes, shape (cells, the core's side on this axis)."""
        core, others = np.moveaxis(self.core, axis, -1), rows[:axis] + rows[axis + 1 :]
        parts, step = [np.zeros((0, core.shape[-1]))], 1 + _CHUNK_FLOATS // core.size
        for start in range(0, len(others[0]), step):
            first, *rest = (factor[start : start + step] for factor in others)
            contracted = first @ core.reshape(len(core), -1)
            for factor in rest:
                contracted = np.einsum("ea,eab->eb", factor, contracted.reshape(*factor.shape, -1))
            parts.append(contracted)
        return np.concatenate(parts)

    def predict(self, positions: Ints) -> Floats:
        rows = self.factors.at(positions)
        return np.asarray(np.einsum("ea,ea->e", self.design_matrix(rows, 0), rows[0]))

    def to_cp_factors(self, precision: float) -> list[Floats]:
        """CP factors of the same tensor, up to the relative error `precision`.

        The core is cut into matrices along its two longest sides, and each singular triplet of each is one term.
        """
        core, bases = self._hosvd()
        order = np.argsort(core.shape, kind="stable")
        *short_axes, row_axis, column_axis = order
        left, singular_values, right = np.linalg.svd(core.transpose(order), full_matrices=False)
        kept = np.nonzero(singular_values > precision * np.linalg.norm(core) / np.sqrt(singular_values.size))
        factors = {axis: bases[axis][:, indices] for axis, indices in zip(short_axes, kept[:-1], strict=True)}
        factors[row_axis] = bases[row_axis] @ left.swapaxes(-1, -2)[kept].T * singular_values[kept]
        factors[column_axis] = bases[column_axis] @ right[kept].T
        return [factors[axis] for axis in sorted(factors)]

    def _hosvd(self) -> tuple[Floats, list[Floats]]:
        """The same tensor with orthonormal factors, rotated so that the core's weight gathers in its first entries."""
        core, bases = self.core, []
        for factor in self.factors.matrices:
            basis, triangle = np.linalg.qr(factor)
            core = np.tensordot(core, triangle, (0, 1))
            rotation = np.linalg.svd(core.reshape(-1, core.shape[-1]), full_matrices=False)[2].T
            core = core @ rotation
            bases.append(basis @ rotation)
        return core, bases
