"""The leading subspace that the wedges of an unfolding show.

For the unfolding A, with zeros where nothing is measured, the wedge matrix is A Aᵀ without its diagonal. Its leading
eigenvectors estimate the tensor's left singular vectors along that axis.
"""

import numpy as np

from .._data.bundles import Bundles
from .._kernels.bundles import add_wedges
from .._kernels.lanes import aligned_zeros, padded
from .._types import Floats

#: A bundle's values are divided by √(its energy + this × the median energy), so that a few cannot outweigh the rest.
ENERGY_REGULARISATION = 0.2
# The degree of the Chebyshev filter: products with the wedge matrix between two orthogonalisations.
_DEGREE = 6
# How often the filter is applied, at most.
_ROUNDS = 4
# A Ritz vector has converged at this sine of its angle to the eigenvector, whose sampling error is larger anyway.
_MAX_SINE = 0.35
# Cholesky QR is faster than Householder's, and safe while the scaled Gram matrix has no smaller eigenvalue than this.
_MIN_GRAM_EIGENVALUE = 1e-7


def normalised_subspace(
    bundles: Bundles, values: Floats, count: int, rng: np.random.Generator, needed: int | None = None
) -> Floats:
    """Orthonormal columns, shape (length, min(count, length)), near the unfolding's leading left singular vectors.

    `values` has shape (observations,). The normalisation that makes this work from few wedges also biases it: it is a
    start for a fit. If only the first `needed` columns matter, the iteration ends once those have converged.
    """
    entries, row_scales = normalise_unfolding(bundles, values)
    return orthonormal(_leading_eigenvectors(bundles, entries, count, rng, needed) * row_scales[:, None])


def normalise_unfolding(
    bundles: Bundles, values: Floats, regularisation: float = ENERGY_REGULARISATION
) -> tuple[Floats, Floats]:
    """Normalise the unfolding's columns and then its rows, as regularised spectral clustering does with degrees.

    An energy is a sum of squares. Each column is divided by √(its energy + `regularisation` × the median energy), and
    each row by its scale, √(its energy + the mean energy).

    Returns the entries, shape (len(bundles.rows),), and the row scales, shape (length,).
    """
    entries = values.take(bundles.cells)
    if (squares := entries**2).any():  # a tiny residual's square is zero
        energy = np.add.reduceat(squares, bundles.starts[:-1])
        entries /= np.repeat(np.sqrt(energy + regularisation * np.median(energy[energy > 0]) + 1e-300), bundles.widths)
    row_energy = np.bincount(bundles.rows, entries**2, bundles.length)
    row_scales = np.sqrt(row_energy + (row_energy.mean() or 1.0))
    entries /= row_scales.take(bundles.rows)
    return entries, row_scales


def _leading_eigenvectors(
    bundles: Bundles, entries: Floats, count: int, rng: np.random.Generator, needed: int | None
) -> Floats:
    """Of the wedge matrix, by subspace iteration with a Chebyshev filter (Zhou and Saad, 2007).

    The kernel multiplies a whole block of padded columns for the cost of one vector.
    """
    # A Aᵀ has no negative eigenvalue, so none is below minus the largest entry of the diagonal that was removed.
    lower_bound = -float(np.bincount(bundles.rows, entries**2, bundles.length).max())
    width = min(padded(count), bundles.length)
    block = aligned_zeros(bundles.length, padded(count))
    block[:, :width] = orthonormal(rng.random((bundles.length, width)) - 0.5)
    product = bundles.product(entries, block)

    needs_iteration = width < bundles.length and lower_bound != 0
    cutoff, ritz_vectors = 0.0, None
    for _ in range(_ROUNDS if needs_iteration else 0):
        filtered = _chebyshev_filter(bundles, entries, block, product, lower_bound, cutoff)
        block[:, :width] = orthonormal(filtered[:, :width])
        product = bundles.product(entries, block)
        ritz_values, ritz_vectors = np.linalg.eigh(block[:, :width].T @ product[:, :width])
        cutoff = max(float(ritz_values[0]), 0.0)
        # ‖Z v - θ v‖² = ‖Z v‖² - θ² for a Ritz pair. Over the gap, that residual bounds the sine of v's error.
        squared_norms = np.sum(ritz_vectors * (product[:, :width].T @ product[:, :width] @ ritz_vectors), axis=0)
        converged = squared_norms - ritz_values**2 < (_MAX_SINE * (ritz_values - cutoff)) ** 2
        if needed and converged[-needed:].all():
            break
    if ritz_vectors is None:
        ritz_vectors = np.linalg.eigh(block[:, :width].T @ product[:, :width])[1]
    return np.asarray(block[:, :width] @ ritz_vectors[:, ::-1][:, :count])


def _chebyshev_filter(
    bundles: Bundles, entries: Floats, block: Floats, product: Floats, low: float, high: float
) -> Floats:
    """T(X) @ block, for a Chebyshev polynomial T that is small at eigenvalues in [low, high], and large above.

    X = (Z - centre) / radius for the wedge matrix Z, `product` is Z @ block, and T_{k+1} = 2 X T_k - T_{k-1}.
    """
    centre, radius = (high + low) / 2, (high - low) / 2
    previous, current = block, (product - centre * block) / radius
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
    norms = np.sqrt(np.diag(gram))
    if norms.all() and np.linalg.eigvalsh(gram / np.outer(norms, norms))[0] > _MIN_GRAM_EIGENVALUE:
        return vectors @ np.linalg.inv(np.linalg.cholesky(gram)).T
    return np.linalg.qr(vectors)[0]
