"""Cholesky solves of LANES small positive definite systems at once, one in each lane of a SIMD vector.

A matrix has shape (rank, rank, LANES), of which the lower triangle counts, and a vector (rank, LANES).
"""

from .._types import Floats
from .compiling import inlined
from .lanes import LANES, larger, load, root, splat, store

# A pivot is kept above this share of its diagonal entry, so a singular system gives a finite answer.
_MIN_PIVOT = 1e-13


@inlined
def factorize(matrix: Floats) -> None:
    """Overwrite with L, where L Lᵀ = matrix. The diagonal holds 1 / L[a, a]."""
    rank = len(matrix)
    for a in range(rank):
        for b in range(a + 1):
            value = entry = load(matrix, (a * rank + b) * LANES)
            for c in range(b):
                value -= load(matrix, (a * rank + c) * LANES) * load(matrix, (b * rank + c) * LANES)
            if b < a:
                value *= load(matrix, (b * rank + b) * LANES)
            else:
                value = splat(1.0) / root(larger(value, entry * splat(_MIN_PIVOT) + splat(1e-100)))
            store(matrix, (a * rank + b) * LANES, value)


@inlined
def solve_lower(lower: Floats, vector: Floats) -> None:
    """Overwrite with L⁻¹ vector."""
    rank = len(lower)
    for a in range(rank):
        value = load(vector, a * LANES)
        for b in range(a):
            value -= load(lower, (a * rank + b) * LANES) * load(vector, b * LANES)
        store(vector, a * LANES, value * load(lower, (a * rank + a) * LANES))


@inlined
def solve_upper(lower: Floats, vector: Floats) -> None:
    """Overwrite with L⁻ᵀ vector."""
    rank = len(lower)
    for a in range(rank - 1, -1, -1):
        value = load(vector, a * LANES)
        for b in range(a + 1, rank):
            value -= load(lower, (b * rank + a) * LANES) * load(vector, b * LANES)
        store(vector, a * LANES, value * load(lower, (a * rank + a) * LANES))
