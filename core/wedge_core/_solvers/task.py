"""What a completion is asked to do."""

import math
from dataclasses import dataclass, field

import numpy as np

from .._data.axes import Axis
from .._data.observations import Observations
from .._data.ranks import USUAL_RANK
from .._models import CPModel
from .._plan import Plan
from .._runtime.progress import Monitor
from .checkpoint import Journal

# Below this many cells for each parameter, a tensor of order 3 is near the limit of recovery.
_TIGHT = 5.5
# A table of all cells has at most so many, and so many for each observation unless it is tiny.
_MOST_TABLE, _TABLE_RATIO, _TINY_TABLE = 2**20, 300, 2**14


@dataclass(frozen=True, kw_only=True)
class Task:
    """Checked observations and options.

    Attributes:
        start: A model that has not seen the first held-out cells.
        most_cells: A solver that gains from repeats takes at most so many cells in a turn, other ones each time.
        hasty: A scout's fit will hardly be kept unless it is exact, so it need not be polished.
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
    most_cells: int | None = None
    hasty: bool = False

    @property
    def robust(self) -> bool:
        return self.loss == "robust"

    @property
    def tight(self) -> bool:
        """Whether every cell may be needed to recover the tensor."""
        heaviness = max(self.data.order - 2, 1)  # each further axis makes the values' tails heavier
        return len(self.data) < _TIGHT * heaviness * self.data.degrees_of_freedom(self.rank or USUAL_RANK)

    @property
    def tabulable(self) -> bool:
        """Whether the model may be made from a table of all cells, at a bounded cost."""
        small = math.prod(self.data.lengths) <= min(_MOST_TABLE, max(_TABLE_RATIO * len(self.data), _TINY_TABLE))
        return small and not self.data.symmetric and self.rank is None

    def generator(self, stream: int = 0) -> np.random.Generator:
        """A fresh generator from the task's seed."""
        return np.random.default_rng([self.seed, stream])
