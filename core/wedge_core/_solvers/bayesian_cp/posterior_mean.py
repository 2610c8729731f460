"""The mean of a chain's draws, as a predictor."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..._kernels.threads import share, spread
from ..._models.cp import cp_block
from ..._models.predictor import CPPredictor, Predictor
from ..._posteriors import SampledPosterior
from ..._runtime.random_streams import Stream
from ..._types import Array, Floats, Ints, Shape
from ..cp.problem import Problem
from ..cp.terms import Terms
from ..task import Task
from .compression import compress

# A table is averaged over as many draws as hold this many cells, and over at least this many.
_TABULATED_CELLS, _MIN_DRAWS = 1e7, 48
# The cells of all the draws that are tabulated at once.
_BATCH_CELLS = 2**16
# Up to this many numbers, the draws' own terms are the CP form.
_SMALL_MODEL = 2**16
# Under a warp, the CP form of the latent mean may be off by this share of the noise.
_LATENT_TOLERANCE = 1e-3
# Random cells on which the usual variance of the draws is read.
_PROBES = 256
# Draws agree that a cell lies beyond the measured range if it does so by this many of their standard deviations.
_SURE = 3.0


@dataclass(frozen=True, eq=False)
class PosteriorMean(Predictor):
    task: Task
    samples: SampledPosterior
    measured_range: tuple[float, float]

    def predict(self, positions: Ints) -> Floats:
        samples = self.samples
        draws = samples.warp.mean(samples.latent(self.task.data.link(positions)), samples.noise)
        return self._average([draws.T]) if self.task.tabulable else np.asarray(draws.mean(axis=1))

    def tabulate(self, lengths: Shape) -> Floats:
        samples = self.samples
        factors, signs = np.split(samples.draws, self.task.data.firsts[1:-1]), samples.signs.astype(np.float32)
        count = min(samples.count, max(_MIN_DRAWS, int(_TABULATED_CELLS / math.prod(lengths))))

        def average_part(part: int, parts: int) -> Floats:
            part_factors = [factors[0][share(lengths[0], part, parts)], *factors[1:]]
            batches = np.array_split(np.arange(count), min(1 + count * math.prod(lengths) // _BATCH_CELLS, count))
            tables = (
                np.stack([cp_block([factor[:, draw] for factor in part_factors], signs) for draw in batch])
                for batch in batches
            )
            return self._average(samples.warp.mean(table, samples.noise) for table in tables)

        return np.concatenate(spread(average_part, count * math.prod(lengths), most_parts=lengths[0]))

    def _average(self, batches: Iterable[Array]) -> Floats:
        """The mean of the draws clipped to the measured range, plus their mean excess m, shrunk by a garrote.

            m · max(1 - _SURE² · variance of the excess / m², 0)

        A product of factors has heavy tails, so where the cells say little, a few wild draws would set the plain mean.
        Where the draws agree that a cell lies beyond all measurements, this is the plain mean. Each batch has its draws
        along the first axis.
        """
        totals, count = np.zeros(1), 0
        for draws in batches:
            clipped = np.clip(draws, *self.measured_range)
            excess, count = draws - clipped, count + len(draws)
            totals = totals + np.array(
                [clipped.sum(axis=0), excess.sum(axis=0), np.einsum("d...,d...->...", excess, excess)]
            )
        clipped, excess, mean_square = totals / count
        variance = mean_square - excess**2
        return np.asarray(clipped + excess * (1 - _SURE**2 * variance / (excess**2 + 1e-300)).clip(0))

    def to_cp(self, tolerance: float) -> CPPredictor:
        """Under a warp, the terms are those of the latent mean, and the predictor applies the warp."""
        task, samples, warp = self.task, self.samples, self.samples.warp
        problem, rng = Problem(task.data, task.monitor, task.nonnegative), task.generator(Stream.COMPRESSION)
        if task.rank:
            terms = compress(problem, samples, task.rank, math.inf, rng)
        elif samples.draws.size <= _SMALL_MODEL and not task.nonnegative:
            columns = samples.draws.reshape(problem.rows, -1).astype(float)
            terms = Terms.of(columns, np.tile(samples.signs, samples.count) / samples.count)
        else:
            tolerance = tolerance / warp.unit**2 if warp.kind == "plain" else _LATENT_TOLERANCE * samples.noise
            rank = min((task.pilot_fit and task.pilot_fit.terms) or 1, len(samples.signs))
            terms = compress(problem, samples, rank, tolerance, rng)
        factors, weights = problem.factors(terms), terms.signs[: terms.rank]
        if warp.kind == "plain":
            return CPPredictor(factors, warp.unit * weights, warp.level)
        probes = task.data.link(rng.integers(task.data.lengths, size=(_PROBES, task.data.order)))
        latent_variance = samples.noise + float(np.median(samples.latent(probes).var(axis=1)))
        return CPPredictor(factors, weights, warp=warp, latent_variance=latent_variance)
