"""The model of a tensor with several targets: one model for each."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._data.validation import check_indices
from .._errors import InvalidInputError
from .._types import Array, Floats, Ints, Mask
from .base import Model

T = TypeVar("T")
_ONE_TARGET = "Each target has a model of its own. Take one, as in result.target(0).model."


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TargetsModel(Model):
    """Each of the `parts` has the whole shape, and predicts the cells of one index of `axis`."""

    kind: ClassVar[str] = "targets"

    axis: int
    parts: tuple[Model, ...]

    @classmethod
    def of(cls, parts: Sequence[Model], axis: int) -> Self:
        rows = tuple(reduce(np.union1d, by_part) for by_part in zip(*(part.rows for part in parts), strict=True))
        return cls(shape=parts[0].shape, rows=rows, loadings=(), axis=axis, parts=tuple(parts))

    @property
    def rank(self) -> int:
        return max(part.rank for part in self.parts)

    @property
    def factors(self) -> list[Floats]:
        raise InvalidInputError(_ONE_TARGET)

    def predict(self, indices: ArrayLike) -> Floats:
        cells = check_indices(self.shape, indices)
        return by_target(self.parts, cells[:, self.axis], lambda part, chosen: part.predict(cells[chosen]))

    def __getitem__(self, key: Any) -> Any:
        return reduce(np.fmax, (part[key] for part in self.parts))  # each is NaN at the others' cells

    def to_arrays(self) -> dict[str, Array]:
        raise InvalidInputError(_ONE_TARGET)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        raise InvalidInputError("A model of several targets is stored with its result. Use Result.from_arrays.")


def by_target(parts: Sequence[T], targets: Ints, read: Callable[[T, Mask], ArrayLike]) -> Floats:
    """Numbers for cells of any targets, along the last axis. `read` gives those of one part at the chosen cells."""
    readings = [np.asarray(read(part, targets == target)) for target, part in enumerate(parts)]
    return np.concatenate(readings, axis=-1)[..., np.argsort(np.argsort(targets, kind="stable"))]
