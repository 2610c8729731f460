"""Whole sweeps of the Gibbs sampler, so that chains on several threads do not wait for the interpreter."""

from typing import NamedTuple

import numpy as np

from .._types import Array, Floats
from .cells import evaluate
from .compiling import kernel
from .gibbs import draw_above, draw_prior, draw_rows, weigh_chains
from .incidence import Incidence
from .lanes import LANES

# Keeps the rows' equations well conditioned where the values have no noise.
_LEAST_NOISE = 1e-10


class Likelihood(NamedTuple):
    """How values come from a model's.

    Attributes:
        low: A value at or below this says only that much.
        high: Likewise from above. If it equals `low`, only signs are known, and the noise stays as it is.
        tails: The degrees of freedom of Student's t, or 0 for Gaussian noise.
        precisions: Each cell's noise variance is the common one over this. Empty for ones.
    """

    low: float
    high: float
    tails: float
    precisions: Floats


class Priors(NamedTuple):
    """The chains that each factor's rows choose among.

    Attributes:
        edges: Factor f is the rows `edges[f]:edges[f + 1]` of the stack.
        taps: For each factor in turn, a flat table of shape (LANES, LANES, depth, depth).
        depths: For each factor.
        choices: For each factor, its two places in its table. Each sweep draws one of them.
        scatter: That of the Wishart prior.
    """

    edges: Array
    taps: Floats
    depths: Array
    choices: Array
    scatter: float


@kernel
def sweep_chain(
    stack: Floats,
    signs: Floats,
    rank: int,
    noise: float,
    incidence: Incidence,
    links: Array,
    values: Floats,
    weights: Floats,
    likelihood: Likelihood,
    priors: Priors,
    nonnegative: bool,
    sweeps: int,
    rng: np.random.Generator,
) -> float:
    """Go on for so many sweeps, in place, and return the noise variance.

    Censored values are drawn into `incidence.values`. `weights` holds the precisions, or is empty for ones. Under
    Student's t, a scale mixture of normals, they are drawn anew.
    """
    means, scatters = np.empty((rank + 1, LANES)), np.empty((rank, rank, LANES))
    mean, precision, fitted = np.empty(rank), np.empty((rank, rank)), np.empty(len(values))
    for sweep in range(sweeps):
        turn, table = sweep % 2, 0
        for factor in range(len(priors.depths)):
            first, stop, depth = priors.edges[factor], priors.edges[factor + 1], priors.depths[factor]
            size, other = depth * depth, priors.choices[factor, 1 - turn]
            candidates, taps = np.empty((depth, depth, LANES)), np.empty((depth, depth))
            for lane in range(LANES):
                start = table + size * (other * LANES + lane if turn else lane * LANES + other)
                for tap in range(size):
                    candidates.flat[tap * LANES + lane] = priors.taps[start + tap]
            evidence = weigh_chains(stack[first:stop], rank, candidates, priors.scatter, means, scatters)
            chosen = int(0)  # noqa: UP018, RUF046 - the cast keeps Numba from compiling a copy for the constant
            for lane in range(LANES):
                evidence[lane] -= np.log(rng.standard_exponential())
                chosen = lane if evidence[lane] > evidence[chosen] else chosen
            priors.choices[factor, turn] = chosen
            for tap in range(size):
                taps.flat[tap] = candidates.flat[tap * LANES + chosen]
            draw_prior(means, scatters, chosen, stop - first, rng, mean, precision)
            draw_rows(
                stack,
                signs,
                incidence,
                weights,
                1 / noise,
                first,
                stop - first,
                taps,
                mean,
                precision,
                nonnegative,
                rng,
            )
            table += size * LANES * LANES
        evaluate(stack, signs, links, fitted)
        squares, censored = 0.0, False
        for cell in range(len(values)):
            value = values[cell]
            if value <= likelihood.low or value >= likelihood.high:
                side, edge = (1.0, likelihood.high) if value >= likelihood.high else (-1.0, likelihood.low)
                deviation, censored = np.sqrt(noise / (weights[cell] if len(weights) else 1.0)), True
                value = fitted[cell] + side * deviation * draw_above(side * (edge - fitted[cell]) / deviation, rng)
            square, fitted[cell] = (value - fitted[cell]) ** 2, value
            if likelihood.tails:
                stated = likelihood.precisions[cell] if len(likelihood.precisions) else 1.0
                mixing = 2 * rng.standard_gamma((likelihood.tails + 1) / 2)
                weights[cell] = stated * mixing / (likelihood.tails + stated * square / noise)
            squares += square * weights[cell] if len(weights) else square
        for entry in range(len(incidence.values) if censored else 0):
            incidence.values[entry] = fitted[incidence.cells[entry]]
        if likelihood.low < likelihood.high:
            noise = max(squares / 2 / rng.standard_gamma(len(values) / 2), _LEAST_NOISE)
    return noise
