"""Passes over the observed cells of a Tucker model.

`stack` holds the factors one below the other, and `links[e]` is cell e's rows in it. One axis is singled out.
`core` has a row for each combination of the other axes' columns, in C order, and that axis's columns, padded.
"""

import numpy as np

from .._types import Array, Floats
from .compiling import inlined, kernel
from .lanes import LANES, load, splat, store, total


@kernel
def add_row_equations(
    stack: Floats, links: Array, spans: Array, axis: int, core: Floats, values: Floats, first: int, systems: Floats
) -> None:
    """Add z zᵀ, and below it value · z, to `systems[row - first]`, where z is the model's slope in a cell's row."""
    span, width = spans[axis], core.shape[1]
    mixes, slope = np.empty(len(core)), np.empty(width)
    for cell in range(len(links)):
        _slope(stack, links, cell, spans, axis, core, mixes, slope)
        system = (links[cell, axis] - first) * (span + 1) * width
        for tile in range(0, width, LANES):
            z = load(slope, tile)
            for a in range(span + 1):
                at = system + a * width + tile
                store(systems, at, load(systems, at) + z * splat(slope[a] if a < span else values[cell]))


@kernel
def add_projected_residual(
    stack: Floats, links: Array, spans: Array, axis: int, core: Floats, values: Floats, out: Floats
) -> float:
    """Add Σ_e r[e] ⊗_m stack[links[e, m]] to `out`, laid out like `core`, and return Σ r², for r = values - model."""
    width, squares = core.shape[1], 0.0
    mixes, slope = np.empty(len(core)), np.empty(width)
    for cell in range(len(links)):
        _slope(stack, links, cell, spans, axis, core, mixes, slope)
        row, fitted = links[cell, axis] * stack.shape[1], splat(0.0)
        for tile in range(0, width, LANES):
            fitted += load(slope, tile) * load(stack, row + tile)
        residual = values[cell] - total(fitted)
        squares += residual * residual
        for tile in range(0, width, LANES):
            pull = splat(residual) * load(stack, row + tile)
            for mix in range(len(core)):
                at = mix * width + tile
                store(out, at, load(out, at) + pull * splat(mixes[mix]))
    return squares


@inlined
def _slope(
    stack: Floats, links: Array, cell: int, spans: Array, axis: int, core: Floats, mixes: Floats, slope: Floats
) -> None:
    """Fill `mixes` with the Kronecker product of a cell's other rows, and `slope` with mixes @ core."""
    mixes[0], size, width = 1.0, 1, core.shape[1]
    for other in range(len(spans)):
        if other != axis:
            row, span = links[cell, other] * stack.shape[1], spans[other]
            for old in range(size - 1, -1, -1):
                value = mixes[old]
                for a in range(span):
                    mixes.flat[old * span + a] = value * stack.flat[row + a]
            size *= span
    for tile in range(0, width, LANES):
        summed = splat(0.0)
        for mix in range(size):
            summed += splat(mixes[mix]) * load(core, mix * width + tile)
        store(slope, tile, summed)
