"""One factor row's least-squares problem, given all the other rows."""

from .._types import Floats
from .compiling import inlined
from .incidence import Incidence
from .lanes import AHEAD, LANES, load, prefetch, splat, store, total

# Observations whose design vectors are kept at once: a few kilobytes, within the first-level cache.
CHUNK = 96


@inlined
def add_row(
    stack: Floats,
    signs: Floats,
    intercept: float,
    incidence: Incidence,
    weights: Floats,
    irls_scale: float,
    row: int,
    rank: int,
    scratch: Floats,
    system: Floats,
) -> float:
    """Fill `system` with one row's normal equations, and return that row's Σ w r².

    With z = signs · (the product of a cell's other rows) and r = value - intercept - z·stack[row], `system[a, b]`
    becomes Σ w z[a] z[b] for b ≤ a < rank, and `system[width]` becomes Σ w r z. w is `weights` by cell or, if that is
    empty, 1 / (1 + irls_scale r²).
    `scratch` has shape (2 CHUNK, width) and `system` (width + 1, width), where width is `stack.shape[1]`.
    """
    width, other_count = stack.shape[1], incidence.others.shape[1]
    weighted = len(weights) > 0 or irls_scale > 0
    # Constants let the compiler unroll the most common cases. The casts keep Numba from compiling a copy for each.
    if width == LANES and other_count == 2 and len(weights) == 0:
        lanes, two, no, yes = int(LANES), int(2), bool(0), bool(1)  # noqa: UP018, RUF046
        if weighted:
            return _add_row(
                stack, signs, intercept, incidence, weights, irls_scale, row, rank, scratch, system, lanes, two, yes
            )
        return _add_row(stack, signs, intercept, incidence, weights, 0.0, row, rank, scratch, system, lanes, two, no)
    return _add_row(
        stack,
        signs,
        intercept,
        incidence,
        weights,
        irls_scale,
        row,
        rank,
        scratch,
        system,
        width,
        other_count,
        weighted,
    )


@inlined
def _add_row(
    stack: Floats,
    signs: Floats,
    intercept: float,
    incidence: Incidence,
    weights: Floats,
    irls_scale: float,
    row: int,
    rank: int,
    scratch: Floats,
    system: Floats,
    width: int,
    other_count: int,
    weighted: bool,
) -> float:
    starts, others, values, cells = incidence
    zero, squares, last = splat(0.0), 0.0, len(values) - 1
    for position in range(0, (width + 1) * width, LANES):
        store(system, position, zero)
    weighted_at = CHUNK * width if weighted else 0  # where in `scratch` w z is kept
    for first in range(starts[row], starts[row + 1], CHUNK):
        count = min(CHUNK, starts[row + 1] - first)
        right_side = zero  # the first tile of Σ w r z stays in a register
        for step in range(count):
            entry, fitted = first + step, zero
            for tile in range(0, width, LANES):
                z = load(signs, tile)
                for link in range(other_count):
                    z *= load(stack, others.flat[entry * other_count + link] * width + tile)
                    prefetch(stack, others.flat[min(entry + AHEAD, last) * other_count + link] * width + tile)
                store(scratch, step * width + tile, z)
                fitted += z * load(stack, row * width + tile)
            residual = values.flat[entry] - intercept - total(fitted)
            weight = 1.0
            if weighted and len(weights):
                weight = weights[cells[entry]]
                prefetch(weights, cells[min(entry + AHEAD, last)])
            elif weighted:
                weight = 1 / (1 + irls_scale * residual * residual)
            squares += weight * residual * residual
            weighted_residual = splat(weight * residual)
            right_side += weighted_residual * load(scratch, step * width)
            for tile in range(LANES, width, LANES):
                at = width * width + tile
                store(system, at, load(system, at) + weighted_residual * load(scratch, step * width + tile))
            if weighted:
                for tile in range(0, width, LANES):
                    store(
                        scratch, weighted_at + step * width + tile, splat(weight) * load(scratch, step * width + tile)
                    )
        store(system, width * width, load(system, width * width) + right_side)
        _add_products(scratch, weighted_at, count, rank, width, system)
    return squares


@inlined
def _add_products(scratch: Floats, weighted_at: int, count: int, rank: int, width: int, system: Floats) -> None:
    """Add Zᵀ W Z to the lower triangle, a square of LANES rows at a time. Eight sums hide the latency of each."""
    for a in range(0, rank, LANES):
        for tile in range(0, a + 1, LANES):
            at = a * width + tile
            s0, s1 = load(system, at), load(system, at + width)
            s2, s3 = load(system, at + 2 * width), load(system, at + 3 * width)
            s4, s5 = load(system, at + 4 * width), load(system, at + 5 * width)
            s6, s7 = load(system, at + 6 * width), load(system, at + 7 * width)
            for step in range(count):
                z, z_at = load(scratch, weighted_at + step * width + tile), step * width + a
                s0 += z * splat(scratch.flat[z_at])
                s1 += z * splat(scratch.flat[z_at + 1])
                s2 += z * splat(scratch.flat[z_at + 2])
                s3 += z * splat(scratch.flat[z_at + 3])
                s4 += z * splat(scratch.flat[z_at + 4])
                s5 += z * splat(scratch.flat[z_at + 5])
                s6 += z * splat(scratch.flat[z_at + 6])
                s7 += z * splat(scratch.flat[z_at + 7])
            for number, summed in enumerate((s0, s1, s2, s3, s4, s5, s6, s7)):
                store(system, at + number * width, summed)
