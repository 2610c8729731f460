"""What all posteriors share. They are in standardised units."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from .._runtime.serialization import read_header
from .._types import CHUNK_FLOATS, Array, Floats


class Moments(NamedTuple):
    """For each cell: the variance of its true value, that of a measurement around it, and the mean, NaN if unknown."""

    variance: Floats
    noise: Floats
    mean: Floats

    @property
    def predictive_deviation(self) -> Floats:
        """The standard deviation of a new measurement."""
        return np.sqrt(self.variance + self.noise)

    def expected_squared_error(self, predictions: Floats) -> Floats:
        """E (measurement - prediction)², for predictions that may lie off the mean, as those of an ensemble do."""
        return self.variance + self.noise + np.nan_to_num(predictions - self.mean) ** 2


@dataclass(frozen=True, eq=False)
class Posterior(ABC):
    """`noise` is the variance of a value of weight 1 around the truth. `kind` names the class in stored arrays."""

    kind: ClassVar[str]

    noise: float

    @property
    def is_upper_bound(self) -> bool:
        """Whether the variances are only upper bounds, to be used where no other posterior is at hand."""
        return False

    @property
    def is_calibrated(self) -> bool:
        """Whether the variances were sized by errors on held-out cells."""
        return False

    def moments(self, links: Array) -> Moments:
        """For cells given as links, shape (cells, order)."""
        step, out = max(1, CHUNK_FLOATS // self._floats_per_cell), np.empty((3, len(links)))
        for start in range(0, len(links), step):
            chunk = slice(start, start + step)
            out[0, chunk], out[1, chunk], out[2, chunk] = self._moments(links[chunk])
        return Moments(out[0].clip(0), out[1], out[2])

    @abstractmethod
    def covariance(self, links: Array) -> Callable[[int], Floats]:
        """A function that gives one column of the covariance matrix of these cells' true values."""

    @abstractmethod
    def to_arrays(self) -> dict[str, Array]:
        """Its keys are a stored format: they stay when fields are renamed."""

    @classmethod
    @abstractmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self: ...

    @abstractmethod
    def _moments(self, links: Array) -> tuple[Array | float, Array | float, Array | float]:
        """The fields of `Moments` for one chunk of cells."""

    @property
    def _floats_per_cell(self) -> int:
        """The size of the temporaries in `_moments`, which sets that of a chunk."""
        return 1


def read_posterior(arrays: Mapping[str, Array]) -> Posterior:
    """The posterior of whichever kind wrote these arrays."""
    kinds = {subclass.kind: subclass for subclass in Posterior.__subclasses__()}
    return kinds[read_header(arrays)["kind"]].from_arrays(arrays)
