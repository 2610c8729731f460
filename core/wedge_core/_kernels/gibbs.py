"""The Gibbs sampler's steps: a factor's rows given its prior, and the evidence for each candidate prior.

A factor's rows form an autoregressive process. With x = row - mean, its innovations Σ_k taps[i, k] x[i - k] are
independent and Gaussian with the matrix `precision`. The taps (1, 0, 0) make the rows independent, and (1, -2, 1) make
them a second-order random walk. With as many taps as rows, the rows can have any covariance. Rows beyond `len(taps)`
use the last taps. The code calls the innovations `steps`.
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
    # The prior, spread over whole vectors. It is zero in the columns that are not drawn.
    is_free, wide_mean, wide_precision = np.zeros(width), np.zeros(width), np.zeros((width, width))
    for a in range(rank):
        is_free[free[a]], wide_mean[free[a]] = 1.0, mean[a]
        for b in range(rank):
            wide_precision[free[a], free[b]] = precision[a, b]
    steps, offset, change = np.zeros((count, width)), np.empty(width), np.empty(width)
    multipliers = np.empty((width, width))
    for i in range(count):
        for tile in range(0, width, LANES):
            step = splat(0.0)
            for k in range(min(depth, i + 1)):
                deviation = load(stack, (first + i - k) * width + tile) - load(wide_mean, tile)
                step += splat(taps[min(i, last), k]) * deviation
            store(steps, i * width + tile, step)
    for i in range(count):
        add_row(stack, signs, 0.0, incidence, weights, 0.0, first + i, free[rank - 1] + 1, scratch, system)
        diagonal, stop = 0.0, min(i + depth, count)  # the row is part of the steps from i to `stop`
        for later in range(i, stop):
            diagonal += taps[min(later, last), later - i] ** 2
        for tile in range(0, width, LANES):
            summed = splat(0.0)
            for later in range(i, stop):
                summed += splat(taps[min(later, last), later - i]) * load(steps, later * width + tile)
            store(offset, tile, summed)
            store(change, tile, splat(0.0))
        for tile in range(0, width, LANES):  # `system` becomes that of the posterior, for the row's change
            likelihood = splat(noise_precision) * load(is_free, tile)
            right_side = likelihood * load(system, width * width + tile)
            for a in range(rank):
                at = free[a] * width + tile
                right_side -= splat(offset[free[a]]) * load(wide_precision, at)
                store(system, at, likelihood * load(system, at) + splat(diagonal) * load(wide_precision, at))
            store(system, width * width + tile, right_side)
        if nonnegative:
            _draw_nonnegative(system, rank, stack[first + i], change, rng)
        else:
            _eliminate(system, free, rank, multipliers)
            for a in range(rank):  # the change is L⁻ᵀ D⁻¹ (L⁻¹ right side + √D · standard normal numbers)
                column = free[a]
                pivot = system[column, column]
                value = (system[width, column] + rng.standard_normal() * np.sqrt(pivot)) / pivot
                for b in range(column):
                    value -= multipliers[column, b] * change[b]
                change[column] = value
        for tile in range(0, width, LANES):
            at = (first + i) * width + tile
            store(stack, at, load(stack, at) + load(change, tile))
            for later in range(i, stop):
                at = later * width + tile
                store(steps, at, load(steps, at) + splat(taps[min(later, last), later - i]) * load(change, tile))


@inlined
def _eliminate(system: Floats, free: Array, rank: int, multipliers: Floats) -> None:
    """Gaussian elimination on the lower triangle, from the last free column to the first.

    With matrix = L D Lᵀ for an upper triangular L, it leaves Lᵀ in `multipliers`, D on the diagonal, and L⁻¹ right side
    in the last row.
    """
    width = system.shape[1]
    for a in range(rank - 1, -1, -1):
        row, least_pivot = free[a], 1e-12 * system[free[a], free[a]]
        for tile in range(row // LANES * LANES, -1, -LANES):
            reduced = load(system, row * width + tile)
            for b in range(rank - 1, a, -1):
                reduced -= splat(multipliers[free[b], row]) * load(system, free[b] * width + tile)
            store(system, row * width + tile, reduced)
        pivot = max(system[row, row], least_pivot)
        inverse, right_side = splat(1 / pivot), system[width, row]
        for tile in range(0, row + 1, LANES):
            store(multipliers, row * width + tile, inverse * load(system, row * width + tile))
        system[row, row] = pivot
        for b in range(row):
            system[width, b] -= multipliers[row, b] * right_side


@kernel
def draw_above(cut: float, rng: np.random.Generator) -> float:
    """A standard normal number truncated to lie above `cut`, by rejection sampling (Robert, 1995)."""
    rate = (cut + np.sqrt(cut * cut + 4)) / 2
    for _ in range(100):
        z = rng.standard_normal() if cut < 0 else cut + rng.standard_exponential() / rate
        if z >= cut and (cut < 0 or rng.standard_exponential() >= (z - rate) ** 2 / 2):
            return float(z)
    return cut


@kernel
def _draw_nonnegative(system: Floats, rank: int, row: Floats, change: Floats, rng: np.random.Generator) -> None:
    """The change of one entry at a time, from a normal distribution cut at zero. All columns must be free."""
    for a in range(rank):
        right_side = system[-1, a]
        for b in range(a):
            right_side -= system[a, b] * change[b]
        deviation, centre = 1 / np.sqrt(system[a, a]), row[a] + right_side / system[a, a]
        change[a] = max(centre + deviation * draw_above(-centre / deviation, rng), 0.0) - row[a]


@kernel
def weigh_chains(
    factor: Floats, rank: int, taps: Floats, scale: float, dof: float, means: Floats, scatters: Floats
) -> Floats:
    """The log evidence of LANES choices of taps for the rows of `factor`, under a Normal-Wishart prior.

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
