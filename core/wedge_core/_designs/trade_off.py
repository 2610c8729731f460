"""A search for the best trade-offs among several targets, under requirements.

An experiment scores by the hypervolume that its upper confidence bounds would add to the front, times the chance that
it meets the requirements. With T goals, the hypervolume above a reference point r is proportional to the mean, over
random directions λ, of max_y (min_j (y_j - r_j) / λ_j)^T (Golovin and Zhang, 2020).
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import ndtr

from .._data.spread import standard_deviation
from .._data.targets import Goals
from .._posteriors.belief import Belief
from .._result import Result
from .._types import Floats, Ints
from .acquisition import Believer, upper_confidence_bound
from .builder import PlanBuilder
from .posterior import predictive_posterior
from .search import rank_free_cells
from .units import from_values, to_values

_DIRECTIONS = 128
# The reference point lies this share of each goal's range below the worst of the single goals' best experiments.
_MARGIN = 0.1
# Random experiments that set the reference point, and the most measured ones that make the front.
_SAMPLE, _MAX_MEASURED = 4000, 20_000
# The best candidates, and the most that are chosen among them one by one.
_SHORTLIST, _MAX_BATCH = 2000, 200
# Experiments that add no volume are ranked by how near they come, which counts this little.
_NEAR_MISS = 1e-6
# A point counts as at most this many ranges from the reference, which keeps volumes finite.
_FAR = 1e3


def add_trade_offs(builder: PlanBuilder, result: Result, goals: Goals) -> str:
    """Spend the plan, and say how much it may gain."""
    front = _Front(builder, result, goals)

    def score(cells: Ints) -> Floats:
        posteriors = front.posteriors(cells)
        return front.scores(posteriors, {target: posterior.variance for target, posterior in posteriors.items()})

    signed = [(result.targets[target], float(sign)) for target, sign in zip(goals.targets, goals.signs, strict=True)]
    ranked = rank_free_cells(builder, score, signed)
    posteriors, volume_before = front.posteriors(ranked[:_SHORTLIST]), front.volume
    chosen: list[int] = []
    believers = {target: Believer(posterior) for target, posterior in posteriors.items()}
    means, chances = front.means(posteriors), front.chances(posteriors)
    for _ in range(min(builder.remaining, len(means), _MAX_BATCH)):
        scores = front.scores(posteriors, {target: believer.variance for target, believer in believers.items()})
        scores[chosen] = -np.inf
        chosen.append(int(scores.argmax()))
        for believer in believers.values():
            believer.measure(chosen[-1])
        front.add(means[chosen[-1:]], chances[chosen[-1:]])
    builder.add(ranked[chosen])
    builder.add(ranked)
    if not front.volume:
        return "No experiment is predicted to meet require. These are the likeliest to; if they miss, loosen it."
    if not volume_before:
        return "No measured experiment is predicted to be near the front yet."
    return (
        f"They are predicted to add {front.volume / volume_before - 1:.0%} to the volume under the front. "
        "Stop when that stays near 0% for a round or two."
    )


class _Front:
    """How far the measured and the planned experiments reach in each direction. Higher is better on every goal here."""

    def __init__(self, builder: PlanBuilder, result: Result, goals: Goals) -> None:
        self._request, self._rng, self._parts, self._goals = builder.request, builder.rng, result.targets, goals
        measured = self._rng.permutation(self._request.found)[:_MAX_MEASURED]
        posteriors = self.posteriors(np.concatenate([measured, builder.free_cells(_SAMPLE)]))
        means, chances = self.means(posteriors), self.chances(posteriors)
        likely = means[chances >= min(0.5, chances.max())]
        best_of_each = likely[likely.argmax(axis=0)]
        deviations = [standard_deviation(column) for column in means.T]
        self._ranges = np.maximum(np.ptp(best_of_each, axis=0), deviations) + 1e-300
        self._reference = best_of_each.max(axis=0) - (1 + _MARGIN) * self._ranges
        directions = np.abs(self._rng.standard_normal((_DIRECTIONS, len(goals.targets))))
        self._directions = directions / np.linalg.norm(directions, axis=1, keepdims=True)
        self._reach = np.zeros(_DIRECTIONS)
        self.add(means[: len(measured)], chances[: len(measured)])

    @property
    def volume(self) -> float:
        return float(np.mean(self._reach ** len(self._ranges)))

    def add(self, means: Floats, chances: Floats) -> None:
        """Extend the front by those of these experiments that probably meet the requirements."""
        self._reach = np.maximum(self._reach, self._reaches(means[chances >= 0.5]).max(axis=0, initial=0))

    def posteriors(self, cells: Ints) -> dict[int, Belief]:
        return {
            int(target): predictive_posterior(self._parts[target], self._request.at_target(cells, target), self._rng)
            for target in np.union1d(self._goals.targets, self._goals.required)
        }

    def means(self, posteriors: Mapping[int, Belief]) -> Floats:
        return self._bounds(posteriors, {target: 0 * posterior.variance for target, posterior in posteriors.items()})

    def chances(self, posteriors: Mapping[int, Belief]) -> Floats:
        """The probability of feasibility: that each experiment meets all requirements."""
        chances = np.ones(len(next(iter(posteriors.values())).mean))
        for target in self._goals.required:
            posterior = posteriors[target]
            ends = from_values(self._parts[target], np.array([self._goals.lows[target], self._goals.highs[target]]))
            low, high = ndtr((ends[:, None] - posterior.mean) / np.sqrt(posterior.variance + 1e-30))
            chances *= high - low
        return chances

    def scores(self, posteriors: Mapping[int, Belief], variances: Mapping[int, Floats]) -> Floats:
        reaches, power = self._reaches(self._bounds(posteriors, variances)), len(self._ranges)
        gains = (reaches.clip(0) ** power - self._reach**power).clip(0).mean(axis=1)
        nearness = 1 / (1 + (self._reach - reaches).min(axis=1).clip(0))
        return np.asarray(self.chances(posteriors) * (gains + _NEAR_MISS * nearness))

    def _bounds(self, posteriors: Mapping[int, Belief], variances: Mapping[int, Floats]) -> Floats:
        """The upper confidence bound of each goal, in its own units and times its sign, shape (experiments, goals)."""
        columns = []
        for target, sign in zip(self._goals.targets, self._goals.signs, strict=True):
            bound = sign * upper_confidence_bound(posteriors[target].mean, variances[target], sign)
            columns.append(sign * to_values(self._parts[target], bound))
        return np.column_stack(columns)

    def _reaches(self, points: Floats) -> Floats:
        """The scalarisation min_j (y_j - r_j) / λ_j, with y in ranges, shape (experiments, directions)."""
        gains = (points - self._reference).clip(-_FAR * self._ranges, _FAR * self._ranges) / self._ranges
        return np.asarray(
            np.min([np.outer(*pair) for pair in zip(gains.T, 1 / self._directions.T, strict=True)], axis=0)
        )
