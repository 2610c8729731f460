"""One Gibbs chain of a CP model whose priors, smoothness and noise are all learned."""

from dataclasses import dataclass

import numpy as np

from ..._data.losses import STUDENT_DOF
from ..._data.observations import Observations
from ..._data.warps import Warp
from ..._kernels.incidence import build_incidence
from ..._kernels.sweeps import Likelihood, Priors, sweep_chain
from ..._types import Array, Floats, Ints
from ..cp.terms import Terms
from ..task import Task
from .priors import prior_of

# Sweeps to forget the start, or to take in further cells.
_BURN, _REBURN = 50, 10
# Burning in goes on, for up to so many stretches, while one leaves less than this share of the noise.
_STRETCH, _MOST_STRETCHES, _FALLING = 20, 6, 0.7
# Sweeps between two draws, and the draws of a run, as far as they fit in so many numbers.
_THINNING, _DRAWS, _KEPT_FLOATS = 2, 24, 2_000_000
SWEEPS = _BURN + _THINNING * _DRAWS


@dataclass(frozen=True)
class State:
    """The current draw, its noise variance, and its choice of prior on each axis."""

    terms: Terms
    noise: float
    scatter: float
    choices: Ints | None = None


def run(task: Task, cells: Observations, warp: Warp, state: State, rng: np.random.Generator) -> dict[str, Array]:
    """The `draws` (rows, draws, rank) that follow a state, their mean and last `noises`, and the last state's parts."""
    axes = range(1 if cells.symmetric else cells.order)
    orders, tables = zip(*(prior_of(task.axes[axis], cells.rows[axis]) for axis in axes), strict=True)
    edges = np.cumsum([0, *map(len, orders)])
    order = np.concatenate([own + first for own, first in zip(orders, edges, strict=False)])
    places = np.argsort(order).astype(np.uint32)
    going, terms = (
        state.choices is not None,
        Terms.of(state.terms.columns[order], state.terms.signs[: state.terms.rank]),
    )
    choices = np.zeros((len(orders), 2), np.int64) if state.choices is None else state.choices.copy()
    depths = np.array([table.shape[-1] for table in tables])
    priors = Priors(edges, np.concatenate([table.ravel() for table in tables]), depths, choices, state.scatter)
    links, values = places[cells.link(cells.positions)], warp.forward(cells.values)
    precisions = np.zeros(0) if cells.weights is None else cells.weights
    weights: Floats = np.ones(len(values)) if task.robust and cells.weights is None else precisions.copy()
    likelihood = Likelihood(*warp.censoring_limits(cells.values), STUDENT_DOF if task.robust else 0.0, precisions)
    given = build_incidence(links, values, len(order)), links, values, weights, likelihood, priors
    confined, last = task.nonnegative and task.rank is not None, state.noise

    def sweep(count: int) -> float:
        nonlocal last
        task.monitor.tick()
        last = sweep_chain(terms.stack, terms.signs, terms.rank, last, *given, confined, count, rng)
        return last

    before = sweep(_REBURN if going else _BURN - _STRETCH)
    for _ in range(0 if going else _MOST_STRETCHES):
        if sweep(_STRETCH) > _FALLING * before:
            break
        before = last
    count = int(np.clip(_KEPT_FLOATS // terms.columns.size, _DRAWS // 3, _DRAWS))
    draws, noise = np.empty((len(order), count, terms.rank), np.float32), 0.0
    for draw in range(count):
        noise += sweep(_THINNING * (_DRAWS // count)) / count
        draws[order, draw] = terms.columns
    reached = {"columns": terms.columns[places], "signs": terms.signs[: terms.rank].copy(), "choices": choices}
    return reached | {"draws": draws, "noises": np.array([noise, last])}
