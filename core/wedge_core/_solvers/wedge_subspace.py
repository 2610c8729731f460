"""The leading subspace that the wedges of an unfolding show."""

import numpy as np

from .._data.bundles import Bundles
from .._kernels.bundles import add_wedges
from .._kernels.lanes import aligned_zeros, padded
from .._types import Floats

# A bundle's values are divided by √(its energy + this × the median energy), so that a few cannot outweigh the rest.
TAMING = 0.2
# Products with the wedge matrix between two orthogonalisations.
_DEGREE = 6


def tamed_subspace(bundles: Bundles, values: Floats, count: int, rng: np.random.Generator, rounds: int = 4) -> Floats:
    """Orthonormal columns, shape (length, min(count, length)), near the unfolding's leading left singular vectors.

    `values` is by cell. The scaling that makes this work from few wedges also biases it: it is a start for a fit.
    """
    entries, size = tame(bundles, values)
    lowest = -float(np.bincount(bundles.rows, entries**2, bundles.length).max())
    return orthonormal(leading_vectors(bundles, entries, count, rng, lowest=lowest, rounds=rounds) * size[:, None])


def tame(bundles: Bundles, values: Floats, taming: float = TAMING) -> tuple[Floats, Floats]:
    """The bundles' entries, scaled by their bundle's energy and then divided by their row's size, and those sizes."""
    entries = values[bundles.cells]
    if entries.any():
        energy = np.add.reduceat(entries**2, bundles.starts[:-1])
        entries /= np.repeat(np.sqrt(energy + taming * np.median(energy[energy > 0]) + 1e-300), bundles.widths)
    own = np.bincount(bundles.rows, entries**2, bundles.length)
    size = np.sqrt(own + (own.mean() or 1.0))
    entries /= size[bundles.rows]
    return entries, size


def leading_vectors(
    bundles: Bundles, entries: Floats, count: int, rng: np.random.Generator, *, lowest: float, rounds: int
) -> Floats:
    """The top eigenvectors of `bundles.product`, whose eigenvalues are at least `lowest`.

    Subspace iteration with a Chebyshev filter (Zhou and Saad, 2007): a whole block costs as much as one vector.
    """
    width = min(padded(count), bundles.length)
    block = aligned_zeros(bundles.length, padded(count))
    block[:, :width] = orthonormal(rng.random((bundles.length, width)) - 0.5)
    cut, done = 0.0, 0
    while True:
        image = bundles.product(entries, block)
        if done or width == bundles.length or not lowest:
            heights, turn = np.linalg.eigh(block[:, :width].T @ image[:, :width])
            if done == rounds or width == bundles.length or not lowest:
                return np.asarray(block[:, :width] @ turn[:, ::-1][:, :count])
            cut = max(float(heights[0]), 0.0)
        block[:, :width] = orthonormal(_filter(bundles, entries, block, image, lowest, cut)[:, :width])
        done += 1


def _filter(bundles: Bundles, entries: Floats, block: Floats, image: Floats, low: float, high: float) -> Floats:
    """A Chebyshev polynomial of the matrix times `block`: small for eigenvalues in [low, high], large above."""
    centre, radius = (high + low) / 2, (high - low) / 2
    previous, current = block, (image - centre * block) / radius
    scaled = entries * np.sqrt(2 / radius)
    for _ in range(_DEGREE - 1):
        following = current * (-2 * centre / radius)
        following -= previous
        add_wedges(bundles.starts, bundles.rows, scaled, current, following)
        previous, current = current, following
    return current


def orthonormal(vectors: Floats) -> Floats:
    """Orthonormal columns whose first k span the first k given, for each k."""
    gram = vectors.T @ vectors
    size = np.sqrt(np.diag(gram))
    if size.all() and np.linalg.eigvalsh(gram / np.outer(size, size))[0] > 1e-7:  # Cholesky is faster, and safe here
        return vectors @ np.linalg.inv(np.linalg.cholesky(gram)).T
    return np.linalg.qr(vectors)[0]
