"""Which cells to measure."""

from dataclasses import dataclass

from ._types import Shape


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan:
    shape: Shape
    symmetric: bool
    design: str
