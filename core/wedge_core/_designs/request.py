"""What a design is asked to do."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._cells import count_cells
from .._errors import LimitError
from .._types import Ints, Shape

if TYPE_CHECKING:
    from .._result import Result


@dataclass(frozen=True, kw_only=True)
class Request:
    """Checked options. `exclude` holds distinct, canonical cells. `budget` is 0 where none was given."""

    shape: Shape
    symmetric: bool
    seed: int
    exclude: Ints
    modes: tuple[int, ...]
    max_entries: int
    budget: int = 0
    rank: int | None = None
    width: int | None = None
    p: float = 0.0
    q: float = 0.0
    noisy: bool = False
    result: "Result | None" = None

    @property
    def cells_left(self) -> int:
        return count_cells(self.shape, self.symmetric) - len(self.exclude)

    def generator(self, stream: int = 0) -> np.random.Generator:
        """A fresh generator. A follow-up plan with the same seed does not redraw the cells that are now excluded."""
        return np.random.default_rng([self.seed, len(self.exclude), stream])

    def check_size(self, count: int, what: str = "cells", remedy: str = "Give a smaller budget") -> None:
        """Refuse a plan that would be too large, before it is drawn."""
        if count > self.max_entries:
            raise LimitError(
                f"This plan would have {count:,} {what}, but a plan has at most {self.max_entries:,}. "
                f"{remedy}, and make further plans as needed."
            )
