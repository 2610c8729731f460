"""Several short chains, first without the held-out cells and then with them.

A chain stays near one of many explanations of the data, so the mean of several short ones beats that of one long one.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..._kernels.threads import each
from ..._observations import Observations
from ..._trust.holdout import Trial, further_folds
from ..._trust.uncertainty import DrawnUncertainty
from ..._trust.verdict import losses
from ..._types import Array, Floats, Mask
from ..cp.problem import Problem
from ..cp.search import Found
from ..cp.terms import Terms
from ..task import Task
from ..wedges import Bundles
from .chain import Chain

# Terms in a draw: far more than most data supports, since the prior shrinks the needless ones.
_RANK, _SPARE_TERMS = 24, 8
# Sweeps to forget the start, to predict held-out cells, to take in those cells, and to draw the result from.
_BURN, _TRIAL, _REBURN, _FINAL = 70, 60, 10, 70
# Chains in all, and for each set of held-out cells. More than the least are run as far as the time below allows.
_LEAST_CHAINS, _MOST_CHAINS, _CHAINS_PER_FOLD = 2, 24, 4
# Processor time to spend, by the count in `_chain_seconds`, which depends on the sizes alone.
_SECONDS = 2.0
# A tensor with this many cells to predict, or more, is worth three times that.
_LARGE = 400_000
# The Wishart prior's scatter, for values of size 1, chain by chain. A small one lets needless terms shrink further.
_SCATTERS = (0.05, 0.2)
# The size of a random start's entries, for values of size 1, and of the terms added to a fitted start.
_RANDOM_SIZE, _ADDED_SIZE = 0.3, 0.03
# A random start has failed if its held-out error is this many times that of a sound least-squares fit.
_LOST = 1.4
# A chain with this many times the noise of the best one is stuck, and starts again from that one.
_STUCK = 2.5
# Burning in goes on, up to so many more times, while the noise falls below this share of what it was.
_MORE_BURNS, _FALLING = 4, 0.6
# The draws that are kept: as many as fit in so many numbers, within bounds.
_KEPT_FLOATS, _LEAST_DRAWS, _MOST_DRAWS = 2_000_000, 24, 256
# Sweeps between two reports of progress.
_STRETCH = 10


def draw_rank(task: Task, fitted_rank: int) -> int:
    lengths = task.data.lengths
    return task.rank or min(max(_RANK, fitted_rank + _SPARE_TERMS), 2 * math.prod(lengths) // max(lengths))


def least_seconds(data: Observations, rank: int) -> float:
    """About the least processor time that sampling takes."""
    return _LEAST_CHAINS * _chain_seconds(data, rank)


def _chain_seconds(data: Observations, rank: int) -> float:
    cells, rows = len(data) * (12 + 0.12 * rank**2) + 40_000, data.degrees_of_freedom(1) * (300 + 4 * rank**2)
    return 1e-9 * (data.order * cells + rows) * (_BURN + _TRIAL + _REBURN + _FINAL)


class Sampler:
    """Works on (values - level) / unit, which has size 1. `found` is a least-squares fit and its held-out cells."""

    def __init__(self, task: Task, bundles: Sequence[Bundles], found: Found) -> None:
        self._task, self._found, self.level = task, found, found.fit.terms.level
        self.unit = math.sqrt(found.grower.problem.spread)
        self._data = replace(task.data, values=(task.data.values - self.level) / self.unit)
        self._rank = draw_rank(task, found.fit.terms.rank)
        seconds = _SECONDS * (1 + 2 * min(math.prod(task.data.lengths), _LARGE) / _LARGE)
        chains = min(max(int(seconds / _chain_seconds(task.data, self._rank)), _LEAST_CHAINS), _MOST_CHAINS)
        self.further = further_folds(task.data, bundles, found.held, chains // _CHAINS_PER_FOLD - 1)
        self._per_fold = min(chains // (len(self.further) + 1) // 2 * 2, 2 * _CHAINS_PER_FOLD)  # even, for two threads
        self._chains: list[Chain] = []
        self._fitted_start = False

    def trials(self) -> list[Trial]:
        """On the cells that the least-squares fit held out, then on `further`. Sparse data needs it as a start."""
        found = self._found
        self._task.monitor.enter("sampling", 0.3)
        first = self._trial(found.held)
        errors = losses(first.predictions - self._task.data.values[found.held], self._task.robust)
        if len(errors) and not found.failed and np.sqrt(errors.mean()) / self.unit > _LOST * found.error:
            self._chains, self._fitted_start = [], True
            self.further = self.further if found.determined else []
            first = self._trial(found.held)
        self._task.monitor.enter("checking", 0.5)
        return [first, *map(self._trial, self.further)]

    def posterior(self) -> tuple[Problem, DrawnUncertainty]:
        """Draws given all cells."""
        self._task.monitor.enter("final draws", 0.7)
        problem, chains = self._problem(self._data), self._chains
        wanted = min(max(_KEPT_FLOATS // (problem.rows * self._rank), _LEAST_DRAWS), _MOST_DRAWS)
        per_chain = min(math.ceil(wanted / len(chains)), _FINAL)
        places = self._task.generator(3).permutation(per_chain * len(chains)).reshape(len(chains), per_chain)
        draws = np.empty((problem.rows, places.size, self._rank), np.float32)

        def keep(number: int, sweep: int) -> None:  # the last sweep of each stretch is the one that stays
            draws[:, places[number, sweep * per_chain // _FINAL]] = chains[number].terms.columns

        for chain in chains:
            chain.move_to(problem)
        self._run(chains, _REBURN)
        self._run(chains, _FINAL, keep)
        noise = float(np.mean([chain.noise for chain in chains])) * self.unit**2
        return problem, DrawnUncertainty(
            noise, chains[0].terms.signs[: self._rank].copy(), draws, np.array([self.unit])
        )

    def _trial(self, held: Mask) -> Trial:
        problem = self._problem(self._data.select(~held))
        links = problem.link(self._data.positions[held])
        chains = [self._start(problem, len(self._chains) + number) for number in range(self._per_fold)]
        self._chains += chains
        sums = np.zeros((len(chains), 2, len(links)))

        def add(number: int, _: int) -> None:
            values = chains[number].terms.at(links)
            sums[number] += values, values**2 + chains[number].noise

        self._burn_in(chains)
        self._run(chains, _TRIAL, add)
        mean, square = sums.mean(axis=0) / _TRIAL
        return Trial(held, self.level + self.unit * mean, self.unit * np.sqrt((square - mean**2).clip(1e-12)))

    def _burn_in(self, chains: list[Chain]) -> None:
        self._run(chains, _BURN - 2 * _STRETCH)
        for _ in range(1 + _MORE_BURNS):
            best = min(chains, key=lambda chain: chain.noise)
            for chain in chains:
                if chain.noise > _STUCK * best.noise:
                    chain.terms, chain.noise = best.terms.copy(), best.noise
            before = np.array([chain.noise for chain in chains])
            self._run(chains, 2 * _STRETCH)
            if np.min([chain.noise for chain in chains] / before) > _FALLING:
                break

    def _problem(self, data: Observations) -> Problem:
        problem = Problem(data, self._task.monitor, self._task.nonnegative, self._task.robust)
        _ = problem.incidence  # before threads ask for it
        return problem

    def _start(self, problem: Problem, number: int) -> Chain:
        rng, data = self._task.generator(100 + number), problem.data
        columns: Array = rng.standard_normal((problem.rows, self._rank))
        signs: Floats = np.ones(self._rank)
        if data.symmetric and not data.order % 2 and not problem.nonnegative:
            signs[1::2] = -1
        fitted, noise = self._found.fit.terms, 1.0
        # With a given rank there are no spare terms, so the signs have to be right.
        if self._fitted_start or (self._task.rank and signs.min() < 0):
            columns *= _ADDED_SIZE
            columns[:, : fitted.rank] = fitted.columns / self.unit ** (1 / data.order)
            signs[: fitted.rank], noise = fitted.signs[: fitted.rank], max(self._found.error**2, 1e-10)
        else:
            columns *= _RANDOM_SIZE ** (4 / max(data.order, 4))
        return Chain(
            problem,
            Terms.of(np.abs(columns) if problem.nonnegative else columns, signs),
            rng,
            _SCATTERS[number % len(_SCATTERS)],
            noise,
        )

    def _run(self, chains: list[Chain], sweeps: int, record: Callable[[int, int], None] | None = None) -> None:
        def stretch(number: int, first: int) -> None:
            for sweep in range(first, min(first + _STRETCH, sweeps)):
                chains[number].sweep()
                if record:
                    record(number, sweep)

        for first in range(0, sweeps, _STRETCH):
            each(stretch, [(number, first) for number in range(len(chains))], work=1e9)
            self._task.monitor.sweep(self._rank, float(np.sqrt(np.mean([chain.noise for chain in chains]))))
