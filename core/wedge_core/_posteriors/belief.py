"""The joint posterior of some cells: all that an acquisition function needs in order to choose among them."""

from collections.abc import Callable
from dataclasses import dataclass

from .._types import Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Belief:
    """On a scale that rises with the value: its logarithm under the scale "log".

    Attributes:
        mean: For each cell, and finite even where the prediction is null.
        variance: Of that mean.
        noise: The usual variance of a measurement of these cells around the truth.
        covariance: From the position of one of the cells to its covariance with all of them.
        loose: Shape (cells, directions): how a cell moves with changes of the model that no observation notices.
            Zeros for a cell that is identified.
    """

    mean: Floats
    variance: Floats
    noise: float
    covariance: Callable[[int], Floats]
    loose: Floats
