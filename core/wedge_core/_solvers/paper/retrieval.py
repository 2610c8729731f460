"""From the subspace to a first guess at each CP factor.

Cai, Li, Poor and Chen, "Nonconvex Low-Rank Tensor Completion from Noisy Data", Algorithm 3.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from ..._data.observations import Observations
from ..._errors import SolverError
from ..._types import Floats
from .eigenpairs import top_eigenpairs

# Candidates whose cosine with a chosen one exceeds 1 minus this are the same factor again.
_PRUNING_THRESHOLD = 0.4


class Candidate(NamedTuple):
    """A unit vector u, its weight λ = ⟨T̃ / q, u⊗u⊗u⟩ ≥ 0, and the spectral gap that says how far to trust it."""

    direction: Floats
    weight: float
    gap: float


def retrieve(sample: Observations, q: float, theta: Floats, rng: np.random.Generator) -> Candidate:
    """The top left singular vector of M = T̃ ×₃ θ / q.

    T̃ holds the `sample`, whose cells were drawn with probability q, and zeros elsewhere. θ has shape (length,).
    """
    i, j, k = sample.positions.T
    matrix = aslinearoperator(sparse.csr_array((sample.values * theta[k] / q, (i, j)), shape=(len(theta),) * 2))
    eigenvalues, vectors = top_eigenpairs(matrix @ matrix.T, 2, rng)
    first, second = np.sqrt(np.append(eigenvalues, 0).clip(0))[:2]
    u = vectors[:, 0]
    weight = float(sample.values @ (u[i] * u[j] * u[k])) / q
    return Candidate(u if weight >= 0 else -u, abs(weight), float(first - second))


def prune(candidates: Sequence[Candidate], rank: int) -> list[Candidate]:
    """`rank` times: take the candidate with the largest gap, and discard those that point the same way."""
    chosen: list[Candidate] = []
    while len(chosen) < rank and candidates:
        best = max(candidates, key=lambda candidate: candidate.gap)
        chosen.append(best)
        candidates = [other for other in candidates if abs(other.direction @ best.direction) <= 1 - _PRUNING_THRESHOLD]
    if len(chosen) < rank:
        raise SolverError(
            f"The paper's retrieval found only {len(chosen)} of {rank} distinct factors: the rank is lower, or some "
            'factors are weak or nearly parallel. Give a lower rank, or use the variant "robust".'
        )
    return chosen
