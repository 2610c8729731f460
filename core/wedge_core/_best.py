"""The cells with the highest or lowest predictions."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import TypeAlias

import numpy as np

from ._data.cells import canonical
from ._data.constraints import Forbidden, Rules
from ._data.spread import peak_of
from ._data.targets import GOALS, Target, check_goal, find_targets_axis, target_names
from ._data.validation import check_count
from ._errors import InvalidInputError, LimitError
from ._models import Model
from ._models.fibre_ranking import rank_means, rank_per_index
from ._models.region import Region
from ._models.top_k import Ranking
from ._models.train_top_k import TrainRanking
from ._result import Result, check_level
from ._types import Floats, Ints, Shape

Pick: TypeAlias = int | slice | Iterable[int]

# The search keeps its best cells sorted, which gets slow with more.
_MAX_COUNT = 100_000
# Points of the Gauss-Hermite rule that carries noise through the scale "log" and bounds.
_QUADRATURE_POINTS = 9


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
    per: int | None = None,
    across: int | None = None,
    target: Target | None = None,
) -> Best:
    """Rank the cells that have a prediction, measured or not, without going through all of a large tensor.

    Args:
        result: What `complete` returned.
        goal: "max" or "min".
        count: How many cells to return.
        at: Narrows the search: for each axis an index, a slice or a list of indices.
        forbidden: Rules for cells to leave out, as for `plan`, besides those that the result was made with.
        level: The probability that an interval holds a new measurement.
        per: An axis. Returns the best `count` cells for each of its indices in turn.
        across: An axis. Ranks the settings of the other axes by their mean over those of its indices that have a
            prediction. `indices` hold -1 there, and an interval is for the mean of one new measurement at each.
        target: The label or index of the target to rank by. A tensor with targets needs it, or an `at` that fixes one.

    Raises:
        InvalidInputError: The options cannot be used, or the result is a subspace.
        LimitError: Over 100,000 cells are asked for, or `per` has over 1,000 indices in a tensor too large to list.
    """
    sign, shape, count = GOALS[check_goal(goal)], result.model.shape, check_count("count", count)
    check_level(level)
    picks = None if at is None else _check_at(shape, at)
    _check_per_and_across(result, per, across)
    if target is None:
        target = _target_fixed_by(picks, result)
    if target is not None:
        result = result.target(target)
    model = result.model
    symmetric = any(part.symmetric for part in (result._intervals, model._output) if part)
    region = Region.of(model, Forbidden.check(shape, forbidden, symmetric), picks)
    if (asked := count * (1 if per is None else region.lengths[per])) > _MAX_COUNT:
        what = "count is" if per is None else "count times the indices of per is"
        raise LimitError(f"{what} {asked:,}, but at most {_MAX_COUNT:,} cells are ranked. Ask for a slice instead.")
    if across is not None and region.size:
        settings, means, proven = rank_means(region, across, sign, count)
        lower, upper = _mean_interval(result, region, settings, across, level)
        settings[:, across] = -1
        return Best(
            indices=settings,
            values=means,
            lower=np.minimum(lower, means),
            upper=np.maximum(upper, means),
            proven=proven,
        )
    if per is not None and region.size:
        cells, proven = rank_per_index(region, per, sign, count)
    else:
        ranking = region.ranking(sign, count)
        proven = ranking.search()
        cells = canonical(ranking.cells, symmetric and at is None)
    lower, upper = result.interval(cells, level) if result._intervals else np.full((2, len(cells)), np.nan)
    return Best(indices=cells, values=model.predict(cells), lower=lower, upper=upper, proven=proven)


def rank_cells(model: Model, sign: float, count: int, forbidden: Forbidden) -> Ranking | TrainRanking:
    """The search for the `count` cells whose predictions times `sign` are highest.

    The rules may be of a larger shape than the model.
    """
    return Region.of(model, forbidden).ranking(sign, count)


def _target_fixed_by(picks: list[range | Ints] | None, result: Result) -> int | None:
    """The target that `at` fixes, if the result has several."""
    if (axis := find_targets_axis(result.axes)) is None or result.model.kind != "targets":
        return None
    pick = range(result.model.shape[axis]) if picks is None else picks[axis]
    if len(pick) != 1:
        names = ", ".join(map(repr, target_names(result.axes, result.model.shape)))
        raise InvalidInputError(
            f"Say which target to rank by, with target or at: one of {names}. Or ask for the front."
        )
    return int(pick[0])


def _check_per_and_across(result: Result, per: int | None, across: int | None) -> None:
    if per is not None and across is not None:
        raise InvalidInputError("Give per or across, not both.")
    order = len(result.model.shape)
    for name, axis in (("per", per), ("across", across)):
        if axis is None:
            continue
        if check_count(name, axis, least=0) >= order:
            raise InvalidInputError(f"{name} is {axis}, but the tensor has the axes 0 to {order - 1}.")
        if axis == find_targets_axis(result.axes):
            raise InvalidInputError(f"{name} names the axis of targets. Name another, and choose one with target.")


def _mean_interval(result: Result, region: Region, settings: Ints, axis: int, level: float) -> tuple[Floats, Floats]:
    """For the mean of one new measurement at each index of `axis` that has a prediction.

    Each cell's own interval is split into the model's error and noise. The errors are taken to move together, which is
    the worst case, while the noise averages out.
    """
    if not (intervals := result._intervals) or not len(settings):
        return np.full(len(settings), np.nan), np.full(len(settings), np.nan)
    cells = region.fibre_cells(settings, axis)
    known = region.has_prediction(cells)
    cells, setting_of_cell = cells[known], np.flatnonzero(known) // region.lengths[axis]
    counts, centres = np.bincount(setting_of_cell), result.model._centres(cells)
    moments = intervals.posterior.moments(result.model._link(cells, intervals.symmetric)[0])
    predictive = moments.variance + moments.noise + intervals.added_variance
    error_share = np.divide(moments.variance, predictive, out=np.ones(len(cells)), where=predictive > 0)
    half_widths, quantile = result._half_widths(cells, level).clip(max=1e300), NormalDist().inv_cdf((1 + level) / 2)
    error, noise = half_widths * np.sqrt(error_share), half_widths * np.sqrt(1 - error_share) / quantile
    points, weights = np.polynomial.hermite_e.hermegauss(_QUADRATURE_POINTS)
    weights = weights / weights.sum()

    def mean_and_deviation(shift: Floats | float) -> tuple[Floats, Floats]:
        measured = region.output.to_values(centres + shift + np.outer(points, noise))
        means = weights @ measured
        peak = peak_of(measured - means)
        variances = np.bincount(setting_of_cell, weights @ ((measured - means) / peak) ** 2)
        setting_means = np.bincount(setting_of_cell, means / counts[setting_of_cell]).astype(float)
        return setting_means, peak * np.sqrt(variances) / counts

    mean, deviation = mean_and_deviation(0.0)
    below, above = (np.hypot(mean_and_deviation(shift)[0] - mean, quantile * deviation) for shift in (-error, error))
    least, most = region.output.to_values(np.array([-np.inf, np.inf]))
    return np.maximum(mean - below, least), np.minimum(mean + above, most)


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
