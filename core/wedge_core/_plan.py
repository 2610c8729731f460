"""Which cells to measure."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ._data.validation import check_count
from ._data.wedges import PlannedBundles, Wedges
from ._errors import InvalidInputError
from ._runtime.serialization import nest, read_header, unnest, write_header
from ._types import Array, Ints, Shape

# One bit each, since a cell can be in both stages.
STAGES = {"wedge": 1, "uniform": 2}

_HEADER = ("shape", "symmetric", "design", "seed", "reason", "width", "modes", "p", "q")


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan:
    """The cells to measure, and the wedges that they form.

    Attributes:
        shape: The tensor's shape.
        symmetric: Whether the permutations of an index are one cell. If so, each cell's indices rise.
        design: The design that was drawn, never "auto".
        seed: Gives this plan again, with the same request.
        indices: Each cell once, in the order to measure them, shape (cells, order).
        reason: Why the design, width or budget is what it is, where the request left a choice.
        width: The rows in a bundle of a "wedge" plan, on axes that are long enough.
        modes: The unfoldings that wedges were drawn from.
        p: The probability of each wedge in a "bernoulli" plan.
        q: The probability of each single cell in a "bernoulli" plan.
    """

    shape: Shape
    symmetric: bool
    design: str
    seed: int
    indices: Ints = field(repr=False)
    reason: str = ""
    width: int | None = None
    modes: tuple[int, ...] = ()
    p: float | None = None
    q: float | None = None
    _stages: Ints = field(repr=False)
    _bundles: PlannedBundles = field(repr=False)
    # A "bernoulli" plan's single cells as drawn: not merged under symmetry, and with the excluded ones.
    _singles: Ints | None = field(default=None, repr=False)

    @property
    def wedge_count(self) -> int:
        return self._bundles.wedge_count

    def entries(self, stage: str | None = None) -> Ints:
        """The cells of the stage "wedge" or "uniform", or all, in the order to measure them."""
        if stage is None:
            return self.indices
        if stage not in STAGES:
            raise InvalidInputError(f"The stage must be one of {', '.join(STAGES)}, not {stage!r}.")
        return self.indices.compress(self._stages & STAGES[stage], axis=0)

    def wedges(self, start: int = 0, stop: int | None = None) -> Wedges:
        """The wedges numbered from `start` up to `stop`. Ask for pages: a fibre of n cells holds n²/2 of them."""
        count = self.wedge_count
        stop = count if stop is None else min(check_count("stop", stop, least=0), count)
        return self._bundles.wedges(np.arange(min(check_count("start", start, least=0), stop), stop))

    def to_arrays(self) -> dict[str, Array]:
        """Plain arrays for `numpy.savez`, which `from_arrays` of every later release reads."""
        arrays = write_header(kind="plan", **{name: getattr(self, name) for name in _HEADER})
        arrays |= {"indices": self.indices.astype(np.int32), "stages": self._stages}
        if self._singles is not None:
            arrays["singles"] = self._singles
        return arrays | nest("bundles", self._bundles.to_arrays())

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        """The plan that `to_arrays` wrote."""
        header = read_header(arrays)
        if header.pop("kind", None) != "plan":
            raise InvalidInputError("These arrays hold no Plan.")
        header.update(shape=tuple(header["shape"]), modes=tuple(header["modes"]))
        return cls(
            indices=arrays["indices"].astype(np.int64),
            _stages=arrays["stages"],
            _bundles=PlannedBundles(**unnest("bundles", arrays)),
            _singles=arrays.get("singles"),
            **header,
        )
