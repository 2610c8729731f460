"""Solving factor rows one after another, each from the cells whose other rows are solved."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..._data.observations import Observations
from ..._types import Floats, Ints, Mask

# A row is solved if its equations, with their columns scaled alike, have a condition number below this.
_MAX_CONDITION = 1e8
# A row uses at most this many of its equations for each unknown.
_EQUATIONS_PER_UNKNOWN = 4
# Each round solves the rows that the last one made solvable. There are at most this many.
_MAX_ROUNDS = 12


@dataclass
class PartialFactors:
    """Factor matrices of which only some rows are known.

    Attributes:
        matrices: For each axis, shape (observed indices, rank). A row is zero unless it is solved.
        solved: For each axis, shape (observed indices,).
    """

    matrices: list[Floats]
    solved: list[Mask]

    @classmethod
    def from_block(cls, data: Observations, block_rows: Sequence[Ints], block_factors: Sequence[Floats]) -> Self:
        """With only the `block_rows` of each axis solved, as `block_factors`, each of shape (block's side, rank)."""
        factors = cls([], [])
        for length, rows, known in zip(data.lengths, block_rows, block_factors, strict=True):
            matrix, solved = np.zeros((length, known.shape[1])), np.zeros(length, bool)
            matrix[rows], solved[rows] = known, True
            factors.matrices.append(matrix)
            factors.solved.append(solved)
        return factors

    def at(self, positions: Ints) -> list[Floats]:
        """For each axis, these cells' factor rows, shape (cells, rank)."""
        return [matrix[column] for matrix, column in zip(self.matrices, positions.T, strict=True)]

    def unsolved(self, positions: Ints) -> Mask:
        """Which indices of these cells have no solved row, shape (cells, order)."""
        return ~np.stack([solved[column] for solved, column in zip(self.solved, positions.T, strict=True)], axis=1)

    def propagate(self, data: Observations, design_matrix: Callable[[list[Floats], int], Floats]) -> None:
        """Solve all rows that can be. A cell with just one unsolved row is a linear equation for that row.

        `design_matrix(self.at(cells), axis)` gives the coefficients of those equations, shape (cells, rank).
        """
        positions, values = data.positions, data.values
        for _ in range(_MAX_ROUNDS):
            unsolved = self.unsolved(positions)
            pending = unsolved.any(axis=1)
            positions, values, unsolved = positions[pending], values[pending], unsolved[pending]
            is_linear = unsolved.sum(axis=1) == 1
            newly_solved = 0
            for axis in range(data.order):
                cells = np.flatnonzero(is_linear & unsolved[:, axis])
                if len(cells):
                    design = design_matrix(self.at(positions[cells]), axis)
                    newly_solved += self.solve(axis, positions[cells, axis], design, values[cells])
            if not newly_solved:
                return

    def solve(self, axis: int, rows: Ints, design: Floats, values: Floats) -> int:
        """Least squares for each row that its equations determine. Returns how many rows that is.

        Equation e is `design[e] · (row rows[e] of the axis's factor) = values[e]`. `design` is (equations, rank).
        """
        rank, by_row = design.shape[1], np.argsort(rows, kind="stable")
        distinct_rows, starts, counts = np.unique(rows[by_row], return_index=True, return_counts=True)
        counts = counts.clip(max=_EQUATIONS_PER_UNKNOWN * rank)
        column_scales = np.sqrt(np.mean(design**2, axis=0)) + 1e-300 if len(design) else np.ones(rank)
        total = 0
        for count in np.unique(counts[counts >= rank]):  # rows with equally many equations share one batched SVD
            equations = by_row[starts[counts == count, None] + np.arange(count)]
            left, singular_values, right = np.linalg.svd(design[equations] / column_scales, full_matrices=False)
            well_posed = _MAX_CONDITION * singular_values[:, -1] > np.maximum(singular_values[:, 0], 1)
            # x = V Σ⁻¹ Uᵀ b
            projected = np.einsum("rea,re->ra", left[well_posed], values[equations[well_posed]])
            solutions = np.einsum("ra,rab->rb", projected / singular_values[well_posed], right[well_posed])
            solved = distinct_rows[counts == count][well_posed]
            self.matrices[axis][solved] = solutions / column_scales
            self.solved[axis][solved] = True
            total += len(solved)
        return total
