"""The posterior of a tensor train, from a committee: the trains of other sweeps of its fit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from .._models.train import train_values
from .._runtime.serialization import nest_list, read_header, unnest_list, write_header
from .._types import Array, Floats
from .base import Posterior


@dataclass(frozen=True, eq=False)
class CommitteePosterior(Posterior):
    """cov(x, x') = floor · [x = x'] + Σ_k d_k(x) d_k(x'), where d_k is a member's scaled deviation from the model.

    A few members may agree by chance, so the variance has a `floor`.
    """

    kind: ClassVar[str] = "committee"

    floor: float
    deviations: Sequence[Sequence[Floats]]

    @property
    def is_calibrated(self) -> bool:
        return True

    def covariance(self, links: Array) -> Callable[[int], Floats]:
        deviations = self._deviations_at(links)
        return lambda cell: deviations[:, cell] @ deviations + np.where(np.arange(len(links)) == cell, self.floor, 0.0)

    def to_arrays(self) -> dict[str, Array]:
        arrays = write_header(kind=self.kind, noise=self.noise, floor=self.floor, members=len(self.deviations))
        for number, cores in enumerate(self.deviations):
            arrays |= nest_list(str(number), cores)
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        header = read_header(arrays)
        members = [unnest_list(str(number), arrays) for number in range(header["members"])]
        return cls(header["noise"], header["floor"], members)

    def _deviations_at(self, links: Array) -> Floats:
        """Shape (members, cells)."""
        firsts = np.cumsum([0, *(core.shape[1] for core in self.deviations[0][:-1])])
        return np.array([train_values(cores, links - firsts) for cores in self.deviations])

    def _moments(self, links: Array) -> tuple[Floats, float, float]:
        return self.floor + np.sum(self._deviations_at(links) ** 2, axis=0), self.noise, np.nan
