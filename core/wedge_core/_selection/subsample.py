"""Where cells are plentiful, the search runs on some of them. The others only confirm or polish what it found."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._data.cells import count_cells
from .._data.ranks import USUAL_RANK
from .._evaluation.unmeasured import Unmeasured
from .._models import CPModel
from .._solvers.registry import Solver
from .._solvers.task import Task
from .._verdict import EXACT_ERROR
from .auto import Choice, choose, settle_exact
from .splits import Splitter
from .trials import try_out

# Random cells hold enough wedges from this many times √cells on, if there are also so many for each parameter.
_CHANCE_WEDGES, _AMPLE = 10, 20
# They must be at most this share of the observations, and spare the search this many, for it to be worth a try.
_MOST_SHARE, _LEAST_SPARED = 1 / 3, 300_000


def choose_sparingly(task: Task, solvers: Sequence[Solver], scouts: Sequence[Solver], unmeasured: Unmeasured) -> Choice:
    """As `choose`."""
    data = task.data
    chance = _CHANCE_WEDGES * math.isqrt(count_cells(data.lengths, data.symmetric))
    size = max(chance, _AMPLE * data.degrees_of_freedom(task.rank or USUAL_RANK))
    if not scouts or task.start is not None or size > min(_MOST_SHARE * len(data), len(data) - _LEAST_SPARED):
        return choose(task, solvers, scouts, unmeasured)
    kept = np.flatnonzero(task.generator(24).random(len(data)) < size / len(data))
    some = replace(task, data=replace(data, positions=data.positions[kept], values=data.values[kept]))
    task.monitor.enter("fitting", 0.05)
    found = try_out(some, scouts[-1], Splitter(some).first())
    if choice := settle_exact(some, found, unmeasured):
        misses = choice.blend.fits[0].at(data.positions) - data.values
        tied = choice.ties.freedom is None and not choice.ties.thin.any()
        if tied and misses @ misses < (EXACT_ERROR / 10) ** 2 * len(data) * data.values.var():
            return replace(choice, held=replace(choice.held, cells=kept[choice.held.cells]))
    model = None if found.fit.failed or found.fit.interpolates else found.fit.model()
    return choose(replace(task, start=model if isinstance(model, CPModel) else None), solvers, scouts, unmeasured)
