"""The measurements as the user gave them, one row each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InvalidInputError
from .._types import Floats, Ints, Mask, Shape
from .validation import check_errors, check_indices, check_values


@dataclass(frozen=True, eq=False)
class Readings:
    """`groups` holds each row's place in `group_names`, or -1 for no group. It is None if no row has one."""

    cells: Ints
    values: Floats
    errors: Floats | None = None
    groups: Ints | None = None
    group_names: Sequence[str] = ()

    @classmethod
    def check(
        cls,
        shape: Shape,
        indices: ArrayLike,
        values: ArrayLike,
        errors: ArrayLike | None,
        groups: Iterable[str | None] | None,
    ) -> Self:
        cells = check_indices(shape, indices)
        readings = cls(cells, check_values(values, len(cells)), check_errors(errors, len(cells)))
        if not len(cells):
            raise InvalidInputError("There are no observations. Measure some cells first.")
        if groups is None:
            return readings
        listed = [] if isinstance(groups, str) or not isinstance(groups, Iterable) else list(groups)
        if len(listed) != len(cells) or not all(isinstance(name, str | None) for name in listed):
            raise InvalidInputError(f"groups must hold a name, or none, for each of the {len(cells)} values.")
        names = sorted(str(name) for name in set(listed) if name)
        numbers: dict[str | None, int] = {name: number for number, name in enumerate(names)}
        places = np.array([numbers.get(name, -1) for name in listed])
        return replace(readings, groups=places, group_names=names) if names else readings

    def __len__(self) -> int:
        return len(self.values)

    def select(self, keep: Mask) -> Self:
        errors = None if self.errors is None else self.errors[keep]
        groups = None if self.groups is None else self.groups[keep]
        return replace(self, cells=self.cells[keep], values=self.values[keep], errors=errors, groups=groups)
