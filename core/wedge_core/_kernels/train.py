"""Passes over the cells of a tensor train in which one core is free: value_e = left[e] · core[rows[e]] · right[e].

A core has shape (rows, left rank, right rank) here. `left` and `right` have one row for each cell.
"""

from .._types import Array, Floats
from .compiling import kernel


@kernel
def add_normal_product(
    left: Floats, rows: Array, right: Floats, core: Floats, targets: Floats, residuals: Floats, out: Floats
) -> None:
    """residuals = targets - J core, and out += Jᵀ residuals, where J takes a core to its values."""
    for cell in range(len(rows)):
        row, value = rows[cell], 0.0
        for a in range(left.shape[1]):
            for b in range(right.shape[1]):
                value += left[cell, a] * core[row, a, b] * right[cell, b]
        residuals[cell] = targets[cell] - value
        for a in range(left.shape[1]):
            scaled = residuals[cell] * left[cell, a]
            for b in range(right.shape[1]):
                out[row, a, b] += scaled * right[cell, b]


@kernel
def add_outer_products(left: Floats, rows: Array, right: Floats, out: Floats) -> None:
    """out[rows[e]] += left[e] ⊗ right[e]."""
    for cell in range(len(rows)):
        for a in range(left.shape[1]):
            for b in range(right.shape[1]):
                out[rows[cell], a, b] += left[cell, a] * right[cell, b]


@kernel
def add_row_products(left: Floats, rows: Array, core: Floats, out: Floats) -> None:
    """out[e] += left[e] · core[rows[e]]."""
    for cell in range(len(rows)):
        for a in range(left.shape[1]):
            for b in range(out.shape[1]):
                out[cell, b] += left[cell, a] * core[rows[cell], a, b]
