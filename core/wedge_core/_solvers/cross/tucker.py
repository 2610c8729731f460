"""A Tucker model from a block, which is its core, and the fibres through it, which stretch each side to an axis."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..._data.observations import Observations
from ..._types import Floats, Ints
from .block import Block
from .closure import Factors

# A fibre counts once it holds this share of the indices outside the block.
_WHOLE = 0.6


@dataclass(frozen=True, eq=False)
class Fibres:
    """The observations outside a block on one axis only: `values[e]` is in `rows[e]` and in the block's `columns[e]`.

    `begun` lists the columns of the block's unfolding that have any to speak of, the fullest first. The first `whole`
    of them are nearly complete.
    """

    rows: Ints
    columns: Ints
    values: Floats
    begun: Ints
    whole: int

    @classmethod
    def find_all(cls, data: Observations, block: Block) -> list[Self]:
        places, found = block.places(data.positions), []
        beside = (places < 0).sum(axis=1) == 1
        for axis, length in enumerate(data.lengths):
            cells, sides = np.flatnonzero(beside & (places[:, axis] < 0)), np.delete(block.values.shape, axis)
            columns = np.ravel_multi_index(tuple(np.delete(places[cells], axis, axis=1).T), tuple(sides))
            shares = np.bincount(columns) / max(length - len(block.rows[axis]), 1)
            begun = np.argsort(-shares, kind="stable")[: np.sum(shares >= _WHOLE / 2)]
            found.append(
                cls(data.positions[cells, axis], columns, data.values[cells], begun, int(np.sum(shares >= _WHOLE)))
            )
        return found


@dataclass(frozen=True, eq=False)
class Tucker:
    """On the block's rows, each factor has orthonormal columns."""

    core: Floats
    factors: Factors

    @classmethod
    def fit(cls, data: Observations, block: Block, fibres: list[Fibres]) -> Self | None:
        """None unless every axis has a fibre, or lies wholly in the block."""
        bases, core = [], block.values
        for axis, own in enumerate(fibres):
            matrix = block.unfolding(axis)
            matrix = matrix if len(matrix) == data.lengths[axis] else matrix[:, own.begun[: own.whole]]
            if not matrix.any():
                return None
            bases.append(np.linalg.svd(matrix, full_matrices=False)[0][:, : block.span(matrix, block.faintest)])
            core = np.tensordot(core, bases[-1], (0, 0))
        tucker = cls(core, Factors.begin(data, block.rows, bases))
        for axis, (own, basis) in enumerate(zip(fibres, bases, strict=True)):
            tucker.factors.solve(axis, own.rows, (block.unfolding(axis).T @ basis)[own.columns], own.values)
        tucker.factors.close(data, tucker.slopes)
        return tucker

    def slopes(self, rows: list[Floats], axis: int) -> Floats:
        """The core times the cells' rows of all other axes, shape (cells, the core's side)."""
        core, others = np.moveaxis(self.core, axis, -1), rows[:axis] + rows[axis + 1 :]
        parts, step = [np.zeros((0, core.shape[-1]))], 1 + 2**22 // core.size
        for first in range(0, len(others[0]), step):
            partial = others[0][first : first + step] @ core.reshape(len(core), -1)
            for factor in (own[first : first + step] for own in others[1:]):
                partial = np.einsum("ea,eab->eb", factor, partial.reshape(*factor.shape, -1))
            parts.append(partial)
        return np.concatenate(parts)

    def predict(self, positions: Ints) -> Floats:
        rows = self.factors.at(positions)
        return np.asarray(np.einsum("ea,ea->e", self.slopes(rows, 0), rows[0]))

    def as_terms(self, precision: float) -> list[Floats]:
        """CP factors of the same tensor, from the singular vectors of the core's matrices, without negligible terms."""
        core, bases = self.core, []
        for factor in self.factors.rows:
            basis, mix = np.linalg.qr(factor)
            core = np.tensordot(core, mix, (0, 1))
            flat = core.reshape(-1, core.shape[-1])
            turn = np.linalg.svd(flat, full_matrices=False)[2].T
            core = core @ turn
            bases.append(basis @ turn)
        *outer, first, second = order = np.argsort(core.shape, kind="stable")
        left, strengths, right = np.linalg.svd(core.transpose(order), full_matrices=False)
        *places, term = np.nonzero(strengths > precision * np.linalg.norm(core) / np.sqrt(strengths.size))
        factors = {axis: bases[axis][:, at] for axis, at in zip(outer, places, strict=True)}
        factors[first] = bases[first] @ left.swapaxes(-1, -2)[(*places, term)].T * strengths[(*places, term)]
        factors[second] = bases[second] @ right[(*places, term)].T
        return [factors[axis] for axis in sorted(factors)]
