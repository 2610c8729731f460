"""The cells that a question is about: some indices of each axis, less the cells without a prediction."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from .._data.constraints import Forbidden
from .._errors import InvalidInputError
from .._types import Floats, Ints, Mask
from .base import Model
from .cp import CPModel
from .output_transform import OutputTransform
from .top_k import Ranking
from .train import TrainModel
from .train_top_k import TrainRanking
from .tucker import TuckerModel

# Rounds of rejection sampling, after which fewer cells are returned than were asked for.
_DRAW_ROUNDS = 16


@dataclass(frozen=True, eq=False)
class Region:
    """A part of a CP, Tucker or train model.

    Attributes:
        rows: For each axis, the sorted indices. The model has a factor row for each.
        forbidden: The model's rules and the question's.
        unit: `predict` and the variances divide the values by it.
    """

    model: Model
    rows: tuple[Ints, ...]
    forbidden: Forbidden
    unit: float = 1.0

    @classmethod
    def of(cls, model: Model, rules: Forbidden | None = None, picks: Sequence[range | Ints] | None = None) -> Self:
        """The rules may be of a larger shape than the model. `picks` narrows each axis to some indices."""
        if not isinstance(model, CPModel | TuckerModel | TrainModel):
            raise InvalidInputError('A subspace predicts no cells. Use the method "auto" to rank or compare them.')
        forbidden = Forbidden(model.shape) if rules is None else rules
        if model_rules := model._output and model._output.forbidden:
            merged = replace(forbidden, boxes=tuple(dict.fromkeys(model_rules.boxes + forbidden.boxes)))
            # The model's rules are reused where they can be, since they may have built their diagram already.
            forbidden = model_rules if merged == model_rules or rules is None else merged
        rows = []
        for axis, indices in enumerate(model.rows):
            kept = forbidden.open_rows(axis).holds(indices)
            rows.append(indices[kept if picks is None else kept & _is_picked(indices, picks[axis])])
        return cls(model, tuple(rows), forbidden)

    @property
    def lengths(self) -> list[int]:
        return [len(rows) for rows in self.rows]

    @property
    def size(self) -> int:
        """The combinations of `rows`, with or without a prediction."""
        return math.prod(self.lengths)

    @property
    def output(self) -> OutputTransform:
        return self.model._output or OutputTransform()

    @property
    def is_multilinear(self) -> bool:
        """Whether every combination of `rows` has a prediction, which is linear in each factor."""
        return self.output.is_linear and not (self.output.null_space or self._has_joint_rules)

    @cached_property
    def loadings(self) -> list[Floats]:
        """The factors at `rows`."""
        return [self.model._at(axis, rows) for axis, rows in enumerate(self.rows)]

    def fixed(self, axis: int, place: int) -> Self:
        """The part at the index `rows[axis][place]`."""
        return replace(self, rows=(*self.rows[:axis], self.rows[axis][place : place + 1], *self.rows[axis + 1 :]))

    def predict(self, cells: Ints) -> Floats:
        """NaN also where the question's rules forbid a cell."""
        return self._from_sums(cells, self.model._sums(cells)) / self.unit

    def has_prediction(self, cells: Ints) -> Mask:
        return ~np.isnan(self._from_sums(cells, np.zeros(len(cells))))

    def list_cells(self, limit: float) -> Ints | None:
        """All cells, perhaps with some that have no prediction. None if they are more than `limit`."""
        if not self.size:
            return np.zeros((0, len(self.rows)), np.int64)
        if self.size <= limit:
            places = np.unravel_index(np.arange(self.size), self.lengths)
            return np.stack([rows[place] for rows, place in zip(self.rows, places, strict=True)], axis=1)
        if self._narrowed_rules and self._narrowed_rules.allowed_count <= limit:
            return self._narrowed_rules.list_allowed().astype(np.int64)
        return None

    def draw_cells(self, count: int, rng: np.random.Generator) -> Ints:
        """Up to `count` cells that have a prediction, each as likely as any other, with repeats."""
        cells: Ints = np.zeros((0, len(self.rows)), np.int64)
        for _ in range(_DRAW_ROUNDS):
            if len(cells) >= count or not self.size:
                break
            if self._narrowed_rules:
                drawn = self._narrowed_rules.draw_allowed(count, rng)
            else:
                drawn = np.stack([rng.choice(rows, count) for rows in self.rows], axis=1)
            cells = np.concatenate([cells, drawn[self.has_prediction(drawn)]])
        return cells[:count]

    def fibre_cells(self, cells: Ints, axis: int) -> Ints:
        """Each cell at every index of `axis` in turn, shape (cells · indices, order)."""
        fibres = cells.repeat(len(self.rows[axis]), axis=0)
        fibres[:, axis] = np.tile(self.rows[axis], len(cells))
        return fibres

    def fibre_values(self, cells: Ints, axis: int) -> Floats:
        """The predictions for `fibre_cells`, shape (cells, indices)."""
        sums = self.fibre_sums(cells, axis)
        if self.is_multilinear:
            return sums
        return self._from_sums(self.fibre_cells(cells, axis), sums.ravel()).reshape(sums.shape)

    def fibre_sums(self, cells: Ints, axis: int) -> Floats:
        """As `fibre_values`, before the output transform, as one matrix product."""
        rows = [self.model._at(other, column) for other, column in enumerate(cells.T)]
        if not isinstance(self.model, TrainModel):
            rows[axis] = self.loadings[axis]
            factors = _cp_factors(self.model, rows)
            along = factors.pop(axis)
            return np.asarray(math.prod(factors) @ along.T)
        cores, left, right = self.model._as_cores(rows), np.ones((len(cells), 1)), np.ones((len(cells), 1))
        for core in cores[:axis]:
            left = np.einsum("na,anb->nb", left, core)
        for core in cores[:axis:-1]:
            right = np.einsum("anb,nb->na", core, right)
        return (left[:, :, None] * right[:, None]).reshape(len(cells), -1) @ self.loadings[axis].T

    def ranking(self, sign: float, count: int) -> Ranking | TrainRanking:
        """The search for the `count` cells whose predictions times `sign` are highest."""
        loadings = [sign * self.loadings[0], *self.loadings[1:]]
        if isinstance(self.model, TrainModel):
            return TrainRanking(self.rows, self.model._as_cores(loadings), count, self.forbidden, self.has_prediction)
        return Ranking(self.rows, _cp_factors(self.model, loadings), count, self.forbidden, self.has_prediction)

    def averaged(self, axis: int) -> Self:
        """The mean of the sums over `axis`, placed at its first index, with the rules that do not name that axis."""
        first, loadings = self.fixed(axis, 0), list(self.loadings)
        loadings[axis] = loadings[axis].mean(axis=0, keepdims=True)
        model = replace(self.model, rows=first.rows, loadings=tuple(loadings), _output=None)
        boxes = tuple(box for box in self.forbidden.boxes if axis not in dict(box) and len(box) > 1)
        if self.forbidden.symmetric:  # each rule then holds on all axes
            boxes = ()
        return replace(first, model=model, forbidden=replace(self.forbidden, boxes=boxes))

    @property
    def _has_joint_rules(self) -> bool:
        """A rule on one axis alone has shortened `rows`, and does nothing else."""
        return any(len(box) > 1 for box in self.forbidden.boxes)

    @cached_property
    def _narrowed_rules(self) -> Forbidden | None:
        """Rules that allow just this region, where `rows` alone do not describe it."""
        if not self._has_joint_rules or self.forbidden.symmetric:
            return None
        shorter = {
            axis: rows.tolist()
            for axis, rows in enumerate(self.rows)
            if len(rows) < len(self.forbidden.open_rows(axis))
        }
        return self.forbidden.within(shorter) if shorter else self.forbidden

    def _from_sums(self, cells: Ints, sums: Floats) -> Floats:
        values = self.model._from_centres(cells, self.output.unwarp(sums))
        if self.forbidden is not self.output.forbidden:
            values[self.forbidden.holds(cells)] = np.nan
        return values


def _cp_factors(model: Model, loadings: Sequence[Floats]) -> list[Floats]:
    """Rows of a CP or Tucker model's factors, as CP factors of shape (rows, terms) that include the weights."""
    first, *others = loadings
    if isinstance(model, CPModel):
        return [first * model.weights, *others]
    assert isinstance(model, TuckerModel)
    # One term for each fibre of the core along its first axis.
    core_indices = np.indices(model.core.shape[1:]).reshape(len(others), -1)
    repeated = (factor[:, columns] for factor, columns in zip(others, core_indices, strict=True))
    return [first @ model.core.reshape(len(model.core), -1), *repeated]


def _is_picked(rows: Ints, pick: range | Ints) -> Mask:
    """`np.isin`, without listing a range, which may be as long as a huge axis."""
    if not isinstance(pick, range):
        return np.isin(rows, pick)
    steps, remainders = np.divmod(rows - pick.start, pick.step if len(pick) > 1 else 1)
    return np.asarray((remainders == 0) & (steps >= 0) & (steps < len(pick)))
