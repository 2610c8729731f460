"""Alternating least squares on a tensor train, with ranks and degrees that adapt.

With all other cores orthonormal, the free core's coefficients c are those of the function itself, in an orthonormal
basis. From N cells with the error σ, each is known to about τ = σ / √N. So τ decides everything:

- Each coefficient's prior variance is its own c², its neighbours', and a little of τ², as in automatic relevance
  determination. One that stands out of the noise is left alone, and the others stay near zero.
- Degrees and singular values below τ are dropped, and the next degrees are tried.
- Each rank tries one more direction: that in which the residual falls fastest, as in the method AMEn (Dolgov
  and Savostyanov, 2014).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.ndimage import uniform_filter

from ..._kernels.train import add_normal_product, add_outer_products, add_row_products
from ..._types import Array, Floats
from .bases import Basis

# These were set on functions like `TUNING` in benchmarks/simulations.py.
# The prior variance has this share from the neighbouring coefficients, and this share of τ² on top.
_NEIGHBOUR_SHARE, _PRIOR_FLOOR = 0.3, 0.07
# Singular values below this many τ are dropped.
_TRUNCATION, _MAX_RANK = 1.75, 16
# Degrees that are tried beyond the highest that counts, and functions of the next axis that a new direction may use.
_SPARE_DEGREES, _NEXT_FUNCTIONS = 2, 3
_CG_STEPS = 6


@dataclass(frozen=True, eq=False)
class Cells:
    """The training cells, with the axes in the order of a sweep. Weighted cells are scaled by √weight.

    Attributes:
        columns: For each axis, the cells' positions.
        roots: √weight, shape (cells, 1).
    """

    bases: Sequence[Basis]
    columns: Sequence[Array]
    roots: Floats
    targets: Floats

    def reversed(self) -> Self:
        return type(self)(self.bases[::-1], self.columns[::-1], self.roots, self.targets)


def sweep(cores: Sequence[Floats], cells: Cells, error: float) -> list[Floats]:
    """From the first core to the last and back. `error` is σ, and `resolution` is τ.

    All cores but the first must be orthonormal, and are so again at the end.
    """
    resolution = error / np.sqrt(len(cells.targets))
    by_row = [np.ascontiguousarray(core.transpose(1, 0, 2)) for core in cores]
    by_row = _half_sweep(_half_sweep(by_row, cells, resolution), cells.reversed(), resolution)
    return [core.transpose(1, 0, 2) for core in by_row]


def _half_sweep(start: Sequence[Floats], cells: Cells, resolution: float) -> list[Floats]:
    """From the first core to the last. Returns the train reversed, ready for the way back.

    Here, as in the kernels, a core has the shape (rows, left rank, right rank).
    """
    cores, rights = list(start), [np.ones_like(cells.roots)]
    for core, rows in zip(_reversed(cores[1:]), cells.columns[::-1], strict=False):
        rights.insert(0, _extend(rights[0], rows, core))
    left = cells.roots
    for axis, (basis, rows) in enumerate(zip(cells.bases, cells.columns, strict=True)):
        coefficients = _active_coefficients(cores[axis], basis, resolution)
        coefficients, residuals = _solve(left, rows, rights[axis], cells.targets, basis, coefficients, resolution)
        if axis == len(cores) - 1:
            cores[axis] = basis.values(coefficients)
            break
        unfolded = coefficients.reshape(-1, coefficients.shape[2])
        vectors, singular_values, _ = np.linalg.svd(unfolded, full_matrices=False)
        kept = vectors[:, : np.clip(np.sum(singular_values > _TRUNCATION * resolution), 1, _MAX_RANK - 1)]
        # The residual's gradient by this core and the next one together, whose rank may be higher than theirs.
        following = cells.bases[axis + 1]
        functions = following.values(np.eye(min(_NEXT_FUNCTIONS, following.size)))[cells.columns[axis + 1]]
        beyond = (functions[:, :, None] * rights[axis + 1][:, None, :]).reshape(len(left), -1)
        gradient = basis.coefficients(_row_sums(left * residuals[:, None], rows, beyond, basis), len(coefficients))
        kept = _enriched(kept, gradient.reshape(len(kept), -1))
        cores[axis] = basis.values(kept.reshape(*coefficients.shape[:2], -1))
        cores[axis + 1] = kept.T @ unfolded @ cores[axis + 1]
        left = _extend(left, rows, cores[axis])
    return _reversed(cores)


def _active_coefficients(core: Floats, basis: Basis, resolution: float) -> Floats:
    """Up to the highest degree that stands out of the noise, and a few more. A plain axis keeps all."""
    coefficients = basis.coefficients(core, basis.size)
    if basis.polynomials is None:
        return coefficients
    significant = np.flatnonzero(np.linalg.norm(coefficients, axis=(1, 2)) > resolution)
    return coefficients[: significant.max(initial=0) + 1 + _SPARE_DEGREES]


def _solve(
    left: Floats, rows: Array, right: Floats, targets: Floats, basis: Basis, start: Floats, resolution: float
) -> tuple[Floats, Floats]:
    """Lower mean(residual²) + Σ τ² c² / prior variance, by conjugate gradients. Returns c and the residuals."""
    squares = start**2
    if basis.polynomials is None and len(start) > 1:  # the rows' deviations from their mean are random effects
        squares[1:] = squares[1:].mean(axis=0)
    floor = _PRIOR_FLOOR * resolution**2
    of_neighbours = np.exp(uniform_filter(np.log(squares + floor), 3, mode="nearest"))
    penalties = resolution**2 / ((1 - _NEIGHBOUR_SHARE) * squares + _NEIGHBOUR_SHARE * of_neighbours + floor)
    diagonal = (left**2).T @ right**2 / len(targets) + penalties

    def descent(coefficients: Floats, wanted: Floats) -> tuple[Floats, Floats]:
        """Half of the loss's negative gradient, and the residuals."""
        core, residuals = basis.values(coefficients), np.empty(len(wanted))
        sums = np.zeros(core.shape)
        add_normal_product(left, rows, right, core, wanted, residuals, sums)
        return basis.coefficients(sums, len(start)) * (basis.length / len(wanted)) - penalties * coefficients, residuals

    coefficients, zeros = start.copy(), np.zeros(len(targets))
    gradient, residuals = descent(start, targets)
    direction = gradient / diagonal
    norm = np.vdot(gradient, direction)
    for _ in range(_CG_STEPS):
        if norm < (1e-6 * resolution) ** 2:
            break
        gradient_change, residual_change = descent(direction, zeros)
        step = -norm / np.vdot(direction, gradient_change)
        coefficients += step * direction
        gradient, residuals = gradient + step * gradient_change, residuals + step * residual_change
        previous_norm, norm = norm, np.vdot(gradient, gradient / diagonal)
        direction = gradient / diagonal + norm / previous_norm * direction
    return coefficients, residuals


def _enriched(kept: Floats, gradient: Floats) -> Floats:
    """The orthonormal columns, and the gradient's leading direction outside them."""
    outside = gradient - kept @ (kept.T @ gradient)
    leading = outside @ np.linalg.eigh(outside.T @ outside)[1][:, -1:]
    return np.linalg.qr(np.hstack([kept, leading]))[0]


def _row_sums(left: Floats, rows: Array, right: Floats, basis: Basis) -> Floats:
    sums = np.zeros((basis.length, left.shape[1], right.shape[1]))
    add_outer_products(left, rows, right, sums)
    return sums


def _extend(partial_products: Floats, rows: Array, core: Floats) -> Floats:
    extended = np.zeros((len(rows), core.shape[2]))
    add_row_products(partial_products, rows, core, extended)
    return extended


def _reversed(cores: Sequence[Floats]) -> list[Floats]:
    return [np.ascontiguousarray(core.transpose(0, 2, 1)) for core in cores[::-1]]
