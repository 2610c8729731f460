"""Solving factor rows one after another, each from the cells whose other rows are solved."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..._data.observations import Observations
from ..._types import Floats, Ints, Mask

# A row is solved if its equations, with unknowns of one size, have a condition number below this.
_CONDITION = 1e8
# A row uses at most this many of its equations for each unknown.
_EQUATIONS = 4
_MOST_WAVES = 12


@dataclass
class Factors:
    """For each axis, a row for each observed index, which is zero unless it is `solved`."""

    rows: list[Floats]
    solved: list[Mask]

    @classmethod
    def begin(cls, data: Observations, places: Sequence[Ints], known: Sequence[Floats]) -> "Factors":
        rows = [np.zeros((length, own.shape[1])) for length, own in zip(data.lengths, known, strict=True)]
        factors = cls(rows, [np.zeros(length, bool) for length in data.lengths])
        for axis, (at, own) in enumerate(zip(places, known, strict=True)):
            factors.rows[axis][at], factors.solved[axis][at] = own, True
        return factors

    def at(self, positions: Ints) -> list[Floats]:
        return [own[column] for own, column in zip(self.rows, positions.T, strict=True)]

    def unsolved(self, positions: Ints) -> Mask:
        """Which indices of these cells have no solved row, shape (cells, order)."""
        return ~np.stack([own[column] for own, column in zip(self.solved, positions.T, strict=True)], axis=1)

    def close(self, data: Observations, slopes: Callable[[list[Floats], int], Floats]) -> None:
        """Solve all rows that can be. `slopes(rows, axis)` is how cells with these rows change with that axis's."""
        positions, values = data.positions, data.values
        for _ in range(_MOST_WAVES):
            waiting = (unsolved := self.unsolved(positions)).any(axis=1)
            positions, values, unsolved = positions[waiting], values[waiting], unsolved[waiting]
            ready, count = unsolved.sum(axis=1) == 1, 0
            for axis in range(data.order):
                if len(cells := np.flatnonzero(ready & unsolved[:, axis])):
                    own = positions[cells]
                    count += self.solve(axis, own[:, axis], slopes(self.at(own), axis), values[cells])
            if not count:
                return

    def solve(self, axis: int, rows: Ints, slopes: Floats, values: Floats) -> int:
        """Least squares for each row that its equations `slopes[e] · row = values[e]` determine. Returns how many."""
        span, order = slopes.shape[1], np.argsort(rows, kind="stable")
        found, firsts, counts = np.unique(rows[order], return_index=True, return_counts=True)
        counts, total = counts.clip(max=_EQUATIONS * span), 0
        units = np.sqrt(np.mean(slopes**2, axis=0)) + 1e-300 if len(slopes) else np.ones(span)
        for count in np.unique(counts[counts >= span]):
            equations = order[firsts[counts == count, None] + np.arange(count)]
            left, strengths, right = np.linalg.svd(slopes[equations] / units, full_matrices=False)
            sound = _CONDITION * strengths[:, -1] > np.maximum(strengths[:, 0], 1)
            along = np.einsum("rea,re->ra", left[sound], values[equations[sound]]) / strengths[sound]
            solved = found[counts == count][sound]
            self.rows[axis][solved], self.solved[axis][solved] = (
                np.einsum("ra,rab->rb", along, right[sound]) / units,
                True,
            )
            total += len(solved)
        return total
