"""The leading left singular subspace of one unfolding."""

from dataclasses import dataclass
from typing import ClassVar

from .._data.observations import Observations
from .._errors import InvalidInputError
from .._types import Floats, Ints, Shape
from .base import Model, column_signs


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SubspaceModel(Model):
    """One factor with orthonormal columns, along axis `mode`. It predicts no cells."""

    kind: ClassVar[str] = "subspace"
    _stored_fields: ClassVar[tuple[str, ...]] = ("mode",)

    mode: int

    @property
    def _lengths(self) -> Shape:
        return (self.shape[self.mode],)

    def _at(self, axis: int, indices: Ints) -> Floats:
        raise InvalidInputError('A subspace predicts no cells. Use the method "auto" or "spectral" for predictions.')


def subspace_model(data: Observations, mode: int, basis: Floats) -> SubspaceModel:
    return SubspaceModel(shape=data.shape, rows=(data.rows[mode],), loadings=(basis * column_signs(basis),), mode=mode)
