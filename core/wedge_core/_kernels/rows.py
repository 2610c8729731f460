"""Ridge regression for a range of factor rows: the step of ALS, and the preconditioner of Gauss-Newton."""

import numpy as np

from .._types import Floats
from .cholesky import factorize, solve_lower, solve_upper
from .compiling import inlined, kernel
from .incidence import Incidence
from .lanes import LANES, larger, load, splat, store
from .normal_equations import CHUNK, add_row

# Passes of coordinate descent on a nonnegative row. It starts from the last sweep's answer, so few are needed.
_NNLS_PASSES = 12
# Keeps a step finite where nearly parallel terms make a row's matrix singular to rounding. It moves no fixed point.
_DAMPING = 1e-13


@kernel
def solve_rows(
    stack: Floats,
    signs: Floats,
    intercept: float,
    incidence: Incidence,
    weights: Floats,
    irls_scale: float,
    ridge: Floats,
    first: int,
    stop: int,
    nonnegative: bool,
    out: Floats,
    inverses: Floats,
) -> float:
    """Solve rows `first:stop` of `stack` for fixed other rows, and return their Σ w r² from before.

    Each row x minimises Σ w r² + Σ_a ridge[a] x[a]², and goes to the same row of `out`, which may be `stack` if no two
    of the rows share a cell. If `inverses` (rows, rank, width) is not empty, it gets the inverse of each row's matrix,
    and `out` gets the right-hand side, which is minus half the gradient, instead of the solution.
    The other arguments are those of `add_row`. LANES rows are solved at once, one in each lane of a SIMD vector.
    """
    rank, width = len(ridge), stack.shape[1]
    scratch, system = np.empty((2 * CHUNK, width)), np.empty((width + 1, width))
    matrix, vector, current = np.zeros((rank, rank, LANES)), np.zeros((rank, LANES)), np.zeros((rank, LANES))
    squares = 0.0
    for base in range(first, stop, LANES):
        lanes = min(LANES, stop - base)
        for lane in range(lanes):
            squares += add_row(
                stack, signs, intercept, incidence, weights, irls_scale, base + lane, rank, scratch, system
            )
            for a in range(rank):
                for b in range(a):
                    matrix[a, b, lane] = system[a, b]
                matrix[a, a, lane] = system[a, a] * (1 + _DAMPING) + ridge[a]
                current[a, lane] = stack[base + lane, a]
                vector[a, lane] = system[width, a] - ridge[a] * current[a, lane]
        if len(inverses):
            _write(vector, out, base, lanes)
            _invert(matrix, vector, inverses, base, lanes)
        else:
            if nonnegative:
                _coordinate_descent(matrix, vector, current)
            else:
                _solve(matrix, vector, current)
            _write(current, out, base, lanes)
    return squares


@inlined
def _write(vector: Floats, out: Floats, base: int, lanes: int) -> None:
    for lane in range(lanes):
        for a in range(len(vector)):
            out[base + lane, a] = vector[a, lane]


@inlined
def _solve(matrix: Floats, vector: Floats, current: Floats) -> None:
    """current += matrix⁻¹ vector, by Cholesky. `matrix` and `vector` are overwritten."""
    factorize(matrix)
    solve_lower(matrix, vector)
    solve_upper(matrix, vector)
    for at in range(0, len(vector) * LANES, LANES):
        store(current, at, load(current, at) + load(vector, at))


@inlined
def _coordinate_descent(matrix: Floats, vector: Floats, current: Floats) -> None:
    """Nonnegative least squares: x[a] ← max(0, x[a] + vector[a] / matrix[a, a]), keeping `vector` up to date."""
    rank = len(matrix)
    for _ in range(_NNLS_PASSES):
        for a in range(rank):
            old = load(current, a * LANES)
            curvature = load(matrix, (a * rank + a) * LANES) + splat(1e-100)
            new = larger(old + load(vector, a * LANES) / curvature, splat(0.0))
            store(current, a * LANES, new)
            for b in range(rank):
                entry = load(matrix, (max(a, b) * rank + min(a, b)) * LANES)
                store(vector, b * LANES, load(vector, b * LANES) - entry * (new - old))


@inlined
def _invert(matrix: Floats, vector: Floats, inverses: Floats, base: int, lanes: int) -> None:
    factorize(matrix)
    for column in range(len(matrix)):
        for a in range(len(matrix)):
            store(vector, a * LANES, splat(1.0 if a == column else 0.0))
        solve_lower(matrix, vector)
        solve_upper(matrix, vector)
        for lane in range(lanes):
            for a in range(len(matrix)):
                inverses[base + lane, column, a] = vector[a, lane]


@kernel
def multiply_rows(matrices: Floats, vectors: Floats, out: Floats) -> None:
    """out[row] = vectors[row, :rank] @ matrices[row], for matrices of shape (rows, rank, width)."""
    rows, rank, width = matrices.shape
    for row in range(rows):
        for tile in range(0, width, LANES):
            value = splat(0.0)
            for a in range(rank):
                value += splat(vectors[row, a]) * load(matrices, (row * rank + a) * width + tile)
            store(out, row * width + tile, value)
