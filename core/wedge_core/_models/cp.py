"""The CP model: a weighted sum of rank-one terms."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, ClassVar

import numpy as np

from .._observations import Observations
from .._types import Floats
from .base import Model, column_signs


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CPModel(Model):
    """T[i, j, ...] = Σ_a weights[a] · factors[0][i, a] · factors[1][j, a] ⋯. Unpacks as `(weights, factors)`.

    Columns have length 1, and terms come by falling absolute weight.
    A weight is negative only in a symmetric model of even order.
    """

    kind: ClassVar[str] = "cp"

    weights: Floats

    def __iter__(self) -> Iterator[Any]:
        return iter((self.weights, self.factors))

    def _combine(self, rows: list[Floats]) -> Floats:
        return reduce(np.multiply, rows) @ self.weights

    def _block(self, rows: list[Floats]) -> Floats:
        # The longest axis is left for a matrix product, so no temporary is rank times as large as the block.
        last = max(range(len(rows)), key=lambda axis: len(rows[axis]))
        product = self.weights
        for factor in rows[:last] + rows[last + 1 :]:
            product = product[..., None, :] * factor
        return np.moveaxis(product @ rows[last].T, -1, last)


def cp_model(data: Observations, loadings: Sequence[Floats], weights: Floats | None = None) -> CPModel:
    """The model, in the user's units, of factors fitted to `data`, with lengths, signs and order made definite.

    Equal factors stay equal. Factors without negative entries stay so.
    """
    weights = np.ones(loadings[0].shape[1]) if weights is None else weights
    units = []
    for loading in loadings:
        length = np.linalg.norm(loading, axis=0) * column_signs(loading)
        units.append(loading / np.where(length == 0, 1, length))
        weights = weights * length
    if not data.symmetric or data.order % 2:
        sign = np.where(weights < 0, -1, 1)
        weights = weights * sign
        units = [unit * sign if data.symmetric or axis == 0 else unit for axis, unit in enumerate(units)]
    order = np.argsort(-np.abs(weights), kind="stable")
    loadings = tuple(np.ascontiguousarray(unit[:, order]) for unit in units)
    return CPModel(shape=data.shape, rows=data.rows, loadings=loadings, weights=weights[order] * data.scale)
