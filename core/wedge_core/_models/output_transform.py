"""The steps from the sum of a model's terms to a prediction."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Self

import numpy as np

from .._data.constraints import Forbidden
from .._data.warps import Warp
from .._runtime.serialization import nest, read_header, unnest, write_header
from .._types import Array, Floats
from .null_space import JacobianNullSpace


@dataclass(frozen=True, kw_only=True, eq=False)
class OutputTransform:
    """sum → the mean under `warp` → exp, if `log` → within `bounds` → null, if forbidden or loose. Each step rises.

    Attributes:
        blur: The variance around the sum that the warp's mean is taken over.
        scale: The unit that the warp works in.
    """

    warp: Warp | None = None
    blur: float = 0.0
    scale: float = 1.0
    log: bool = False
    bounds: tuple[float | None, float | None] = (None, None)
    symmetric: bool = False
    forbidden: Forbidden | None = None
    freedom: JacobianNullSpace | None = None

    def centre(self, sums: Floats) -> Floats:
        """The middle of the intervals, which are symmetric on this scale."""
        return sums if self.warp is None else self.scale * self.warp.moments(sums / self.scale, self.blur)[0]

    def outward(self, centres: Floats) -> Floats:
        """In the user's units."""
        low, high = self.bounds
        values = np.exp(np.minimum(centres, np.log(np.finfo(float).max) - 1)) if self.log else centres
        return values if low is None and high is None else np.clip(values, low, high)

    def to_arrays(self) -> dict[str, Array]:
        plain = {name: getattr(self, name) for name in ("blur", "scale", "log", "bounds", "symmetric")}
        arrays = write_header(warp=self.warp and asdict(self.warp), **plain)
        for name, part in (("forbidden", self.forbidden), ("freedom", self.freedom)):
            arrays |= nest(name, part.to_arrays() if part else {})
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        header, forbidden, freedom = read_header(arrays), unnest("forbidden", arrays), unnest("freedom", arrays)
        header.update(warp=header["warp"] and Warp(**header["warp"]), bounds=tuple(header["bounds"]))
        return cls(
            forbidden=Forbidden.from_arrays(forbidden) if forbidden else None,
            freedom=JacobianNullSpace.from_arrays(freedom) if freedom else None,
            **header,
        )
