"""What a completion is asked to do."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from .._data.axes import Axis, are_few_functions
from .._data.companions import Companions
from .._data.observations import Observations
from .._data.ranks import USUAL_RANK
from .._models import CPModel
from .._plan import Plan
from .._runtime.progress import Monitor
from .._runtime.random_streams import Stream, generator
from .checkpoint import Journal

if TYPE_CHECKING:
    from .base import Fit

# Below this many cells for each parameter, a tensor of order 3 is near the limit of recovery.
_RECOVERY_LIMIT = 5.5
# A table of all cells has at most so many, and so many for each observation unless it is tiny.
_MAX_TABLE, _MAX_TABLE_RATIO, _TINY_TABLE = 2**21, 300, 2**14


@dataclass(frozen=True, kw_only=True)
class Task:
    """Standardised observations, and the checked options of `complete`.

    Attributes:
        start: An earlier job's model or a checkpoint, in the user's units. It has not seen the pilot's validation
            cells.
        pilot_fit: The job's first fit, once there is one. It may have seen any fold's validation cells.
        companions: The other targets' observations, if there are any.
    """

    data: Observations
    method: str
    rank: int | None
    seed: int
    monitor: Monitor = field(default_factory=Monitor)
    journal: Journal = field(default_factory=Journal)
    axes: tuple[Axis, ...] = ()
    mode: int = 0
    plan: Plan | None = None
    nonnegative: bool = False
    loss: str = "squared"
    start: CPModel | None = None
    pilot_fit: "Fit | None" = None
    companions: Companions | None = None

    @property
    def robust(self) -> bool:
        return self.loss == "robust"

    @property
    def has_continuous_axis(self) -> bool:
        return any(axis.continuous for axis in self.axes)

    @property
    def is_function(self) -> bool:
        return are_few_functions(self.axes, self.data.lengths, len(self.data))

    @property
    def near_recovery_limit(self) -> bool:
        """Whether every cell may be needed to recover the tensor."""
        tail_factor = max(self.data.order - 2, 1)  # each further axis makes the values' tails heavier
        return len(self.data) < _RECOVERY_LIMIT * tail_factor * self.data.degrees_of_freedom(self.rank or USUAL_RANK)

    @property
    def tabulable(self) -> bool:
        """Whether any model can be written as CP terms, by way of a table of all cells, at a bounded cost."""
        limit = min(_MAX_TABLE, max(_MAX_TABLE_RATIO * len(self.data), _TINY_TABLE))
        return math.prod(self.data.lengths) <= limit and not self.data.symmetric and self.rank is None

    def generator(self, stream: Stream, *keys: int) -> np.random.Generator:
        return generator(self.seed, stream, *keys)
