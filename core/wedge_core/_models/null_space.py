"""Changes of a CP model that no observation notices. A cell that moves with them is not tied down."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._types import Array, Floats, Ints, Mask

# A cell is loose if a change moves it by this much, relative to the length of its gradient.
LOOSE = 1e-3
# Added to a squared gradient, of usual size 1, so that rounding does not move a cell whose factors are zero.
_FLAT = 1e-2
_STEP = 4096


@dataclass(frozen=True, eq=False)
class JacobianNullSpace:
    """`changes[row, k]` goes with the factor row `columns[row]`. Cells in `exempt` rows have wide intervals instead."""

    columns: Floats
    signs: Floats
    changes: Floats
    exempt: Mask

    def motion(self, links: Ints) -> Floats:
        """The slope of each cell along each change, over the length of its gradient, shape (cells, changes)."""
        out = np.empty((len(links), self.changes.shape[1]))
        for at in range(0, len(links), _STEP):
            own = links[at : at + _STEP].T
            product, slope, squares = self.signs * np.ones((own.shape[1], 1)), np.zeros(1), np.zeros(1)
            for rows in own:
                row = self.columns[rows]
                slope = slope * row[:, None] + product[:, None] * self.changes[rows]
                squares, product = squares * row**2 + product**2, product * row
            out[at : at + _STEP] = slope.sum(axis=2) / np.sqrt(squares.sum(axis=1, keepdims=True) + _FLAT)
        return out * ~self.exempt[links].any(axis=1, keepdims=True)

    def holds(self, links: Ints) -> Mask:
        """Which cells are loose."""
        loose: Mask = np.abs(self.motion(links)).max(axis=1) > LOOSE
        return loose

    def to_arrays(self) -> dict[str, Array]:
        return {"columns": self.columns, "signs": self.signs, "changes": self.changes, "exempt": self.exempt}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        return cls(arrays["columns"], arrays["signs"], arrays["changes"], arrays["exempt"])
