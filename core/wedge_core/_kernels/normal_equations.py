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
    level: float,
    incidence: Incidence,
    weights: Floats,
    softness: float,
    row: int,
    rank: int,
    scratch: Floats,
    system: Floats,
) -> float:
    """Fill `system` with one row's normal equations, and return that row's Σ w r².

    With z = signs · (the product of a cell's other rows) and r = value - level - z·stack[row], `system[a, b]` becomes
    Σ w z[a] z[b] for b ≤ a < rank, and `system[width]` becomes Σ w r z. w is `weights` by cell or, if that is empty,
    1 / (1 + softness r²).
    `scratch` has shape (2 CHUNK, width) and `system` (width + 1, width), where width is `stack.shape[1]`.
    """
    width, links = stack.shape[1], incidence.others.shape[1]
    uneven = len(weights) > 0 or softness > 0
    # Constants let the compiler unroll the most common cases. The casts keep Numba from compiling a copy for each.
    if width == LANES and links == 2 and len(weights) == 0:
        lanes, two, no, yes = int(LANES), int(2), bool(0), bool(1)  # noqa: UP018, RUF046
        if uneven:
            return _add_row(
                stack, signs, level, incidence, weights, softness, row, rank, scratch, system, lanes, two, yes
            )
        return _add_row(stack, signs, level, incidence, weights, 0.0, row, rank, scratch, system, lanes, two, no)
    return _add_row(stack, signs, level, incidence, weights, softness, row, rank, scratch, system, width, links, uneven)


@inlined
def _add_row(
    stack: Floats,
    signs: Floats,
    level: float,
    incidence: Incidence,
    weights: Floats,
    softness: float,
    row: int,
    rank: int,
    scratch: Floats,
    system: Floats,
    width: int,
    links: int,
    weighted: bool,
) -> float:
    starts, others, values, cells = incidence
    zero, squares, last = splat(0.0), 0.0, len(values) - 1
    for position in range(0, (width + 1) * width, LANES):
        store(system, position, zero)
    copy = CHUNK * width if weighted else 0  # where w z is kept
    for first in range(starts[row], starts[row + 1], CHUNK):
        count = min(CHUNK, starts[row + 1] - first)
        head = zero
        for step in range(count):
            entry, fitted = first + step, zero
            for tile in range(0, width, LANES):
                z = load(signs, tile)
                for link in range(links):
                    z *= load(stack, others.flat[entry * links + link] * width + tile)
                    prefetch(stack, others.flat[min(entry + AHEAD, last) * links + link] * width + tile)
                store(scratch, step * width + tile, z)
                fitted += z * load(stack, row * width + tile)
            residual = values.flat[entry] - level - total(fitted)
            weight = 1.0
            if weighted:
                weight = weights[cells[entry]] if len(weights) else 1 / (1 + softness * residual * residual)
            squares += weight * residual * residual
            pull = splat(weight * residual)
            head += pull * load(scratch, step * width)
            for tile in range(LANES, width, LANES):
                at = width * width + tile
                store(system, at, load(system, at) + pull * load(scratch, step * width + tile))
            if weighted:
                for tile in range(0, width, LANES):
                    store(scratch, copy + step * width + tile, splat(weight) * load(scratch, step * width + tile))
        store(system, width * width, load(system, width * width) + head)
        _add_products(scratch, copy, count, rank, width, system)
    return squares


@inlined
def _add_products(scratch: Floats, copy: int, count: int, rank: int, width: int, system: Floats) -> None:
    """Add Zᵀ W Z to the lower triangle, four rows of one vector at a time, in registers."""
    for a in range(0, rank, 4):
        for tile in range(0, a + 1, LANES):
            at = a * width + tile
            first, second = load(system, at), load(system, at + width)
            third, fourth = load(system, at + 2 * width), load(system, at + 3 * width)
            for step in range(count):
                z, own = load(scratch, copy + step * width + tile), step * width + a
                first += z * splat(scratch.flat[own])
                second += z * splat(scratch.flat[own + 1])
                third += z * splat(scratch.flat[own + 2])
                fourth += z * splat(scratch.flat[own + 3])
            store(system, at, first)
            store(system, at + width, second)
            store(system, at + 2 * width, third)
            store(system, at + 3 * width, fourth)
