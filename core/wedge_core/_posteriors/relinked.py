"""The posterior of a model of a larger tensor, at the cells of a part of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, Self

from .._runtime.serialization import nest, read_header, unnest, write_header
from .._types import Array, Floats, Ints
from .base import Moments, Posterior, read_posterior


@dataclass(frozen=True, eq=False)
class RelinkedPosterior(Posterior):
    """Row i of the part's stack is row `rows[i]` of the whole's."""

    kind: ClassVar[str] = "relinked"

    whole: Posterior
    rows: Ints

    @property
    def is_upper_bound(self) -> bool:
        return self.whole.is_upper_bound

    def covariance(self, links: Array) -> Callable[[int], Floats]:
        return self.whole.covariance(self.rows[links])

    def to_arrays(self) -> dict[str, Array]:
        arrays = write_header(kind=self.kind, noise=self.noise) | {"rows": self.rows}
        return arrays | nest("whole", self.whole.to_arrays())

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        return cls(read_header(arrays)["noise"], read_posterior(unnest("whole", arrays)), arrays["rows"])

    def _moments(self, links: Array) -> Moments:
        return self.whole.moments(self.rows[links])
