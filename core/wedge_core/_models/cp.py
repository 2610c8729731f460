"""The CP model: a weighted sum of rank-one terms."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, ClassVar

import numpy as np

from .._data.observations import Observations
from .._types import Array, Floats, Ints
from .base import Model, column_signs

# For each cell, tabulating by a matrix product is this many times as fast as gathering factor rows.
_TABLE_SPEEDUP = 50
# The size of a table or another temporary array.
_MAX_TABLE_FLOATS = 2**21


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CPModel(Model):
    """T[i, j, ...] = Σ_a weights[a] · factors[0][i, a] · factors[1][j, a] ⋯. Unpacks as `(weights, factors)`.

    Columns have length 1, and terms come by falling absolute weight.
    A weight is negative only in a symmetric model of even order.
    """

    kind: ClassVar[str] = "cp"
    _stored_fields: ClassVar[tuple[str, ...]] = ("weights",)

    weights: Floats

    def __iter__(self) -> Iterator[Any]:
        return iter((self.weights, self.factors))

    def _combine(self, rows: list[Floats]) -> Floats:
        return reduce(np.multiply, rows) @ self.weights

    def _sums(self, cells: Ints) -> Floats:
        if math.prod(map(len, self.rows)) > min(_TABLE_SPEEDUP * len(cells), _MAX_TABLE_FLOATS):
            return super()._sums(cells)
        links, known = self._link(cells, symmetric=True)  # each axis counts from 0
        return np.where(known, self._block(list(self.loadings))[tuple(links.T)], np.nan)

    def _block(self, rows: list[Floats]) -> Floats:
        return cp_block(rows, self.weights)


def cp_block(factors: Sequence[Array], weights: Array) -> Array:
    """The values at all combinations of the factors' rows: one matrix product of two groups of axes of like size."""
    groups: tuple[list[int], list[int]] = [], []
    lengths, sizes = [len(factor) for factor in factors], [1, 1]
    for axis in np.argsort(lengths)[::-1]:
        smaller = sizes.index(min(sizes))
        groups[smaller].append(int(axis))
        sizes[smaller] *= lengths[axis]

    def khatri_rao(axes: list[int], terms: slice, product: Array) -> Array:
        for axis in axes:
            product = (product[:, None] * factors[axis][:, terms]).reshape(-1, product.shape[1])
        return product

    step = max(1, _MAX_TABLE_FLOATS // max(*sizes, 1))
    parts = (
        khatri_rao(groups[0], terms, weights[None, terms])
        @ khatri_rao(groups[1], terms, np.ones_like(weights[None, terms])).T
        for terms in (slice(first, first + step) for first in range(0, len(weights), step))
    )
    axes = groups[0] + groups[1]
    return reduce(np.add, parts).reshape([lengths[axis] for axis in axes]).transpose(np.argsort(axes))


def cp_model(data: Observations, loadings: Sequence[Floats], weights: Floats | None = None) -> CPModel:
    """The model of factors fitted to `data`, times its scale, with lengths, signs and order made definite.

    Equal factors stay equal. Factors without negative entries stay so.
    """
    weights = np.ones(loadings[0].shape[1]) if weights is None else weights
    normalised = []
    for loading in loadings:
        peak = np.abs(loading).max(axis=0)  # dividing by it first keeps squares finite
        scaled = loading / np.where(peak == 0, 1, peak)
        length = np.linalg.norm(scaled, axis=0) * column_signs(scaled)
        normalised.append(scaled / np.where(length == 0, 1, length))
        weights = weights * length * peak
    if not data.symmetric or data.order % 2:
        sign = np.where(weights < 0, -1, 1)
        weights = weights * sign
        normalised = [
            factor * sign if data.symmetric or axis == 0 else factor for axis, factor in enumerate(normalised)
        ]
    order = np.argsort(-np.abs(weights), kind="stable")
    loadings = tuple(np.ascontiguousarray(factor[:, order]) for factor in normalised)
    return CPModel(shape=data.shape, rows=data.rows, loadings=loadings, weights=weights[order] * data.scale)
