"""The Gibbs sampler's steps: a factor's rows given its prior, and the evidence for each candidate prior.

A factor's rows form a chain. With x = row - mean, the steps Σ_k taps[i, k] x[i - k] are independent and Gaussian with
the matrix `precision`. The taps (1, 0, 0) make the rows independent, and (1, -2, 1) make them as smooth as can be. With
as many taps as rows, the rows can have any covariance. Rows past the last that has taps use that one's.
"""

import numpy as np

from .._types import Array, Floats
from .cholesky import factorize
from .compiling import inlined, kernel
from .incidence import Incidence
from .lanes import LANES, load, splat, store
from .normal_equations import CHUNK, add_row


@kernel
def draw_rows(
    stack: Floats,
    signs: Floats,
    free: Array,
    incidence: Incidence,
    weights: Floats,
    noise_precision: float,
    first: int,
    count: int,
    taps: Floats,
    mean: Floats,
    precision: Floats,
    nonnegative: bool,
    rng: np.random.Generator,
) -> None:
    """Draw the `count` rows from `first` on, in place, given all other factors.

    A row is normal with the precision  noise_precision · Zᵀ W Z + the prior's. Only the columns `free[: len(mean)]`
    are drawn, which must rise.
    """
    rank, width, depth, last = len(mean), stack.shape[1], taps.shape[1], len(taps) - 1
    scratch, system = np.empty((2 * CHUNK, width)), np.empty((width + 1, width))
    matrix, right_side, offset = np.zeros((width, width)), np.zeros(width), np.empty(rank)
    steps, before = np.zeros((count, rank)), np.empty(rank)
    for i in range(count):
        for k in range(min(depth, i + 1)):
            for a in range(rank):
                steps[i, a] += taps[min(i, last), k] * (stack[first + i - k, free[a]] - mean[a])
    for i in range(count):
        add_row(stack, signs, 0.0, incidence, weights, 0.0, first + i, free[rank - 1] + 1, scratch, system)
        diagonal = 0.0
        for a in range(rank):
            offset[a], before[a] = 0.0, stack[first + i, free[a]]
        for later in range(i, min(i + depth, count)):  # the steps that this row is part of
            tap = taps[min(later, last), later - i]
            diagonal += tap * tap
            for a in range(rank):
                offset[a] += tap * steps[later, a]
        for a in range(rank):
            value = noise_precision * system[width, free[a]]
            for b in range(rank):
                value -= precision[a, b] * offset[b]
            right_side[a] = value
            for b in range(a + 1):
                matrix[b, a] = noise_precision * system[free[a], free[b]] + diagonal * precision[a, b]
        if nonnegative:
            _draw_nonnegative(matrix, right_side, rank, stack, first + i, rng)
        else:
            _eliminate(matrix, right_side, rank)
            for a in range(rank - 1, -1, -1):
                value = right_side[a] + rng.standard_normal() * np.sqrt(matrix[a, a])
                for b in range(a + 1, rank):
                    value -= matrix[a, b] * right_side[b]
                right_side[a] = value / matrix[a, a]
                stack[first + i, free[a]] += right_side[a]
        for later in range(i, min(i + depth, count)):
            for a in range(rank):
                steps[later, a] += taps[min(later, last), later - i] * (stack[first + i, free[a]] - before[a])


@inlined
def _eliminate(matrix: Floats, right_side: Floats, rank: int) -> None:
    """Gaussian elimination on the upper triangle. It leaves D Lᵀ there, where L D Lᵀ = matrix, and L⁻¹ right_side."""
    width = len(matrix)
    for a in range(rank):
        matrix[a, a] = max(matrix[a, a], 1e-12 * abs(matrix[0, 0]))
        inverse = 1 / matrix[a, a]
        for b in range(a + 1, rank):
            ratio = matrix[a, b] * inverse
            right_side[b] -= ratio * right_side[a]
            for tile in range(b // LANES * LANES, width, LANES):
                at = b * width + tile
                store(matrix, at, load(matrix, at) - splat(ratio) * load(matrix, a * width + tile))
    for a in range(rank):  # whole vectors reach below the diagonal, where nothing may pile up
        for b in range(a):
            matrix[a, b] = 0.0


@kernel
def draw_above(cut: float, rng: np.random.Generator) -> float:
    """A standard normal number, given that it is above `cut` (Robert, 1995)."""
    rate = (cut + np.sqrt(cut * cut + 4)) / 2
    for _ in range(100):
        z = rng.standard_normal() if cut < 0 else cut + rng.standard_exponential() / rate
        if z >= cut and (cut < 0 or rng.standard_exponential() >= (z - rate) ** 2 / 2):
            return float(z)
    return cut


@kernel
def _draw_nonnegative(
    matrix: Floats, right_side: Floats, rank: int, stack: Floats, row: int, rng: np.random.Generator
) -> None:
    """One entry at a time, from a normal distribution cut at zero. All columns must be free."""
    for a in range(rank):
        deviation = 1 / np.sqrt(matrix[a, a])
        centre = stack[row, a] + right_side[a] / matrix[a, a]
        change = max(centre + deviation * draw_above(-centre / deviation, rng), 0.0) - stack[row, a]
        stack[row, a] += change
        for b in range(a + 1, rank):
            right_side[b] -= matrix[a, b] * change


@kernel
def weigh_chains(
    factor: Floats, rank: int, taps: Floats, scale: float, dof: float, means: Floats, scatters: Floats
) -> Floats:
    """The log evidence of LANES chains for the rows of `factor`, under a Normal-Wishart prior on mean and precision.

    The Wishart has `dof` degrees of freedom, and the scatter `scale` times the identity.

    `taps` has shape (rows that have taps, as many taps, LANES). `means` (rank + 1, LANES) gets
    the mean's posterior mean and, last, its weight in rows. `scatters` (rank, rank, LANES) gets the Cholesky factor of
    the posterior scatter, as `factorize` leaves it.
    """
    count, steps, weight = len(factor), np.empty((rank, LANES)), splat(1.0)
    means[:], scatters[:], depth = 0.0, 0.0, len(taps)
    for i in range(count):
        last, gain = min(i, depth - 1), splat(0.0)
        for k in range(last + 1):
            gain += load(taps, (last * depth + k) * LANES)
        weight += gain * gain
        for a in range(rank):
            step = splat(0.0)
            for k in range(last + 1):
                step += load(taps, (last * depth + k) * LANES) * splat(factor[i - k, a])
            store(steps, a * LANES, step)
            store(means, a * LANES, load(means, a * LANES) + gain * step)
            for b in range(a + 1):
                at = (a * rank + b) * LANES
                store(scatters, at, load(scatters, at) + step * load(steps, b * LANES))
    for a in range(rank):
        summed = load(means, a * LANES)
        store(means, a * LANES, summed / weight)
        for b in range(a + 1):
            at = (a * rank + b) * LANES
            store(scatters, at, load(scatters, at) - summed * load(means, b * LANES) + splat(scale if a == b else 0.0))
    store(means, rank * LANES, weight)
    factorize(scatters)
    evidence = np.empty(LANES)
    for lane in range(LANES):
        evidence[lane] = -0.5 * rank * np.log(means[rank, lane])
        for i in range(min(count, depth)):
            evidence[lane] += rank * np.log(taps[i, 0, lane])
        for a in range(rank):
            evidence[lane] += (count + dof) * np.log(scatters[a, a, lane])
    return evidence


@kernel
def draw_prior(
    means: Floats, scatters: Floats, lane: int, dof: float, rng: np.random.Generator, mean: Floats, precision: Floats
) -> None:
    """Draw `precision` and `mean` from one lane of what `weigh_chains` left, by Bartlett's decomposition.

    `dof` is the posterior's: the prior's plus the rows.
    """
    rank = len(mean)
    bartlett, root, noise = np.zeros((rank, rank)), np.zeros((rank, rank)), np.empty(rank)
    for a in range(rank):
        bartlett[a, a] = np.sqrt(2 * rng.standard_gamma((dof - a) / 2))
        for b in range(a):
            bartlett[a, b] = rng.standard_normal()
    for a in range(rank - 1, -1, -1):  # root = L⁻ᵀ bartlett, and noise = bartlett⁻ᵀ normal
        noise[a] = rng.standard_normal()
        for b in range(a + 1, rank):
            noise[a] -= bartlett[b, a] * noise[b]
            for c in range(rank):
                root[a, c] -= scatters[b, a, lane] * root[b, c]
        noise[a] /= bartlett[a, a]
        for c in range(rank):
            root[a, c] = (root[a, c] + bartlett[a, c]) * scatters[a, a, lane]
    for a in range(rank):
        shift = noise[a] / scatters[a, a, lane]
        for b in range(a):
            shift += scatters[a, b, lane] * noise[b]
        mean[a] = means[a, lane] + shift / np.sqrt(means[rank, lane])
        for b in range(rank):
            value = 0.0
            for c in range(rank):
                value += root[a, c] * root[b, c]
            precision[a, b] = value
