"""One Gibbs chain of a CP model whose priors, smoothness and noise are all learned."""

from dataclasses import dataclass

import numpy as np

from ..._data.losses import STUDENT_DOF
from ..._data.observations import Observations
from ..._data.warps import Warp
from ..._kernels.cells import evaluate
from ..._kernels.incidence import build_incidence
from ..._kernels.lanes import aligned_zeros, padded
from ..._kernels.noise import Likelihood
from ..._kernels.sweeps import Blocks, Priors, sweep_chain
from ..._types import Array, Floats, Ints, Mask
from ..task import Task
from .priors import Wishart, prior_of

# Sweeps to forget the start, or to take in further cells.
_BURN_IN, _BURN_IN_AGAIN = 40, 6
# Burn-in is extended by a stretch of sweeps, at most so often, while the noise falls below this share in each.
_STRETCH, _MAX_STRETCHES, _STILL_FALLING = 15, 8, 0.7
# Sweeps between two draws, and the draws of a run, as far as they fit in so many numbers.
_THINNING, _DRAWS, _KEPT_FLOATS = 2, 16, 8_000_000
# Sweeps run without a chance to cancel for at most about this many cells.
_CELLS_BETWEEN_TICKS = 2_000_000
SWEEPS = _BURN_IN + _THINNING * _DRAWS


@dataclass(frozen=True, kw_only=True)
class State:
    """Where a chain stands.

    Attributes:
        columns: The stacked factors, shape (rows, terms). The terms are dealt into `blocks` equal blocks, in order.
        spans: Whether a term varies along a factor's axis, shape (factors, terms). Where not, its column is ones.
        row_precisions: Each row's factor in the precision of the noise. Empty if all cells have one noise variance.
        choices: Which correlation of the rows each block and factor uses, as two indices into the table of
            `prior_of`. None before the first sweep.
    """

    columns: Floats
    signs: Floats
    spans: Mask
    blocks: int
    noise: float
    wishart: Wishart
    row_precisions: Floats
    choices: Ints | None = None


def run_chain(task: Task, train: Observations, warp: Warp, state: State, rng: np.random.Generator) -> dict[str, Array]:
    """Burn in and draw. The result is plain arrays, for a checkpoint to hold.

    They are the `draws` (rows, draws, terms), their `mean_noise` and `mean_row_precisions`, and the last state's
    `columns`, `noise`, `row_precisions` and `choices`.
    """
    chain = _Chain(task, train, warp, state, rng)
    if state.choices is not None:  # the chain has run before
        chain.sweep(_BURN_IN_AGAIN)
    else:
        noise = chain.sweep(_BURN_IN - _STRETCH)
        for _ in range(_MAX_STRETCHES):
            before, noise = noise, chain.sweep(_STRETCH)
            if noise > _STILL_FALLING * before:
                break
    count = int(np.clip(_KEPT_FLOATS // state.columns.size, _DRAWS // 3, _DRAWS))
    draws = np.empty((len(state.columns), count, len(state.signs)), np.float32)
    mean_noise, mean_row_precisions = 0.0, np.zeros(len(state.row_precisions))
    for draw in range(count):
        mean_noise += chain.sweep(_THINNING * (_DRAWS // count)) / count
        mean_row_precisions += chain.row_precisions / count
        draws[:, draw] = chain.columns
    return {
        "draws": draws,
        "mean_noise": np.array([mean_noise]),
        "mean_row_precisions": mean_row_precisions,
        "columns": chain.columns,
        "noise": np.array([chain.noise]),
        "row_precisions": chain.row_precisions,
        "choices": chain.priors.choices,
    }


class _Chain:
    """A state in the kernels' form. There, each factor's rows lie in the order of their coordinates."""

    def __init__(self, task: Task, train: Observations, warp: Warp, state: State, rng: np.random.Generator) -> None:
        self._task, self._rng, self._sweeps, self.noise = task, rng, 0, state.noise
        axes = range(1 if train.symmetric else train.order)
        orders, tables = zip(*(prior_of(task.axes[axis], train.rows[axis]) for axis in axes), strict=True)
        edges = np.cumsum([0, *map(len, orders)])
        order = np.concatenate([rows + first for rows, first in zip(orders, edges, strict=False)])
        self._places = np.argsort(order).astype(np.uint32)
        choices = np.zeros((state.blocks, len(axes), 2), np.int64) if state.choices is None else state.choices.copy()
        depths = np.array([table.shape[-1] for table in tables])
        self.priors = Priors(
            edges, np.concatenate([table.ravel() for table in tables]), depths, choices, *state.wishart
        )

        rank = len(state.signs) // state.blocks
        stacks, signs = aligned_zeros(state.blocks, len(order), padded(rank)), aligned_zeros(state.blocks, padded(rank))
        stacks[:, :, :rank] = np.split(state.columns[order], state.blocks, axis=1)
        signs[:, :rank] = state.signs.reshape(state.blocks, rank)
        self._blocks = Blocks(stacks, signs, rank, np.array(np.split(state.spans, state.blocks, axis=1), order="C"))

        self._links, values = self._places[train.link(train.positions)], warp.forward(train.values)
        self._incidence = build_incidence(self._links, values, len(order))
        self._fitted = np.empty((state.blocks, len(values)))
        for stack, block_signs, fitted in zip(stacks, signs, self._fitted, strict=True):
            evaluate(stack, block_signs, self._links, fitted)

        precisions = np.zeros(0) if train.weights is None else train.weights
        row_precisions = state.row_precisions[order] if len(state.row_precisions) else state.row_precisions
        is_weighted = task.robust or len(precisions) > 0 or len(row_precisions) > 0
        weights = np.ones(len(values) if is_weighted else 0)  # to the kernels, an empty array stands for ones
        if len(precisions):
            weights *= precisions
        if len(row_precisions):
            for rows in self._links.T:
                weights *= row_precisions[rows]
        low, high = warp.censoring_limits(train.values)
        latent = values if np.isinf([low, high]).all() else values.copy()
        tails = STUDENT_DOF if task.robust else 0.0
        self._likelihood = Likelihood(values, latent, low, high, tails, precisions, row_precisions, weights)

    @property
    def columns(self) -> Floats:
        return np.hstack(list(self._blocks.stacks[:, self._places, : self._blocks.rank]))

    @property
    def row_precisions(self) -> Floats:
        precisions = self._likelihood.row_precisions
        return precisions[self._places] if len(precisions) else precisions

    def sweep(self, count: int) -> float:
        """Returns the noise variance of a typical cell."""
        stop, step = self._sweeps + count, max(_CELLS_BETWEEN_TICKS // len(self._links), 1)
        nonnegative = self._task.nonnegative and self._task.rank is not None
        for first in range(self._sweeps, stop, step):
            self._task.monitor.tick()
            self.noise = sweep_chain(
                self._blocks,
                self.noise,
                self._incidence,
                self._links,
                self._likelihood,
                self.priors,
                self._fitted,
                nonnegative,
                first,
                min(first + step, stop),
                self._rng,
            )
        self._sweeps = stop
        return self.noise
