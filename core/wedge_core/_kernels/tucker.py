"""Passes over the observed cells of a Tucker model.

`stack` holds the factors one below the other, and `links[e]` is cell e's rows in it. One axis is singled out.
`core` has a row for each combination of the other axes' columns, in C order, and that axis's columns, padded.
`ranks` is the shape of the core before that unfolding.
"""

import numpy as np

from .._types import Array, Floats
from .compiling import inlined, kernel
from .lanes import LANES, load, splat, store, total


@kernel
def add_row_equations(
    stack: Floats, links: Array, ranks: Array, axis: int, core: Floats, values: Floats, first: int, systems: Floats
) -> None:
    """Add z zᵀ, and below it value · z, to `systems[row - first]`, where z is the model's gradient in a cell's row."""
    rank, width = ranks[axis], core.shape[1]
    kronecker, gradient = np.empty(len(core)), np.empty(width)
    for cell in range(len(links)):
        _row_gradient(stack, links, cell, ranks, axis, core, kronecker, gradient)
        system = (links[cell, axis] - first) * (rank + 1) * width
        for tile in range(0, width, LANES):
            z = load(gradient, tile)
            for a in range(rank + 1):
                at = system + a * width + tile
                store(systems, at, load(systems, at) + z * splat(gradient[a] if a < rank else values[cell]))


@kernel
def add_projected_residual(
    stack: Floats, links: Array, ranks: Array, axis: int, core: Floats, values: Floats, out: Floats
) -> float:
    """Add Σ_e r[e] ⊗_m stack[links[e, m]] to `out`, laid out like `core`, and return Σ r², for r = values - model."""
    width, squares = core.shape[1], 0.0
    kronecker, gradient = np.empty(len(core)), np.empty(width)
    for cell in range(len(links)):
        _row_gradient(stack, links, cell, ranks, axis, core, kronecker, gradient)
        row, fitted = links[cell, axis] * stack.shape[1], splat(0.0)
        for tile in range(0, width, LANES):
            fitted += load(gradient, tile) * load(stack, row + tile)
        residual = values[cell] - total(fitted)
        squares += residual * residual
        for tile in range(0, width, LANES):
            scaled_row = splat(residual) * load(stack, row + tile)
            for combination in range(len(core)):
                at = combination * width + tile
                store(out, at, load(out, at) + scaled_row * splat(kronecker[combination]))
    return squares


@inlined
def _row_gradient(
    stack: Floats, links: Array, cell: int, ranks: Array, axis: int, core: Floats, kronecker: Floats, gradient: Floats
) -> None:
    """Fill `kronecker` with the Kronecker product of a cell's other rows, and `gradient` with kronecker @ core."""
    kronecker[0], size, width = 1.0, 1, core.shape[1]
    for other in range(len(ranks)):
        if other != axis:
            row, rank = links[cell, other] * stack.shape[1], ranks[other]
            for old in range(size - 1, -1, -1):
                value = kronecker[old]
                for a in range(rank):
                    kronecker.flat[old * rank + a] = value * stack.flat[row + a]
            size *= rank
    for tile in range(0, width, LANES):
        summed = splat(0.0)
        for combination in range(size):
            summed += splat(kronecker[combination]) * load(core, combination * width + tile)
        store(gradient, tile, summed)
