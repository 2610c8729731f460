"""Wedges found in the data, and the leading subspace that they show.

Any cells that share a column of an unfolding form a bundle, whichever plan they came from.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._cells import group_cells
from .._kernels.bundles import add_wedges
from .._kernels.lanes import aligned_zeros, padded
from .._kernels.threads import each
from .._observations import Observations
from .._types import Array, Floats, Ints, Mask

# A bundle's values are divided by √(its energy + this × the median energy), so that a few cannot outweigh the rest.
TAMING = 0.2
# Products with the wedge matrix between two orthogonalisations.
_DEGREE = 6


@dataclass(frozen=True)
class Bundles:
    """The columns of one unfolding that hold two or more observations.

    Bundle b is the entries `starts[b]:starts[b + 1]`. Entry e is cell `cells[e]`, in row `rows[e]` of `length`.
    """

    length: int
    starts: Ints
    rows: Array
    cells: Array

    @classmethod
    def find(cls, data: Observations, mode: int) -> Self:
        """In a symmetric tensor, a cell lies in one column for each of its distinct indices."""
        positions, cells = data.positions, np.arange(len(data), dtype=np.uint32)
        if data.symmetric:
            new = [cells, *(cells[positions[:, a] != positions[:, a - 1]] for a in range(1, data.order))]
            columns = np.concatenate([np.delete(positions[own], a, axis=1) for a, own in enumerate(new)])
            rows = np.concatenate([positions[own, a] for a, own in enumerate(new)])
            cells = np.concatenate(new)
        else:
            columns, rows = np.delete(positions, mode, axis=1), positions[:, mode]
        order, starts = group_cells(columns)
        widths = np.diff(starts)
        shared = order[np.repeat(widths > 1, widths)]
        starts = np.concatenate([[0], np.cumsum(widths[widths > 1])])
        return cls(data.lengths[mode], starts, rows[shared].astype(np.uint32), cells[shared])

    @classmethod
    def find_all(cls, data: Observations) -> list[Self]:
        """The bundles along each axis; in a symmetric tensor, along one."""
        found: dict[int, Self] = {}
        modes = range(1 if data.symmetric else data.order)
        each(lambda mode: found.update({mode: cls.find(data, mode)}), [(mode,) for mode in modes], 20 * len(data))
        return [found[mode] for mode in modes]

    def select(self, keep: Mask) -> Self:
        """The bundles of `data.select(keep)`."""
        kept = keep[self.cells]
        starts, rows, cells = self.starts, self.rows, self.cells
        if not kept.all():
            starts, rows, cells = np.unique(np.concatenate([[0], np.cumsum(kept)])[starts]), rows[kept], cells[kept]
        return type(self)(self.length, starts, rows, (np.cumsum(keep, dtype=np.uint32) - np.uint32(1))[cells])

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def widths(self) -> Ints:
        return np.diff(self.starts)

    def product(self, entries: Floats, vectors: Floats) -> Floats:
        """(A Aᵀ without its diagonal) @ vectors, for the matrix A of `entries`. `vectors` has padded columns."""
        out = aligned_zeros(*vectors.shape)
        add_wedges(self.starts, self.rows, entries, vectors, out)
        return out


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
