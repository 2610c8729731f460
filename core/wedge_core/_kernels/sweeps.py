"""Whole sweeps of the Gibbs sampler, so that chains on several threads do not wait for the interpreter.

The terms come in blocks of bounded width. A row's terms within a block are drawn jointly, and the blocks one after the
other, each from the residual of the rest. So a sweep costs cells × terms.
"""

from typing import NamedTuple

import numpy as np

from .._types import Array, Floats
from .cells import evaluate
from .compiling import kernel
from .gibbs import draw_prior, draw_rows, weigh_chains
from .incidence import Incidence
from .lanes import LANES
from .noise import Likelihood, draw_noise


class Blocks(NamedTuple):
    """The terms of a chain's current draw.

    Attributes:
        stacks: Each block's factors, stacked, shape (blocks, rows, width).
        signs: Shape (blocks, width).
        rank: The terms in each block.
        spans: Whether a term varies along a factor's axis, shape (blocks, factors, rank). If not, it is 1 there.
    """

    stacks: Floats
    signs: Floats
    rank: int
    spans: Array


class Priors(NamedTuple):
    """The correlations that each factor's rows choose among.

    Attributes:
        edges: Factor f is the rows `edges[f]:edges[f + 1]` of the stack.
        taps: For each factor in turn, a flat table of shape (LANES, LANES, depth, depth).
        depths: For each factor.
        choices: For each block and factor, two places in its table. Each sweep draws one of them.
        scatter: That of the Wishart prior.
        extra_dof: Its degrees of freedom beyond the number of terms.
    """

    edges: Array
    taps: Floats
    depths: Array
    choices: Array
    scatter: float
    extra_dof: float


@kernel
def sweep_chain(
    blocks: Blocks,
    noise: float,
    incidence: Incidence,
    links: Array,
    likelihood: Likelihood,
    priors: Priors,
    fitted: Floats,
    nonnegative: bool,
    first_sweep: int,
    stop_sweep: int,
    rng: np.random.Generator,
) -> float:
    """Run these sweeps, in place, and return the noise variance.

    `fitted` holds each block's values at the cells, shape (blocks, cells). `incidence.values` is overwritten.
    """
    count, residuals = len(links), np.empty(len(links))
    censored = likelihood.low > -np.inf or likelihood.high < np.inf
    for sweep in range(first_sweep, stop_sweep):
        for block in range(len(fitted)):
            if len(fitted) > 1 or censored:
                for cell in range(count):
                    residuals[cell] = likelihood.latent[cell] + fitted[block, cell]
                for other in range(len(fitted)):
                    for cell in range(count):
                        residuals[cell] -= fitted[other, cell]
                for entry in range(len(incidence.values)):
                    incidence.values[entry] = residuals[incidence.cells[entry]]
            _draw_block(blocks, block, noise, incidence, likelihood.weights, priors, nonnegative, sweep % 2, rng)
            evaluate(blocks.stacks[block], blocks.signs[block], links, fitted[block])
        for cell in range(count):
            residuals[cell] = likelihood.latent[cell]
            for block in range(len(fitted)):
                residuals[cell] -= fitted[block, cell]
        noise = draw_noise(likelihood, residuals, links, priors.edges, noise, rng)
    return noise


@kernel
def _draw_block(
    blocks: Blocks,
    block: int,
    noise: float,
    incidence: Incidence,
    weights: Floats,
    priors: Priors,
    nonnegative: bool,
    which_choice: int,
    rng: np.random.Generator,
) -> None:
    """For each factor: one of its two choices of correlation, its Normal-Wishart parameters, and then its rows."""
    stack, table_start, free = blocks.stacks[block], 0, np.empty(blocks.rank, np.int64)
    for factor in range(len(priors.depths)):
        first, count, depth = (
            priors.edges[factor],
            priors.edges[factor + 1] - priors.edges[factor],
            priors.depths[factor],
        )
        size, table, rank = depth * depth, priors.taps[table_start:], int(0)  # noqa: UP018, RUF046 - no copy for 0
        table_start += size * LANES * LANES
        for term in range(blocks.rank):
            if blocks.spans[block, factor, term]:
                free[rank] = term
                rank += 1
        if rank == 0:
            continue
        columns = np.empty((count, rank))
        for row in range(count):
            for a in range(rank):
                columns[row, a] = stack[first + row, free[a]]

        candidates, taps = np.empty((depth, depth, LANES)), np.empty((depth, depth))
        other_choice = priors.choices[block, factor, 1 - which_choice]
        for lane in range(LANES):
            start = size * (other_choice * LANES + lane if which_choice else lane * LANES + other_choice)
            for tap in range(size):
                candidates.flat[tap * LANES + lane] = table[start + tap]
        means, scatters = np.empty((rank + 1, LANES)), np.empty((rank, rank, LANES))
        evidence = weigh_chains(columns, rank, candidates, priors.scatter, rank + priors.extra_dof, means, scatters)
        chosen = int(0)  # noqa: UP018, RUF046 - the cast keeps Numba from compiling a copy for the constant
        for lane in range(LANES):  # the Gumbel-max trick draws a lane by its evidence
            evidence[lane] -= np.log(rng.standard_exponential())
            chosen = lane if evidence[lane] > evidence[chosen] else chosen
        priors.choices[block, factor, which_choice] = chosen
        for tap in range(size):
            taps.flat[tap] = candidates.flat[tap * LANES + chosen]

        mean, precision = np.empty(rank), np.empty((rank, rank))
        draw_prior(means, scatters, chosen, count + rank + priors.extra_dof, rng, mean, precision)
        signs = blocks.signs[block]
        draw_rows(
            stack, signs, free, incidence, weights, 1 / noise, first, count, taps, mean, precision, nonnegative, rng
        )
