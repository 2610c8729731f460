"""The Gibbs sampler's steps for the noise: censored values, Student's t, and a noise variance for each row.

Cell e has the noise variance  noise / weights[e],  with  weights[e] = precisions[e] · mixing[e] · Π_axis λ[its row].
"""

import math
from typing import NamedTuple

import numpy as np

from .._types import Array, Floats
from .compiling import kernel
from .gibbs import draw_above

# Keeps the rows' equations well conditioned where the values have no noise.
_MIN_NOISE = 1e-10
# Each factor's λ follow Gamma(ν / 2, ν / 2), with ν drawn from these, on the evidence of at most so many rows.
_DEGREES_OF_FREEDOM, _EVIDENCE_ROWS = (1.0, 2.0, 4.0, 8.0, 16.0, 50.0, 200.0, 5000.0), 400


class Likelihood(NamedTuple):
    """How values come from a model's. An empty array stands for ones.

    Attributes:
        values: As measured, after the warp.
        latent: The same, with each censored value drawn from beyond its limit.
        low: A value at or below this is censored.
        high: Likewise from above. If it equals `low`, only signs are known, and the noise stays as it is.
        tails: The degrees of freedom of Student's t, or 0 for Gaussian noise.
        precisions: Known for each cell.
        row_precisions: λ, for each row of the stack.
        weights: The current product of all these.
    """

    values: Floats
    latent: Floats
    low: float
    high: float
    tails: float
    precisions: Floats
    row_precisions: Floats
    weights: Floats


@kernel
def draw_noise(
    likelihood: Likelihood, residuals: Floats, links: Array, edges: Array, noise: float, rng: np.random.Generator
) -> float:
    """Draw `latent`, `row_precisions` and `weights` in place, given the `residuals` latent - fitted.

    Returns a draw of the noise variance.
    """
    weights, row_precisions, count = likelihood.weights, likelihood.row_precisions, len(residuals)
    for cell in range(count):
        value = likelihood.values[cell]
        if value <= likelihood.low or value >= likelihood.high:
            side, limit = (1.0, likelihood.high) if value >= likelihood.high else (-1.0, likelihood.low)
            deviation = np.sqrt(noise / (weights[cell] if len(weights) else 1.0))
            fitted = likelihood.latent[cell] - residuals[cell]
            residuals[cell] = side * deviation * draw_above(side * (limit - fitted) / deviation, rng)
            likelihood.latent[cell] = fitted + residuals[cell]
    if likelihood.tails:  # a scale mixture of normals
        for cell in range(count):
            precision = likelihood.precisions[cell] if len(likelihood.precisions) else 1.0
            for axis in range(links.shape[1] if len(row_precisions) else 0):
                precision *= row_precisions[links[cell, axis]]
            gamma = 2 * rng.standard_gamma((likelihood.tails + 1) / 2)
            weights[cell] = precision * gamma / (likelihood.tails + precision * residuals[cell] ** 2 / noise)
    for axis in range(links.shape[1] if len(row_precisions) else 0):
        first, stop = edges[axis], edges[axis + 1]
        squares, counts = np.zeros(stop), np.zeros(stop)
        for cell in range(count):
            squares[links[cell, axis]] += weights[cell] * residuals[cell] ** 2
            counts[links[cell, axis]] += 1
        for row in range(first, stop):
            squares[row] /= noise * row_precisions[row]
        dof = _draw_degrees_of_freedom(squares[first:], counts[first:], rng)
        for row in range(first, stop):  # from here on, `squares` holds each λ's change
            drawn = 2 * rng.standard_gamma((dof + counts[row]) / 2) / (dof + squares[row])
            squares[row], row_precisions[row] = drawn / row_precisions[row], drawn
        for cell in range(count):
            weights[cell] *= squares[links[cell, axis]]
    if likelihood.low == likelihood.high:
        return noise
    total = 0.0
    for cell in range(count):
        total += residuals[cell] ** 2 * (weights[cell] if len(weights) else 1.0)
    return float(max(total / 2 / rng.standard_gamma(count / 2), _MIN_NOISE))


@kernel
def _draw_degrees_of_freedom(squares: Floats, counts: Floats, rng: np.random.Generator) -> float:
    """ν, with λ integrated out, from each row's Σ standardised residual² and its number of cells."""
    best, best_score = 0.0, -np.inf  # the Gumbel-max trick draws one by its evidence
    for dof in _DEGREES_OF_FREEDOM:
        score, normaliser = -np.log(rng.standard_exponential()), dof / 2 * np.log(dof) - math.lgamma(dof / 2)
        for row in range(0, len(counts), 1 + len(counts) // _EVIDENCE_ROWS):
            shape = (dof + counts[row]) / 2
            score += normaliser + math.lgamma(shape) - shape * np.log(dof + squares[row])
        if score > best_score:
            best, best_score = dof, score
    return best
