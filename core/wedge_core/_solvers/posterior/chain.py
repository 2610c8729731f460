"""One Gibbs chain of a CP model whose priors, smoothness and noise are all learned."""

from dataclasses import dataclass, field

import numpy as np

from ..._kernels.gibbs import TAPS, draw_prior, draw_rows, weigh_chains
from ..._kernels.lanes import LANES
from ..._types import Floats
from ..cp.problem import ONES, Problem
from ..cp.terms import Terms

# The partial autocorrelations of rows at the lags 1 and 2 that an axis chooses among. Zeros suit an unordered axis.
_LAG_ONE = np.array([0, 0.3, 0.6, 0.8, 0.9, 0.95, 0.98, 0.995])
_LAG_TWO = np.array([0, 0.2, 0.4, -0.2, -0.4, -0.6, -0.8, -0.9])
# Student's t with this many degrees of freedom is the noise under the robust loss.
_TAILS = 4.0
# Keeps the rows' equations well conditioned where the values have no noise.
_LEAST_NOISE = 1e-10


def _taps(one: Floats, two: Floats) -> Floats:
    """The first three rows' taps in a stationary chain with these partial autocorrelations (Durbin-Levinson)."""
    one, two = np.broadcast_arrays(one, two)
    taps, second = np.zeros((TAPS, TAPS, LANES)), np.sqrt(1 - two**2)
    taps[0, 0] = second * np.sqrt(1 - one**2)
    taps[1, :2] = second, -second * one
    taps[2] = np.ones(LANES), -one * (1 - two), -two
    return taps


# Candidates that differ in one lag's correlation, by that lag and the choice for the other.
_CANDIDATES = [[_taps(_LAG_ONE, two) for two in _LAG_TWO], [_taps(one, _LAG_TWO) for one in _LAG_ONE]]


@dataclass
class Chain:
    """`terms` is the current draw, `noise` its noise variance, and `scatter` that of the rows' Wishart prior."""

    problem: Problem
    terms: Terms
    rng: np.random.Generator
    scatter: float
    noise: float = 1.0
    sweeps: int = 0
    _weights: Floats = field(default_factory=lambda: ONES)

    def __post_init__(self) -> None:
        self._choices = [[0, 0] for _ in self.problem.blocks]

    def move_to(self, problem: Problem) -> None:
        """Go on with other observations of the same rows."""
        self.problem, self._weights = problem, ONES
        self._draw_noise(problem.residual(self.terms) ** 2)

    def sweep(self) -> None:
        problem, terms, rank = self.problem, self.terms, self.terms.rank
        means, scatters = np.empty((rank + 1, LANES)), np.empty((rank, rank, LANES))
        mean, precision, lag = np.empty(rank), np.empty((rank, rank)), self.sweeps % 2
        for block, choice in zip(problem.blocks, self._choices, strict=True):
            candidates, count = _CANDIDATES[lag][choice[1 - lag]], block.stop - block.start
            evidence = weigh_chains(terms.stack[block], rank, candidates, self.scatter, means, scatters)
            choice[lag] = lane = int(np.argmax(evidence + self.rng.gumbel(size=LANES)))
            draw_prior(means, scatters, lane, count, self.rng, mean, precision)
            taps = candidates[:, :, lane].take(np.arange(count), axis=0, mode="clip")
            data = problem.incidence, self._weights, 1 / self.noise
            draw_rows(
                terms.stack, terms.signs, *data, block.start, taps, mean, precision, problem.nonnegative, self.rng
            )
        self._draw_noise(problem.residual(terms) ** 2)
        self.sweeps += 1

    def _draw_noise(self, squares: Floats) -> None:
        if self.problem.robust:
            self._weights = self.rng.gamma((_TAILS + 1) / 2, 2 / (_TAILS + squares / self.noise))
            squares = squares * self._weights
        self.noise = max(float(squares.sum()) / 2 / self.rng.standard_gamma(len(squares) / 2), _LEAST_NOISE)
