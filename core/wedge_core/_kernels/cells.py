"""Passes over the observed cells of a CP model: its values, and products with its Jacobian J.

`stack` holds the factors one below the other, padded to a multiple of LANES columns, and `signs` each term's sign.
`links[e]` is cell e's rows in the stack. A tile is LANES columns, which fill one SIMD vector.
"""

import numpy as np

from .._types import Array, Floats
from .compiling import inlined, kernel
from .lanes import AHEAD, LANES, load, prefetch, splat, store, total


@kernel
def evaluate(stack: Floats, signs: Floats, links: Array, out: Floats) -> None:
    """out[e] = Σ_a signs[a] Π_m stack[links[e, m], a]."""
    width = stack.shape[1]
    for cell in range(len(links)):
        value, ahead = splat(0.0), min(cell + AHEAD, len(links) - 1)
        for tile in range(0, width, LANES):
            product = load(signs, tile)
            for axis in range(links.shape[1]):
                product *= load(stack, links[cell, axis] * width + tile)
                prefetch(stack, links[ahead, axis] * width + tile)
            value += product
        out[cell] = total(value)


@kernel
def add_curvature(
    stack: Floats, signs: Floats, links: Array, weights: Floats, direction: Floats, shift: float, out: Floats
) -> float:
    """Add Jᵀ t to `out` and return Σ t, where t = w (J direction + shift). `weights` may be empty for ones.

    `direction` and `out` are shaped like `stack`. A row of J is the product of the rows before an axis and after it.
    """
    order, width = links.shape[1], stack.shape[1]
    if order == 3 and width == LANES:  # the most common case, kept in registers
        return _curvature_of_three(stack, signs, links, weights, direction, shift, out)
    prefix, summed = np.empty((order, width)), 0.0
    for cell in range(len(links)):
        change = splat(0.0)
        for tile in range(0, width, LANES):
            product, derivative = load(signs, tile), splat(0.0)
            for axis in range(order):
                at = links[cell, axis] * width + tile
                store(prefix, axis * width + tile, product)
                derivative = derivative * load(stack, at) + product * load(direction, at)
                product *= load(stack, at)
            change += derivative
        weighted_change = (total(change) + shift) * (weights[cell] if len(weights) else 1.0)
        summed += weighted_change
        for tile in range(0, width, LANES):
            suffix = splat(weighted_change)
            for axis in range(order - 1, -1, -1):
                at = links[cell, axis] * width + tile
                store(out, at, load(out, at) + suffix * load(prefix, axis * width + tile))
                suffix *= load(stack, at)
    return summed


@inlined
def _curvature_of_three(
    stack: Floats, signs: Floats, links: Array, weights: Floats, direction: Floats, shift: float, out: Floats
) -> float:
    sign, summed = load(signs, 0), 0.0
    for cell in range(len(links)):
        i, j, k = links[cell, 0] * LANES, links[cell, 1] * LANES, links[cell, 2] * LANES
        for axis in range(1, 3):  # the cells are sorted by their first row
            at = links[min(cell + AHEAD, len(links) - 1), axis] * LANES
            prefetch(stack, at)
            prefetch(direction, at)
            prefetch(out, at)
        u, v, w = load(stack, i) * sign, load(stack, j), load(stack, k)
        vw, uw, uv = v * w * sign, u * w, u * v
        change = total(vw * load(direction, i) + uw * load(direction, j) + uv * load(direction, k))
        weighted_change = (change + shift) * (weights[cell] if len(weights) else 1.0)
        summed += weighted_change
        store(out, i, load(out, i) + splat(weighted_change) * vw)
        store(out, j, load(out, j) + splat(weighted_change) * uw)
        store(out, k, load(out, k) + splat(weighted_change) * uv)
    return summed


@kernel
def add_core(bases: Floats, rank: int, links: Array, values: Floats, core: Floats) -> None:
    """Add Σ_e values[e] ⊗_m bases[links[e, m]] to `core`, of shape (rank, rank^(order - 2), LANES).

    `bases` has LANES columns. Cells that follow each other in one row of the first axis share that axis's product.
    """
    order, inner = links.shape[1], core.shape[1]
    partial, product = np.zeros((inner, LANES)), np.empty(inner)
    for cell in range(len(links)):
        for axis in range(1, order):
            prefetch(bases, links[min(cell + AHEAD, len(links) - 1), axis] * LANES)
        product[0], size = values[cell], 1
        for axis in range(1, order - 2):
            for old in range(size - 1, -1, -1):
                value = product[old]
                for a in range(rank):
                    product[old * rank + a] = value * bases[links[cell, axis], a]
            size *= rank
        last = load(bases, links[cell, order - 1] * LANES)
        if order == 2:
            store(partial, 0, load(partial, 0) + splat(product[0]) * last)
        else:
            for old in range(size):
                scaled = splat(product[old]) * last
                for a in range(rank):
                    at = (old * rank + a) * LANES
                    store(partial, at, load(partial, at) + splat(bases[links[cell, order - 2], a]) * scaled)
        if cell + 1 == len(links) or links[cell + 1, 0] != links[cell, 0]:
            for at in range(0, inner * LANES, LANES):
                for a in range(rank):
                    to = a * inner * LANES + at
                    store(core, to, load(core, to) + splat(bases[links[cell, 0], a]) * load(partial, at))
                store(partial, at, splat(0.0))
