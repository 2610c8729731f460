"""What a completion returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import nest, nest_list, read_header, unnest, unnest_list, write_header
from ._errors import InvalidInputError
from ._models import CPModel, Model, read_model
from ._types import Array, Floats, Ints


class Verdict(StrEnum):
    """How far to trust the predictions."""

    EXACT = "exact"
    APPROXIMATE = "approximate"
    UNDETERMINED = "undetermined"


@dataclass(frozen=True, kw_only=True, eq=False)
class Diagnostics:
    """The evidence behind a verdict and its advice."""

    held_out_values: Floats
    held_out_predictions: Floats
    convergence: Floats
    row_counts: tuple[Ints, ...]
    more_cells: int
    empty_rows: tuple[Ints, ...]
    empty_row_counts: tuple[int, ...]
    outliers: Ints


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """A model, and how far to trust it."""

    model: Model
    method: str
    verdict: Verdict | None
    estimated_error: float | None
    advice: str
    reason: str
    seed: int
    diagnostics: Diagnostics = field(repr=False)
    _trial: CPModel | None = field(default=None, repr=False)

    @property
    def rank(self) -> int:
        return self.model.rank

    def interval(self, indices: ArrayLike, level: float) -> tuple[Floats, Floats]:
        """Bounds that hold a new measurement of each cell with probability `level`."""
        raise InvalidInputError(f'The method "{self.method}" gives no intervals.')

    def to_arrays(self) -> dict[str, Array]:
        """Plain arrays for `numpy.savez`, which `from_arrays` of every later release reads."""
        found = self.diagnostics
        names = ("method", "verdict", "estimated_error", "advice", "reason", "seed")
        header = {name: getattr(self, name) for name in names}
        arrays = write_header(**header, more_cells=found.more_cells, empty_row_counts=found.empty_row_counts)
        arrays |= {name: getattr(found, name) for name in _PLAIN}
        arrays |= nest_list("row_counts", found.row_counts) | nest_list("empty_rows", found.empty_rows)
        return (
            arrays
            | nest("model", self.model.to_arrays())
            | nest("trial", self._trial.to_arrays() if self._trial else {})
        )

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        """The result that `to_arrays` wrote."""
        header = read_header(arrays)
        diagnostics = Diagnostics(
            more_cells=header.pop("more_cells"),
            empty_row_counts=tuple(header.pop("empty_row_counts")),
            row_counts=unnest_list("row_counts", arrays),
            empty_rows=unnest_list("empty_rows", arrays),
            **{name: np.asarray(arrays[name]) for name in _PLAIN},
        )
        header["verdict"] = header["verdict"] and Verdict(header["verdict"])
        trial = unnest("trial", arrays)
        model = read_model(unnest("model", arrays))
        return cls(model=model, diagnostics=diagnostics, _trial=CPModel.from_arrays(trial) if trial else None, **header)


_PLAIN = ("held_out_values", "held_out_predictions", "convergence", "outliers")
