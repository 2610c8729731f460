"""The Pareto front of several targets' predictions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ._data.cells import distinct_cells, find_cells
from ._data.constraints import Forbidden, Rules
from ._data.targets import Goals, Target, find_targets_axis, target_names
from ._errors import InvalidInputError
from ._models.pareto import non_dominated
from ._models.region import Region
from ._models.top_k import MAX_WORK
from ._result import Result, check_level
from ._types import Floats, Ints

# The most experiments that are predicted, and the most factor entries read for them: a second or two.
_MAX_EXPERIMENTS, _MAX_ENTRIES = 2**20, 5e8
# But this many are always affordable.
_MIN_EXPERIMENTS = 2**16
# A longer front is thinned.
_MAX_FRONT = 10_000
# The search starts from this many of the best experiments of each target. It also goes on from as many that come
# closest, while none meets the requirements.
_STARTS = 64
# The search's budget is cut into this many portions: one for the first sample, and one for each round of moves.
_PORTIONS = 16


@dataclass(frozen=True, kw_only=True, eq=False)
class Front:
    """The experiments that no other is predicted to beat, the best on the first target with a goal first.

    Attributes:
        indices: Shape (experiments, order - 1), without the axis of targets.
        values: The predictions of all targets, shape (experiments, targets).
        lower: The lower ends of intervals for a new measurement. NaN if the result has no intervals.
        upper: The upper ends.
        proven: Whether this is the whole front. If not, it is what a search found, or a part of a very long front.
    """

    indices: Ints
    values: Floats
    lower: Floats
    upper: Floats
    proven: bool


def front(
    result: Result,
    goals: Mapping[Target, str],
    require: Mapping[Target, Iterable[float | None]] | None = None,
    *,
    level: float = 0.9,
    forbidden: Rules | None = None,
) -> Front:
    """Find the best trade-offs: the experiments that no other is predicted to match on every goal and beat on one.

    Args:
        result: What `complete` returned for a tensor with targets.
        goals: "max" or "min" for one or more targets, by label or index.
        require: For some targets the least and the most that may be predicted, either of which may be None.
        level: The probability that an interval holds a new measurement.
        forbidden: Rules for cells to leave out, as for `best`.

    Raises:
        InvalidInputError: The tensor has no targets, the options cannot be used, or nothing meets `require`.
    """
    shape, axis = result.model.shape, find_targets_axis(result.axes)
    wanted = Goals.check(result.axes, shape, goals, require)
    assert axis is not None
    check_level(level)
    rules, parts = Forbidden.check(shape, forbidden), result.targets
    needed = np.union1d(wanted.targets, wanted.required).tolist()
    candidates = _Candidates({target: Region.of(parts[target].model, rules) for target in needed}, axis, wanted)
    proven = candidates.search()
    if not wanted.are_met(candidates.values).any():
        raise InvalidInputError(candidates.explain_failure(target_names(result.axes, shape), proven))
    indices = np.delete(candidates.cells, axis, axis=1)
    values, lower, upper = np.full((3, len(indices), len(parts)), np.nan)
    for target, part in enumerate(parts):
        cells = np.insert(indices, axis, target, axis=1)
        values[:, target] = part.model.predict(cells)
        if part._intervals:
            lower[:, target], upper[:, target] = part.interval(cells, level)
    return Front(indices=indices, values=values, lower=lower, upper=upper, proven=proven and not candidates.is_thinned)


class _Candidates:
    """The front of the experiments tried so far or, while none meets the requirements, those that come closest.

    An experiment is written as a cell with any index on the axis of targets.
    """

    def __init__(self, regions: dict[int, Region], axis: int, goals: Goals) -> None:
        self._regions, self._axis, self._goals = regions, axis, goals
        self._first = next(iter(regions.values()))
        self.cells: Ints = np.zeros((0, len(self._first.rows)), np.int64)
        self.values = np.zeros((0, len(goals.lows)))
        self.is_thinned = False
        self._least, self._most = np.full((2, len(goals.lows)), np.nan)

    def search(self) -> bool:
        """Whether all experiments were tried. If they are too many: Pareto local search (Paquete et al., 2004)."""
        entries = sum(len(region.rows) * region.model._floats_per_cell for region in self._regions.values())
        budget = int(np.clip(_MAX_ENTRIES / entries, _MIN_EXPERIMENTS, _MAX_EXPERIMENTS))
        if (cells := self._first.list_cells(budget)) is not None:
            self._add(cells)
            return True
        rng, portion = np.random.default_rng(0), budget // _PORTIONS
        self._add(np.concatenate([self._first.draw_cells(portion, rng), *self._extremes()]))
        axes = [axis for axis in range(self.cells.shape[1]) if axis != self._axis]
        visited = self.cells[:0]
        while budget > 0 and len(fresh := self.cells[find_cells(visited, self.cells) < 0]):
            starts = rng.permutation(fresh)[: max(1, portion // sum(self._first.lengths))]
            moves = np.concatenate([self._first.fibre_cells(starts, axis) for axis in axes])
            self._add(moves)
            visited, budget = np.concatenate([visited, starts]), budget - len(moves)
        return False

    def explain_failure(self, names: list[str], proven: bool) -> str:
        if not len(self.cells):
            return "No experiment that is allowed has a prediction for every target in goals and require."
        lows, highs, required = self._goals.lows, self._goals.highs, self._goals.required
        start = (
            "No experiment is predicted to meet require" if proven else "The search found nothing that meets require"
        )
        for target in required:
            least, most = self._least[target], self._most[target]
            if most < lows[target] or least > highs[target]:
                return f"{start}: the predictions of {names[target]!r} run from {least:.4g} to {most:.4g}. Loosen it."
        closest = " and ".join(f"{names[target]!r} at {self.values[0, target]:.4g}" for target in required)
        return f"{start}: the closest has {closest}. Loosen it."

    def _extremes(self) -> list[Ints]:
        """The best experiments for each goal, and for each end of a requirement."""
        goals = self._goals
        aims = set(zip(goals.targets.tolist(), goals.signs.tolist(), strict=True))
        for sign, ends in ((1.0, goals.lows), (-1.0, goals.highs)):
            aims |= {(target, sign) for target in np.flatnonzero(np.isfinite(ends)).tolist()}
        rankings = [self._regions[target].ranking(sign, _STARTS) for target, sign in sorted(aims)]
        for ranking in rankings:
            ranking.search(MAX_WORK / len(rankings))
        return [ranking.cells for ranking in rankings]

    def _add(self, cells: Ints) -> None:
        goals, cells = self._goals, np.concatenate([self.cells, cells])
        cells[:, self._axis] = 0
        cells = distinct_cells(cells)
        values = np.full((len(cells), len(goals.lows)), np.nan)
        for target, region in self._regions.items():
            cells[:, self._axis] = target
            values[:, target] = region.predict(cells)
        known = ~np.isnan(values[:, list(self._regions)]).any(axis=1)
        cells, values = cells[known], values[known]
        self._least = np.fmin.reduce(np.vstack([self._least, values]))
        self._most = np.fmax.reduce(np.vstack([self._most, values]))
        if len(kept := np.flatnonzero(goals.are_met(values))):
            kept = kept[non_dominated(values[kept][:, goals.targets] * goals.signs, _MAX_FRONT)]
        else:
            misses = np.maximum(goals.lows - values, values - goals.highs).clip(0)
            ranges = np.where(self._most > self._least, self._most - self._least, 1.0)
            kept = np.argsort((misses / ranges)[:, goals.required].sum(axis=1))[:_STARTS]
        if len(kept) > _MAX_FRONT:
            kept, self.is_thinned = kept[np.linspace(0, len(kept) - 1, _MAX_FRONT).astype(int)], True
        self.cells, self.values = cells[kept], values[kept]
