"""The method "bayes": the posterior mean of a CP model with more terms than the data needs, under a warp.

A turn is one short chain. It stays near one of many explanations of the data, so the mean of several beats a long one.
"""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..._data.warps import Kind, Warp
from ..._kernels.lanes import LANES
from ..._kernels.threads import spread
from ..._models import CPModel
from ..._models.cp import cp_block, cp_model
from ..._models.output_transform import OutputTransform
from ..._posteriors import SampledPosterior
from ..._types import Array, Floats, Ints
from ..base import Fit, Turn
from ..cp.conversion import to_model, to_terms
from ..cp.problem import Problem
from ..cp.terms import Terms
from ..task import Task
from .chain import SWEEPS, State, run
from .compression import compress

# Terms in a draw, at most, and beyond those that least squares found. The prior shrinks the needless ones.
MOST_TERMS, _SPARE_TERMS = 48, 4
# The Wishart prior's scatter, for values of size 1, chain by chain. A small one lets needless terms shrink further.
_SCATTERS = (0.05, 0.2)
# The size of a random start's entries, for values of size 1, and of the terms added to a fitted start.
_RANDOM_SIZE, _ADDED_SIZE = 0.3, 0.03
# A chain with this many times the noise of the best one is stuck.
_STUCK = 2.5
# The draws that are kept for intervals, and the cells of all the draws that a table under a warp is averaged from.
_KEPT_DRAWS, _WARPED_CELLS = 64, 2e7
# Up to this many numbers, the draws' own terms are the model.
_SMALL_MODEL = 2**16


def _count_cells(task: Task) -> int:
    return min(len(task.data), task.most_cells or len(task.data))


def count_terms(task: Task, most: int = MOST_TERMS) -> int:
    """Whole vectors of terms: more of them as the cells grow, up to about twice as many as the cells could pin down."""
    lengths, cells = task.data.lengths, _count_cells(task)
    pinned = cells / task.data.degrees_of_freedom(1)
    wanted = LANES * min(round((5.5 + 1.5 * cells ** (1 / 3)) / LANES), math.ceil(2 * pinned / LANES))
    return task.rank or min(wanted, most, 2 * math.prod(lengths) // max(lengths))


def cost(task: Task, most: int = MOST_TERMS) -> float:
    data, square = task.data, count_terms(task, most) ** 2
    cells, rows = (
        _count_cells(task) * (12 + 0.045 * square) + 25 * square,
        data.degrees_of_freedom(1) * (300 + 4 * square),
    )
    return 1e-9 * (data.order * cells + rows) * SWEEPS


def fit(task: Task, turn: Turn, kind: Kind = "plain", most: int = MOST_TERMS) -> Fit:
    cells, start, rng = turn.cells, turn.start, task.generator(100 + turn.number)
    lead = start if isinstance(start, SampledFit) else turn.guide or Fit()
    level = 0.0 if task.nonnegative and lead.level < 0 else lead.level
    warp = Warp.fitted(kind, cells.values, level, math.sqrt(Problem(cells, robust=task.robust).spread))
    if isinstance(start, SampledFit):
        state = start.state
    else:
        rank = task.rank or max(count_terms(task, most), lead.terms + _SPARE_TERMS if start else 0)
        state = _first_state(task, start, warp, rank, _SCATTERS[turn.number % len(_SCATTERS)], rng)
    if (most_cells := _count_cells(task)) < len(cells):
        cells = cells.select(rng.random(len(cells)) < most_cells / len(cells))
    request = task.seed, task.loss, task.nonnegative, turn.number, kind, state.terms.columns.shape, level
    key = hashlib.sha256(repr(request).encode() + cells.positions.tobytes() + cells.values.tobytes()).hexdigest()
    done = task.journal.recall(key, lambda: run(task, cells, warp, state, rng), lambda: _blank(task))
    noise, last = done["noises"].tolist()
    state = State(Terms.of(done["columns"], done["signs"]), last, state.scatter, done["choices"])
    return SampledFit(task, SampledPosterior(noise, done["signs"], done["draws"], warp), state, lead.terms, level)


def _blank(task: Task) -> CPModel:
    return cp_model(task.data, [np.zeros((length, 1)) for length in task.data.lengths])


def _first_state(
    task: Task, start: Fit | None, warp: Warp, rank: int, scatter: float, rng: np.random.Generator
) -> State:
    data, confined = task.data, task.nonnegative and task.rank is not None
    columns, signs, noise = rng.standard_normal((data.firsts[-1], rank)), np.ones(rank), 1.0
    if data.symmetric and not data.order % 2 and not confined:
        signs[1::2] = -1
    if start and isinstance(model := start.model(), CPModel) and start.uncertainty:
        fitted = to_terms(Problem(data, offset=bool(start.level)), model)
        columns *= _ADDED_SIZE
        columns[:, : fitted.rank] = fitted.columns[:, :rank] / warp.unit ** (1 / data.order)
        signs[: fitted.rank], noise = fitted.signs[: fitted.rank][:rank], start.uncertainty.noise / warp.unit**2
    else:
        columns *= _RANDOM_SIZE ** (4 / max(data.order, 4))
    return State(Terms.of(np.abs(columns) if confined else columns, signs), max(noise, 1e-10), scatter)


@dataclass
class SampledFit(Fit):
    task: Task
    posterior: SampledPosterior
    state: State
    terms: int
    level: float

    @classmethod
    def pool(cls, fits: Sequence[Self]) -> Self:
        """The chains' draws take turns, so that the first few stand for all."""
        least, first = min(own.posterior.noise for own in fits), fits[0]
        moving = [own.posterior for own in fits if own.posterior.noise <= _STUCK * least]
        moving = [own for own in moving if np.array_equal(own.signs, moving[0].signs)]
        draws = np.stack([own.draws for own in moving], axis=2)[
            :, first.task.generator(3).permutation(_count(moving[0]))
        ]
        draws = draws.reshape(len(draws), -1, draws.shape[-1])
        noise = float(np.mean([own.noise for own in moving]))
        return replace(first, posterior=replace(moving[0], draws=draws, noise=noise))

    def at(self, positions: Ints) -> Floats:
        posterior = self.posterior
        latent = posterior.latent(self.task.data.link(positions))
        mean: Floats = posterior.warp.moments(latent, posterior.noise)[0].mean(axis=1)
        return mean

    @cached_property
    def uncertainty(self) -> SampledPosterior:
        return replace(self.posterior, draws=np.ascontiguousarray(self.posterior.draws[:, :_KEPT_DRAWS]))

    def table(self) -> Floats:
        posterior, firsts = self.posterior, self.task.data.firsts
        factors, count = np.split(posterior.draws, firsts[1:-1]), _count(posterior)
        signs, warp = posterior.signs.astype(np.float32), posterior.warp
        if warp.kind == "plain":
            mean = cp_block([factor.reshape(len(factor), -1) for factor in factors], np.tile(signs, count))
            return np.asarray(warp.level + warp.unit / count * mean.astype(float))
        count = min(count, max(_KEPT_DRAWS, int(_WARPED_CELLS / math.prod(self.task.data.lengths))))

        def add(part: int, parts: int) -> Array:
            blocks = (cp_block([factor[:, draw] for factor in factors], signs) for draw in range(part, count, parts))
            return np.asarray(sum(warp.mean(block, posterior.noise) for block in blocks))

        return np.asarray(sum(spread(add, count * math.prod(self.task.data.lengths))) / count, float)

    def model(self, tolerance: float = 0.0) -> CPModel:
        """Under a warp, the terms are those before it, and the model applies it."""
        task, posterior, warp = self.task, self.posterior, self.posterior.warp
        plain, count = warp.kind == "plain", _count(posterior)
        problem = Problem(task.data, task.monitor, task.nonnegative and plain)
        if posterior.draws.size <= _SMALL_MODEL and not (task.rank or task.nonnegative):
            columns = posterior.draws.reshape(problem.rows, -1)
            terms = Terms.of(columns.astype(float), np.tile(posterior.signs, count) / count)
        else:
            tolerance = math.inf if task.rank else tolerance / warp.unit**2 if plain else 1e-3 * posterior.noise
            rank = task.rank or min(self.terms, len(posterior.signs))
            terms = compress(problem, posterior, rank, tolerance, task.generator(4))
        if plain:
            terms.stack *= warp.unit ** (1 / task.data.order)
            return to_model(problem, replace(terms, level=warp.level))
        rng = task.generator(4)
        links = task.data.link(np.stack([rng.integers(length, size=256) for length in task.data.lengths], axis=1))
        blur = posterior.noise + float(np.median(posterior.latent(links).var(axis=1)))
        return replace(to_model(problem, terms), _finish=OutputTransform(warp=warp, blur=blur, scale=task.data.scale))


def _count(posterior: SampledPosterior) -> int:
    return int(posterior.draws.shape[1])
