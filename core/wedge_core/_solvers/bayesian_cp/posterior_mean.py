"""The mean of a chain's draws, as a predictor."""

import math
from dataclasses import dataclass

import numpy as np

from ..._kernels.threads import spread
from ..._models.cp import cp_block
from ..._models.predictor import CPPredictor, Predictor
from ..._posteriors import SampledPosterior
from ..._runtime.random_streams import Stream
from ..._types import Array, Floats, Ints, Shape
from ..cp.problem import Problem
from ..cp.terms import Terms
from ..task import Task
from .compression import compress

# A table under a warp is averaged over as many draws as hold this many cells, and over at least this many.
_WARPED_CELLS, _MIN_DRAWS = 2e7, 64
# Up to this many numbers, the draws' own terms are the CP form.
_SMALL_MODEL = 2**16
# Under a warp, the CP form of the latent mean may be off by this share of the noise.
_LATENT_TOLERANCE = 1e-3
# Random cells on which the usual variance of the draws is read.
_PROBES = 256


@dataclass(frozen=True, eq=False)
class PosteriorMean(Predictor):
    task: Task
    samples: SampledPosterior

    def predict(self, positions: Ints) -> Floats:
        samples = self.samples
        latent = samples.latent(self.task.data.link(positions))
        mean: Floats = samples.warp.mean(latent, samples.noise).mean(axis=1)
        return mean

    def tabulate(self, lengths: Shape) -> Floats:
        samples, warp = self.samples, self.samples.warp
        factors, signs = np.split(samples.draws, self.task.data.firsts[1:-1]), samples.signs.astype(np.float32)
        if warp.kind == "plain":
            total = cp_block([factor.reshape(len(factor), -1) for factor in factors], np.tile(signs, samples.count))
            return np.asarray(warp.level + warp.unit / samples.count * total.astype(float))
        count = min(samples.count, max(_MIN_DRAWS, int(_WARPED_CELLS / math.prod(lengths))))

        def add_draws(part: int, parts: int) -> Array:
            tables = (cp_block([factor[:, draw] for factor in factors], signs) for draw in range(part, count, parts))
            return np.asarray(sum(warp.mean(table, samples.noise).astype(float) for table in tables))

        return np.asarray(sum(spread(add_draws, count * math.prod(lengths))) / count)

    def to_cp(self, tolerance: float) -> CPPredictor:
        """Under a warp, the terms are those of the latent mean, and the predictor applies the warp."""
        task, samples, warp = self.task, self.samples, self.samples.warp
        problem, rng = Problem(task.data, task.monitor, task.nonnegative), task.generator(Stream.COMPRESSION)
        if samples.draws.size <= _SMALL_MODEL and not (task.rank or task.nonnegative):
            columns = samples.draws.reshape(problem.rows, -1).astype(float)
            terms = Terms.of(columns, np.tile(samples.signs, samples.count) / samples.count)
        elif task.rank:
            terms = compress(problem, samples, task.rank, math.inf, rng)
        else:
            tolerance = tolerance / warp.unit**2 if warp.kind == "plain" else _LATENT_TOLERANCE * samples.noise
            rank = min((task.pilot and task.pilot.terms) or 1, len(samples.signs))
            terms = compress(problem, samples, rank, tolerance, rng)
        factors, weights = problem.factors(terms), terms.signs[: terms.rank]
        if warp.kind == "plain":
            return CPPredictor(factors, warp.unit * weights, warp.level)
        probes = task.data.link(rng.integers(task.data.lengths, size=(_PROBES, task.data.order)))
        latent_variance = samples.noise + float(np.median(samples.latent(probes).var(axis=1)))
        return CPPredictor(factors, weights, warp=warp, latent_variance=latent_variance)
