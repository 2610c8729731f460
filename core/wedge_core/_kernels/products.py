"""The Gram matrix of a Gaussian process whose covariance is a product over the axes, and the evidence's gradient.

Axis m's matrix starts at `starts[m]` of `flat` and is `widths[m]` wide.
Cells are given as columns: `cells[m]` holds their rows in axis m's matrix.
"""

import numpy as np

from .._types import Array, Floats
from .compiling import kernel


@kernel
def fill_gram(flat: Floats, starts: Array, widths: Array, cells: Array, out: Floats) -> None:
    """out[e, f] = Π_m matrix_m[cells[m, e], cells[m, f]], for f ≤ e."""
    for e in range(len(out)):
        for f in range(e + 1):
            out[e, f] = 1.0
        for axis in range(len(cells)):
            row = flat[starts[axis] + cells[axis, e] * widths[axis] :]
            for f in range(e + 1):
                out[e, f] *= row[cells[axis, f]]


@kernel
def add_slopes(
    starts: Array, widths: Array, cells: Array, gram: Floats, inverse: Floats, alpha: Floats, out: Floats
) -> None:
    """Add the slope of minus the log evidence in the logarithm of each matrix entry to `out`, laid out like `flat`.

    With K = `gram` and α = `alpha` = (K + noise)⁻¹ y, that slope sums (inverse - α αᵀ) ∘ K / 2 over pairs of cells.
    Only the lower triangles of `gram` and of the covariance's `inverse` are read, and a pair of entries shares its sum.
    """
    slopes = np.empty(len(alpha))
    for e in range(len(alpha)):
        for f in range(e + 1):
            slopes[f] = (inverse[e, f] - alpha[e] * alpha[f]) * gram[e, f]
        slopes[e] /= 2
        for axis in range(len(cells)):
            row = out[starts[axis] + cells[axis, e] * widths[axis] :]
            for f in range(e + 1):
                row[cells[axis, f]] += slopes[f]
