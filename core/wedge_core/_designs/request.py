"""What a design is asked to do."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .._data.axes import Axis
from .._data.cells import find_cells
from .._data.constraints import Forbidden
from .._data.decision_diagram import IndexSet
from .._data.targets import Goals
from .._errors import LimitError
from .._types import Ints, Shape

if TYPE_CHECKING:
    from .._result import Result


@dataclass(frozen=True, kw_only=True)
class Request:
    """The checked options of `plan`.

    `exclude` holds distinct, canonical cells, shape (cells, order), and `unmeasurable` those that gave no value.
    `budget` is 0 where none was given.
    On a tensor with targets, a design sees all but one index of `targets_axis` forbidden. `result` is then that
    target's, and `all_targets` the whole one.
    """

    shape: Shape
    symmetric: bool
    seed: int
    axes: tuple[Axis, ...]
    exclude: Ints
    unmeasurable: Ints
    forbidden: Forbidden
    modes: tuple[int, ...]
    max_entries: int
    budget: int = 0
    rank: int | None = None
    width: int | None = None
    p: float = 0.0
    q: float = 0.0
    noisy: bool = False
    goal: str = "max"
    across: int | None = None
    goals: Goals | None = None
    result: "Result | None" = None
    targets_axis: int | None = None
    all_targets: "Result | None" = None

    @cached_property
    def cells_left(self) -> int:
        """The cells that are neither forbidden nor excluded."""
        return self.forbidden.allowed_count - len(self.exclude) + int(self.forbidden.holds(self.exclude).sum())

    @property
    def found(self) -> Ints:
        """The excluded cells that have a value, or soon will."""
        return self.exclude[find_cells(self.unmeasurable, self.exclude) < 0]

    @cached_property
    def rows(self) -> tuple[IndexSet, ...]:
        """The indices of each axis that are not wholly forbidden; all of them, if every cell is."""
        forbidden = self.forbidden if self.forbidden.allowed_count else Forbidden(self.shape)
        return tuple(forbidden.open_rows(axis) for axis in range(len(self.shape)))

    @property
    def lengths(self) -> Shape:
        """The shape without the indices that are wholly forbidden."""
        return tuple(len(rows) for rows in self.rows)

    @property
    def distinct_axes(self) -> range:
        """The axes of a symmetric tensor are one."""
        return range(1 if self.symmetric else len(self.shape))

    @property
    def leading_target(self) -> int:
        """The target whose cells the design draws."""
        assert self.targets_axis is not None
        return int(self.rows[self.targets_axis].at(np.array([0]))[0])

    def at_target(self, cells: Ints, target: int | None = None) -> Ints:
        """The same experiments at this target, by default at the leading one."""
        assert self.targets_axis is not None
        moved = cells.copy()
        moved[:, self.targets_axis] = self.leading_target if target is None else target
        return moved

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
