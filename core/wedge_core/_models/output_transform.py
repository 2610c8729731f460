"""The steps from the sum of a model's terms to a prediction."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._data.constraints import Forbidden
from .._data.warps import Warp
from .._runtime.serialization import nest, read_header, unnest, write_header
from .._types import Array, Floats
from .null_space import JacobianNullSpace


@dataclass(frozen=True, kw_only=True, eq=False)
class OutputTransform:
    """sum → its mean under `warp` → exp, if `log` → within `bounds` → null, if forbidden or not identified.

    Each step is monotone, so the best cells are those with the largest sums.

    Attributes:
        latent_variance: The variance around the sum that the warp's mean is taken over.
        scale: The unit that the warp works in.
    """

    warp: Warp | None = None
    latent_variance: float = 0.0
    scale: float = 1.0
    log: bool = False
    bounds: tuple[float | None, float | None] = (None, None)
    symmetric: bool = False
    forbidden: Forbidden | None = None
    null_space: JacobianNullSpace | None = None

    @property
    def is_identity(self) -> bool:
        return self.is_linear and not (self.forbidden or self.null_space)

    @property
    def is_linear(self) -> bool:
        """Whether a prediction that is not null equals the sum."""
        return not (self.warp or self.log) and self.bounds == (None, None)

    def unwarp(self, sums: Floats) -> Floats:
        """The mean under the warp: the centres of the intervals, which are symmetric on this scale."""
        return sums if self.warp is None else self.scale * self.warp.mean(sums / self.scale, self.latent_variance)

    def to_values(self, centres: Floats) -> Floats:
        """Undo the logarithm, and apply the bounds."""
        low, high = self.bounds
        values = np.exp(np.minimum(centres, np.log(np.finfo(float).max) - 1)) if self.log else centres
        return values if low is None and high is None else np.clip(values, low, high)

    def to_arrays(self) -> dict[str, Array]:
        arrays = write_header(
            warp=self.warp and self.warp.to_header(),
            blur=self.latent_variance,
            scale=self.scale,
            log=self.log,
            bounds=self.bounds,
            symmetric=self.symmetric,
        )
        for key, part in (("forbidden", self.forbidden), ("freedom", self.null_space)):
            arrays |= nest(key, part.to_arrays() if part else {})
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        header, forbidden, null_space = read_header(arrays), unnest("forbidden", arrays), unnest("freedom", arrays)
        return cls(
            warp=header["warp"] and Warp.from_header(header["warp"]),
            latent_variance=header["blur"],
            scale=header["scale"],
            log=header["log"],
            bounds=tuple(header["bounds"]),
            symmetric=header["symmetric"],
            forbidden=Forbidden.from_arrays(forbidden) if forbidden else None,
            null_space=JacobianNullSpace.from_arrays(null_space) if null_space else None,
        )
