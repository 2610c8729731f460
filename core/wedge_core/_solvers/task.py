"""What a solver is asked to do."""

from dataclasses import dataclass

import numpy as np

from .._models import CPModel
from .._observations import Observations
from .._plan import Plan
from .._progress import Monitor


@dataclass(frozen=True, kw_only=True)
class Task:
    """Checked observations and options. `start` is a model that has not seen the held-out cells."""

    data: Observations
    method: str
    rank: int | None
    seed: int
    monitor: Monitor
    mode: int = 0
    plan: Plan | None = None
    nonnegative: bool = False
    robust: bool = False
    start: CPModel | None = None

    def generator(self, stream: int = 0) -> np.random.Generator:
        """A fresh generator from the task's seed."""
        return np.random.default_rng([self.seed, stream])
