"""One tensor train of low ranks for a sum of trains and CP models."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._types import CHUNK_FLOATS, Floats


def add_trains(weights: Sequence[float], trains: Sequence[Sequence[Floats]]) -> list[Floats]:
    """Their weighted sum, exactly: the cores go along the diagonal, so the ranks add up."""
    cores = []
    for parts in zip(*trains, strict=True):
        lefts, rights = (np.cumsum([0, *(part.shape[side] for part in parts)]) for side in (0, 2))
        core = np.zeros((lefts[-1], parts[0].shape[1], rights[-1]))
        for number, part in enumerate(parts):
            core[lefts[number] : lefts[number + 1], :, rights[number] : rights[number + 1]] = part
        cores.append(core)
    cores[0] = np.tensordot(weights, cores[0], 1)[None]
    cores[-1] = cores[-1].sum(axis=2, keepdims=True)
    return cores


def round_train(cores: Sequence[Floats], tolerance: float) -> list[Floats]:
    """The lowest ranks that change the cells by a mean square of at most `tolerance` (Oseledets, 2011, algorithm 2)."""
    rounded = list(cores)
    for axis in range(len(rounded) - 1):  # orthonormal in the mean over the rows
        core, root = rounded[axis], np.sqrt(rounded[axis].shape[1])
        orthonormal, triangle = np.linalg.qr(core.reshape(-1, core.shape[2]) / root)
        rounded[axis] = root * orthonormal.reshape(*core.shape[:2], -1)
        rounded[axis + 1] = np.tensordot(triangle, rounded[axis + 1], 1)
    for axis in range(len(rounded) - 1, 0, -1):
        core, root = rounded[axis], np.sqrt(rounded[axis].shape[1])
        left, singular_values, right = np.linalg.svd(core.reshape(len(core), -1) / root, full_matrices=False)
        tails = np.cumsum(singular_values[::-1] ** 2)
        rank = max(int(np.sum(tails > tolerance / (len(rounded) - 1))), 1)
        rounded[axis] = root * right[:rank].reshape(rank, *core.shape[1:])
        rounded[axis - 1] = rounded[axis - 1] @ (left[:, :rank] * singular_values[:rank])
    return rounded


def sketch_cp(factors: Sequence[Floats], weights: Floats, rank: int, rng: np.random.Generator) -> list[Floats]:
    """A train of at most this rank, near a CP model of many terms.

    Each unfolding's columns are found from its product with a random train, which is cheap for CP terms. That is
    "randomize-then-orthogonalize" of Al Daas et al. (2023).
    """
    sketches = [np.ones((len(weights), 1))]  # each term's product with the random train over the later axes
    for factor in factors[:0:-1]:
        random = rng.standard_normal((sketches[0].shape[1], len(factor), min(rank, sketches[0].shape[1] * len(factor))))
        parts = (
            block.T @ random[:, rows].reshape(len(block), -1) for rows, block in _khatri_rao(sketches[0].T, factor)
        )
        sketch = sum(parts, np.zeros((len(weights), random.shape[2])))
        sketches.insert(0, sketch / (np.abs(sketch).max() or 1.0))
    cores, left = [], weights[None]
    for factor, sketch in zip(factors[:-1], sketches, strict=False):
        columns = [(block @ sketch).reshape(len(left), -1, sketch.shape[1]) for _, block in _khatri_rao(left, factor)]
        core = np.linalg.qr(np.concatenate(columns, axis=1).reshape(-1, sketch.shape[1]))[0]
        cores.append(core.reshape(len(left), len(factor), -1))
        parts = (cores[-1][:, rows].reshape(len(block), -1).T @ block for rows, block in _khatri_rao(left, factor))
        left = sum(parts, np.zeros((core.shape[1], len(weights))))
    return [*cores, (left @ factors[-1].T)[:, :, None]]


def _khatri_rao(left: Floats, factor: Floats) -> Iterator[tuple[slice, Floats]]:
    """The Khatri-Rao product of the two, of shape (left's rows × factor's rows, terms), a few factor rows at a time."""
    step = max(1, CHUNK_FLOATS // left.size)
    for first in range(0, len(factor), step):
        rows = slice(first, first + step)
        yield rows, (left[:, None, :] * factor[rows]).reshape(-1, left.shape[1])
