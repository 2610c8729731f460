"""The cells with the highest or lowest predictions."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from ._data.cells import canonical
from ._data.constraints import Forbidden, Rules
from ._data.validation import check_count
from ._errors import InvalidInputError, LimitError
from ._models import CPModel, Model, TrainModel, TuckerModel
from ._models.top_k import Ranking
from ._models.train_top_k import TrainRanking
from ._result import Result
from ._types import Floats, Ints, Mask, Shape

Pick: TypeAlias = int | slice | Iterable[int]

# What a value is multiplied by, so that higher is better.
GOALS = {"max": 1.0, "min": -1.0}
# The search keeps its best cells sorted, which gets slow with more.
_MAX_COUNT = 100_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Best:
    """Cells by their predictions, the best first.

    Attributes:
        indices: Shape (cells, order). There are fewer than were asked for if no more have a prediction.
        values: Their predictions.
        lower: The lower ends of intervals for a new measurement. NaN if the result has no intervals.
        upper: The upper ends.
        proven: Whether no other cell has a better prediction. If not, these are the best that a search found.
    """

    indices: Ints
    values: Floats
    lower: Floats
    upper: Floats
    proven: bool


def best(
    result: Result,
    *,
    goal: str = "max",
    count: int = 10,
    at: Sequence[Pick] | None = None,
    forbidden: Rules | None = None,
    level: float = 0.9,
) -> Best:
    """Rank the cells that have a prediction, measured or not, without going through all of a large tensor.

    Args:
        result: What `complete` returned.
        goal: "max" or "min".
        count: How many cells to return.
        at: Narrows the search: for each axis an index, a slice or a list of indices.
        forbidden: Rules for cells to leave out, as for `plan`, besides those that the result was made with.
        level: The probability that an interval holds a new measurement.

    Raises:
        InvalidInputError: The options cannot be used, or the result is a subspace.
    """
    model, sign = result.model, GOALS[check_goal(goal)]
    if check_count("count", count) > _MAX_COUNT:
        raise LimitError(f"count is {count:,}, but at most {_MAX_COUNT:,} cells are ranked. Ask for a slice instead.")
    if not 0 < level < 1:
        raise InvalidInputError(f"level must lie between 0 and 1, such as 0.9, not {level!r}.")
    symmetric = any(part.symmetric for part in (result._intervals, model._output) if part)
    rules = Forbidden.check(model.shape, forbidden, symmetric)
    ranking = rank_cells(model, sign, int(count), rules, None if at is None else _check_at(model.shape, at))
    proven = ranking.search()
    cells = canonical(ranking.cells, symmetric and at is None)
    values = model.predict(cells)
    lower, upper = result.interval(cells, level) if result._intervals else np.full((2, len(cells)), np.nan)
    return Best(indices=cells, values=values, lower=lower, upper=upper, proven=proven)


def rank_cells(
    model: Model, sign: float, count: int, forbidden: Forbidden, picks: Sequence[range | Ints] | None = None
) -> Ranking | TrainRanking:
    """The search for the `count` cells whose predictions times `sign` are highest.

    The rules may be of a larger shape than the model. `picks` narrows each axis to some indices.
    """
    if model._output and model._output.forbidden:
        forbidden = replace(forbidden, boxes=forbidden.boxes + model._output.forbidden.boxes)
    rows, factors = [], []
    all_factors = model.loadings if isinstance(model, TrainModel) else _cp_factors(model)
    for axis, (indices, factor) in enumerate(zip(model.rows, all_factors, strict=True)):
        kept = forbidden.open_rows(axis).holds(indices)
        if picks is not None:
            kept &= _is_picked(indices, picks[axis])
        rows.append(indices[kept])
        factors.append(factor[kept])
    factors[0] = sign * factors[0]

    def has_prediction(cells: Ints) -> Mask:
        return ~np.isnan(model.predict(cells))

    if isinstance(model, TrainModel):
        return TrainRanking(rows, model._as_cores(factors), count, forbidden, has_prediction)
    return Ranking(rows, factors, count, forbidden, has_prediction)


def check_goal(goal: object) -> str:
    if not isinstance(goal, str) or goal not in GOALS:
        raise InvalidInputError(f"The goal must be one of {', '.join(GOALS)}, not {goal!r}.")
    return goal


def _cp_factors(model: Model) -> list[Floats]:
    """The model before its output transform, which keeps the order of cells, as CP factors of shape (rows, terms)."""
    if isinstance(model, CPModel):
        return [model.loadings[0] * model.weights, *model.loadings[1:]]
    if isinstance(model, TuckerModel):
        # One term for each fibre of the core along its first axis.
        first, *others = model.loadings
        core_indices = np.indices(model.core.shape[1:]).reshape(len(others), -1)
        repeated = (factor[:, columns] for factor, columns in zip(others, core_indices, strict=True))
        return [first @ model.core.reshape(len(model.core), -1), *repeated]
    raise InvalidInputError('A subspace predicts no cells. Use the method "auto" to rank them.')


def _check_at(shape: Shape, at: Sequence[Pick]) -> list[range | Ints]:
    if not isinstance(at, Sequence) or len(at) != len(shape):
        raise InvalidInputError(f"at must hold an index, a slice or a list for each of the {len(shape)} axes.")
    picks: list[range | Ints] = []
    for axis, (length, pick) in enumerate(zip(shape, at, strict=True)):
        try:
            if isinstance(pick, slice):
                picks.append(range(length)[pick])
            else:
                indices = pick if isinstance(pick, Iterable) else [pick]
                picks.append(np.array([range(length)[index] for index in indices]))
        except (IndexError, TypeError, ValueError):
            raise InvalidInputError(
                f"at[{axis}] is {pick!r}, but must be one of the indices 0 to {length - 1}, a slice or a list of them."
            ) from None
    return picks


def _is_picked(rows: Ints, pick: range | Ints) -> Mask:
    """`np.isin`, without listing a range, which may be as long as a huge axis."""
    if not isinstance(pick, range):
        return np.isin(rows, pick)
    steps, remainders = np.divmod(rows - pick.start, pick.step if len(pick) > 1 else 1)
    return np.asarray((remainders == 0) & (steps >= 0) & (steps < len(pick)))
