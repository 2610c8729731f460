"""The method "bayes": the posterior mean of a CP model with more terms than the data need, by Gibbs sampling.

    value = warp(Σ_a Π_axis U_axis[i, a] + noise),   rows of U_axis ~ N(μ, Λ⁻¹),   (μ, Λ) ~ Normal-Wishart

That is Bayesian probabilistic tensor factorisation (Xiong, Chen, Huang, Schneider and Carbonell, 2010), with rows that
may be correlated along their axis. A fit is one short chain. It stays near one of many modes of the posterior, so the
mean of several chains beats a long one.
"""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..._data.observations import Observations
from ..._data.warps import Kind, Warp, suits
from ..._errors import SolverError
from ..._kernels.lanes import LANES
from ..._models.conversion import to_model
from ..._models.predictor import CPPredictor
from ..._posteriors import SampledPosterior
from ..base import Fit, Solver, Status, Validation
from ..cp.conversion import to_terms
from ..cp.problem import Problem
from ..task import Task
from .chain import SWEEPS, State, run_chain
from .posterior_mean import PosteriorMean
from .priors import VAGUE, Wishart
from .spans import term_spans

# Terms in a draw, at most, and beyond those that least squares found. The prior shrinks the needless ones.
_MAX_TERMS, _SPARE_TERMS = 120, 4
# Short of time, a chain gives up cells while it has this many for each parameter, and then terms.
_AMPLE_CELLS = 4.0
# The size of a random start's entries, for values of size 1, and of the terms that are added to a fitted start.
_RANDOM_SIZE, _ADDED_SIZE = 0.3, 0.03
# From a random start, a chain cannot reach values that lie more than this many times their spread from its level.
_MAX_LEVEL = 6.0
# Values are precise if least squares leaves less than this share of their variance.
_PRECISE = 0.02
# With fewer cells for each row, not even one term is determined, and the draws' heavy tails mislead a search.
_MIN_CELLS_PER_ROW = 2
# A chain with this many times the noise of the best one is stuck.
_STUCK = 2.5
# The draws that are kept for intervals: fewer, down to a quarter, where they would hold more than so many numbers.
_KEPT_DRAWS, _KEPT_FLOATS = 64, 4_000_000
# Terms that are drawn jointly, at most. The cost of a block grows with the square of that.
_BLOCK_WIDTH = 24
_WARP_OF_LOSS: dict[str, Kind] = {"poisson": "count", "bernoulli": "step"}


@dataclass(frozen=True, kw_only=True, eq=False)
class ChainFit(Fit):
    model: PosteriorMean
    state: State


@dataclass(frozen=True, kw_only=True)
class BayesianCP(Solver):
    """The settings that a kind of chain runs with.

    Attributes:
        warp: The kind of map from the CP model to the values.
        priors: Each chain draws one of them.
        effects: Some of the terms are main effects and pairs, and each row has its own factor in the noise's variance.
        initialiser: Fits the terms that a chain starts from. Without one, it starts at random.
        max_terms: In a draw.
        max_cells: Each chain takes its own random subset of this many.
    """

    method: str = "bayes"
    stochastic: bool = True
    uses_side_information: bool = True
    warp: Kind = "plain"
    priors: tuple[Wishart, ...] = VAGUE
    effects: bool = False
    initialiser: Solver | None = None
    max_terms: int = _MAX_TERMS
    max_cells: int | None = None

    def supports(self, task: Task) -> bool:
        if task.loss in _WARP_OF_LOSS or self.warp in _WARP_OF_LOSS.values():
            return self.warp == _WARP_OF_LOSS.get(task.loss)
        if self.effects and task.data.symmetric:
            return False
        if self.initialiser:
            return _needs_a_fitted_start(task)
        # The mean under a warp is no CP model, so only a table of all cells can hold it.
        return self.warp == "plain" or (task.tabulable and suits(self.warp, task.data))

    def min_cells(self, task: Task) -> int:
        return _MIN_CELLS_PER_ROW * task.data.degrees_of_freedom(1)

    def cost(self, task: Task) -> float:
        data, terms = task.data, self._count_terms(task)
        blocks = _count_blocks(task, terms)
        square = (terms / blocks) ** 2
        nanoseconds_for_cells = blocks * data.order * (self._count_cells(task) * (16 + 0.05 * square) + 25 * square)
        nanoseconds_for_rows = blocks * data.degrees_of_freedom(1) * (600 + 6 * square)
        return 1e-9 * (nanoseconds_for_cells + nanoseconds_for_rows) * SWEEPS

    def within(self, task: Task, seconds: float) -> Self:
        solver = self
        while solver.cost(task) > seconds:
            terms, cells = solver._count_terms(task), solver._count_cells(task)
            if cells > _AMPLE_CELLS * task.data.degrees_of_freedom(terms):
                solver = replace(solver, max_cells=int(0.8 * cells))
            elif terms > LANES and task.rank is None:
                solver = replace(solver, max_terms=terms - LANES)
            else:
                break
        return solver

    def fit(
        self,
        task: Task,
        train: Observations,
        *,
        validation: Validation | None,
        warm_start: Fit | None,
        rng: np.random.Generator,
    ) -> Fit:
        """A chain remembers its start, so `warm_start` is of no use."""
        if self.initialiser:
            start = self.initialiser.fit(task, train, validation=validation, warm_start=task.pilot_fit, rng=rng)
            assert isinstance(start.model, CPPredictor)
            warp = self._fitted_warp(task, train, start.model.intercept)
            state = self._fitted_state(task, start.model, start.posterior.noise, warp, rng)
        else:
            warp = self._fitted_warp(task, train, _level(task))
            state = self._random_state(task, self._count_terms(task), rng)
        return self._sample(task, train, warp, state, rng)

    def refit(self, task: Task, fit: Fit, rng: np.random.Generator) -> Fit:
        """The chain goes on, with all cells."""
        assert isinstance(fit, ChainFit)
        warp = self._fitted_warp(task, task.data, fit.model.samples.warp.level)
        return self._sample(task, task.data, warp, fit.state, rng)

    def pool(self, fits: Sequence[Fit], rng: np.random.Generator) -> Fit:
        """The draws of the chains that are not stuck, interleaved, so that the first few represent all chains."""
        chains = [fit for fit in fits if isinstance(fit, ChainFit) and math.isfinite(fit.posterior.noise)]
        if not chains:
            raise SolverError('The sampler diverged on these values. Use the method "als" or "process".')
        chains.sort(key=lambda fit: fit.posterior.noise)
        best = chains[0].model.samples
        # Draws can only be stacked if their terms have the same signs, and their warp is the same.
        kept = [
            samples
            for samples in (chain.model.samples for chain in chains)
            if samples.noise <= _STUCK * best.noise
            and np.array_equal(samples.signs, best.signs)
            and samples.warp == best.warp
        ]
        draws = np.stack([samples.draws for samples in kept], axis=2)[:, rng.permutation(best.count)]
        noise = float(np.mean([samples.noise for samples in kept]))
        factors = [samples.noise_factors for samples in kept if samples.noise_factors is not None]
        noise_factors = np.exp(np.log(factors).mean(axis=0)) if factors else None
        pooled = replace(
            best, draws=draws.reshape(len(draws), -1, draws.shape[-1]), noise=noise, noise_factors=noise_factors
        )
        return _as_fit(replace(chains[0].model, samples=pooled), chains[0].state)

    def _count_cells(self, task: Task) -> int:
        return min(len(task.data), self.max_cells or len(task.data))

    def _count_terms(self, task: Task) -> int:
        """A multiple of `LANES`: more as the cells grow, up to about twice as many as the cells could determine."""
        lengths, cells = task.data.lengths, self._count_cells(task)
        determined_terms = cells / task.data.degrees_of_freedom(1)
        wanted = LANES * min(round((5.5 + 1.5 * cells ** (1 / 3)) / LANES), math.ceil(2 * determined_terms / LANES))
        if wanted > 2 * _BLOCK_WIDTH:  # whole blocks, since a narrower one costs as much
            wanted -= wanted % _BLOCK_WIDTH
        return task.rank or min(wanted, self.max_terms, 2 * math.prod(lengths) // max(lengths))

    def _fitted_warp(self, task: Task, train: Observations, level: float) -> Warp:
        warp = Warp.fitted(self.warp, train, level)
        if warp.kind == "plain":  # its unit must not be set by gross errors
            return replace(warp, unit=math.sqrt(Problem(train, robust=task.robust).spread))
        return warp

    def _random_state(self, task: Task, terms: int, rng: np.random.Generator) -> State:
        data, nonnegative = task.data, task.nonnegative and task.rank is not None
        blocks = _count_blocks(task, terms)
        terms = blocks * math.ceil(terms / blocks)
        if not self.effects or task.rank:
            spans = np.ones((1 if data.symmetric else data.order, terms), bool)
        else:
            spans = term_spans(data.lengths, terms, rng)
        columns = _RANDOM_SIZE ** (4 / max(data.order, 4)) * rng.standard_normal((data.firsts[-1], terms))
        columns[~spans.repeat(data.lengths[: len(spans)], axis=0)] = 1
        signs = np.ones(terms)
        factors_cannot_carry_sign = data.symmetric and data.order % 2 == 0
        if factors_cannot_carry_sign and not nonnegative:
            signs[1::2] = -1
        return State(
            columns=np.abs(columns) if nonnegative else columns,
            signs=signs,
            spans=spans,
            blocks=blocks,
            noise=1.0,
            wishart=self.priors[rng.integers(len(self.priors))],
            row_precisions=np.ones(len(columns) if self.effects else 0),
        )

    def _fitted_state(
        self, task: Task, start: CPPredictor, noise: float, warp: Warp, rng: np.random.Generator
    ) -> State:
        """The start's terms, and small random ones beside them."""
        state = self._random_state(task, task.rank or max(self._count_terms(task), start.rank + _SPARE_TERMS), rng)
        fitted, varies = to_terms(Problem(task.data), start), state.columns != 1
        state.columns[varies] *= _ADDED_SIZE / _RANDOM_SIZE
        state.columns[:, : fitted.rank] = fitted.columns / warp.unit ** (1 / task.data.order)
        state.signs[: fitted.rank], state.spans[:, : fitted.rank] = fitted.signs[: fitted.rank], True
        return replace(state, noise=max(noise / warp.unit**2, 1e-10))

    def _sample(self, task: Task, train: Observations, warp: Warp, state: State, rng: np.random.Generator) -> Fit:
        if (cells := self._count_cells(task)) < len(train):
            train = train.select(rng.random(len(train)) < cells / len(train))
        request = task.loss, task.nonnegative, warp, state.columns.shape, self.effects, rng.integers(2**63)
        inputs = [train.positions, train.values, *([] if train.weights is None else [train.weights])]
        key = hashlib.sha256(repr(request).encode() + b"".join(array.tobytes() for array in inputs)).hexdigest()
        chain = task.journal.memoise(
            key,
            lambda: run_chain(task, train, warp, state, rng),
            lambda: to_model(task.data, CPPredictor.constant(task.data.lengths, task.data.zero)),
        )
        state = replace(
            state,
            columns=chain["columns"],
            noise=chain["noise"].item(),
            row_precisions=chain["row_precisions"],
            choices=chain["choices"],
        )
        noise, noise_factors = chain["mean_noise"].item(), None
        if self.effects:  # only their product is determined, so `noise` is made that of a typical cell
            noise_factors = 1 / chain["mean_row_precisions"]
            sampled_links = train.link(train.positions[:: 1 + len(train) // 5000])
            typical = float(np.median(noise_factors[sampled_links].prod(axis=1)))
            noise, noise_factors = noise * typical, noise_factors / typical ** (1 / train.order)
        samples = SampledPosterior(noise, state.signs, chain["draws"], warp, noise_factors)
        return _as_fit(PosteriorMean(task, samples, (float(train.values.min()), float(train.values.max()))), state)


def _count_blocks(task: Task, terms: int) -> int:
    return 1 if task.rank else math.ceil(terms / _BLOCK_WIDTH)


def _needs_a_fitted_start(task: Task) -> bool:
    """A random start is slow to find its way on a sparse tensor, or to the narrow mode of values with little noise."""
    pilot = task.pilot_fit
    if pilot is None or pilot.status is Status.FAILED:
        return False
    is_precise = pilot.status is Status.DETERMINED and pilot.posterior.noise < _PRECISE * task.data.values.var()
    return is_precise or not task.tabulable


def _level(task: Task) -> float:
    """The value that the terms are added to: the pilot's intercept, which saves terms, unless it is out of reach."""
    pilot = task.pilot_fit
    intercept = pilot.model.intercept if pilot and isinstance(pilot.model, CPPredictor) else 0.0
    return intercept if abs(intercept) < _MAX_LEVEL else 0.0


def _as_fit(model: PosteriorMean, state: State) -> ChainFit:
    samples = model.samples
    count = int(np.clip(_KEPT_FLOATS // samples.draws[:, 0].size, _KEPT_DRAWS // 4, _KEPT_DRAWS))
    posterior = replace(samples, draws=np.ascontiguousarray(samples.draws[:, :count]))
    return ChainFit(model=model, posterior=posterior, state=state)
