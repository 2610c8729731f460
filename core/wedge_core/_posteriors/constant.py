"""The posterior of a fit that says nothing about its own uncertainty."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from .._runtime.serialization import read_header, write_header
from .._types import Array, Floats
from .base import Posterior


@dataclass(frozen=True, eq=False)
class ConstantVariance(Posterior):
    """All cells are independent and equally unsure. Calibration on held-out cells then sets the intervals' width."""

    kind: ClassVar[str] = "constant"

    noise: float = 1.0

    @property
    def is_upper_bound(self) -> bool:
        return True

    def covariance(self, links: Array) -> Callable[[int], Floats]:
        return lambda cell: np.where(np.arange(len(links)) == cell, self.noise, 0.0)

    def to_arrays(self) -> dict[str, Array]:
        return write_header(kind=self.kind, noise=self.noise)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        return cls(read_header(arrays)["noise"])

    def _moments(self, links: Array) -> tuple[float, float, float]:
        return self.noise, self.noise, np.nan
