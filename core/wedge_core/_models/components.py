"""The terms that are worth reading."""

from dataclasses import dataclass

from .._types import Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Components:
    """The few terms that come back when the cells are resampled, the strongest first.

    Attributes:
        weights: Shape (terms,).
        factors: For each axis, shape (length, terms). Columns have length 1, and zeros where nothing is predicted.
        stability: From 0 to 1: the product of the cosines between a term's factors and those from a resample.
    """

    weights: Floats
    factors: list[Floats]
    stability: Floats
