"""How a file would be read."""

from typing import Literal

from .fields import Answer
from .observations import LeftOut


class InspectedAxis(Answer):
    """An axis that the file would make."""

    name: str
    labels: list[str] | None


class CornerCell(Answer):
    """A cell of the table, and what became of it."""

    text: str
    role: Literal["label", "value", "left_out", "empty"]


class Inspection(Answer):
    """The tensor that a file would make, and what became of its numbers."""

    shape: list[int]
    """Empty if no axes were named and the proposed ones do not fit. `notes` then says why."""
    axes: list[InspectedAxis]
    count: int
    """The distinct cells that have a value."""
    repeated: int
    """Those that have several."""
    notes: list[str]
    left_out: list[LeftOut]
    """Every number that became neither a value nor a label."""
    corner: list[list[CornerCell]]
    """The top left of the table, row by row. An array has none."""
    axis_candidates: list[str]
    """The headers that could name an axis."""
    axis_columns: list[str] | None
    """The option as it was given, or as it was proposed."""
    value_column: str | None
    """Likewise."""
    layout: str | None
    """Likewise."""
