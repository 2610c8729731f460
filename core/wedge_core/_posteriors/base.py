"""What all kinds of uncertainty share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import ClassVar, NamedTuple, Self

import numpy as np

from .._runtime.serialization import read_header, write_header
from .._types import CHUNK_FLOATS, Array, Floats


class Moments(NamedTuple):
    """For each cell: the variance of its prediction, that of a measurement around the truth, and the mean, or NaN."""

    variance: Floats
    noise: Floats
    mean: Floats

    @property
    def deviations(self) -> Floats:
        """The standard deviation of a new measurement around the prediction."""
        return np.sqrt(self.variance + self.noise)

    def around(self, predictions: Floats) -> Floats:
        """The squared error to expect of these predictions, which in a blend may lie off the mean."""
        return self.variance + self.noise + np.nan_to_num(predictions - self.mean) ** 2


@dataclass(frozen=True, eq=False)
class Posterior:
    """In the units of the observations' `values`. `noise` is the usual variance of a measurement around the truth."""

    kind: ClassVar[str]

    noise: float

    @property
    def rough(self) -> bool:
        """Whether it is only an upper bound, to be used where there is no other."""
        return False

    def moments(self, links: Array) -> Moments:
        step, out = max(1, CHUNK_FLOATS // self._floats_per_cell), np.empty((3, len(links)))
        for at in range(0, len(links), step):
            out[0, at : at + step], out[1, at : at + step], out[2, at : at + step] = self._moments(
                links[at : at + step]
            )
        return Moments(out[0].clip(0), out[1], out[2])

    def between(self, links: Array) -> Callable[[int], Floats]:
        """A function from the position of one of these cells to its prediction's covariance with all of theirs."""
        raise NotImplementedError

    def to_arrays(self) -> dict[str, Array]:
        arrays = {own.name: np.asarray(getattr(self, own.name)) for own in fields(self)[1:]}
        return write_header(kind=self.kind, noise=self.noise) | arrays

    @classmethod
    def _from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        return cls(read_header(arrays)["noise"], *(arrays[own.name] for own in fields(cls)[1:]))

    @property
    def _floats_per_cell(self) -> int:
        return 1

    def _moments(self, links: Array) -> tuple[Array | float, Array | float, Array | float]:
        raise NotImplementedError


def read_posterior(arrays: Mapping[str, Array]) -> Posterior:
    """The uncertainty of whichever kind wrote these arrays."""
    kinds = {kind.kind: kind for kind in Posterior.__subclasses__()}
    return kinds[read_header(arrays)["kind"]]._from_arrays(arrays)
