"""The Tucker model: a small core, stretched along each axis."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from .._data.observations import Observations
from .._types import Floats
from .base import Model, column_signs


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TuckerModel(Model):
    """T = core ×₀ factors[0] ×₁ factors[1] ⋯, with orthonormal factors. Unpacks as `(core, factors)`."""

    kind: ClassVar[str] = "tucker"
    _stored_fields: ClassVar[tuple[str, ...]] = ("core",)

    core: Floats

    def __iter__(self) -> Iterator[Any]:
        return iter((self.core, self.factors))

    @property
    def _floats_per_cell(self) -> int:
        return max(self.rank, self.core.size // len(self.core))

    def _combine(self, rows: list[Floats]) -> Floats:
        partial = rows[0] @ self.core.reshape(len(self.core), -1)
        for factor in rows[1:]:
            partial = np.einsum("ea,eab->eb", factor, partial.reshape(*factor.shape, -1))
        return partial[:, 0]

    def _block(self, rows: list[Floats]) -> Floats:
        block = self.core
        for axis in sorted(range(len(rows)), key=lambda axis: len(rows[axis])):  # shrinking axes first
            block = np.moveaxis(np.tensordot(rows[axis], block, (1, axis)), 0, axis)
        return block


def tucker_model(data: Observations, core: Floats, factors: Sequence[Floats]) -> TuckerModel:
    """The model, in the user's units, of a core and orthonormal factors fitted to `data`, with definite signs."""
    signs = [column_signs(factor) for factor in factors]
    for axis, flips in enumerate(signs):
        core = core * flips.reshape(-1, *[1] * (core.ndim - axis - 1))
    loadings = tuple(np.ascontiguousarray(factor * flips) for factor, flips in zip(factors, signs, strict=True))
    return TuckerModel(
        shape=data.shape, rows=data.rows, loadings=loadings, core=np.ascontiguousarray(core) * data.scale
    )
