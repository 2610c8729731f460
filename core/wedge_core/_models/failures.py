"""Where measurements fail."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._runtime.serialization import nest_list, read_header, unnest_list, write_header
from .._types import Array, Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class FailureModel:
    """log(chance / (1 - chance)) = intercept + Σ_axis effect[index].

    Attributes:
        rows: For each axis, the sorted indices that have an effect. That of any other is 0.
        effects: One for each of those.
    """

    intercept: float
    rows: tuple[Ints, ...]
    effects: tuple[Floats, ...]

    def log_odds(self, cells: Ints) -> Floats:
        sums = np.full(len(cells), self.intercept)
        for rows, effects, column in zip(self.rows, self.effects, cells.T, strict=True):
            if len(rows):
                places = np.searchsorted(rows, column).clip(max=len(rows) - 1)
                sums += np.where(rows[places] == column, effects[places], 0.0)
        return sums

    def chance(self, cells: Ints) -> Floats:
        return np.asarray((1 + np.tanh(self.log_odds(cells) / 2)) / 2)

    def likely(self, cells: Ints) -> Mask:
        """Which cells are more likely to fail than not."""
        return self.log_odds(cells) > 0

    def to_arrays(self) -> dict[str, Array]:
        header = write_header(intercept=self.intercept)
        return header | nest_list("rows", self.rows) | nest_list("effects", self.effects)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        return cls(read_header(arrays)["intercept"], unnest_list("rows", arrays), unnest_list("effects", arrays))
