"""Plates, days and runs: a measurement in group g reads  offset_g + scale_g · (the cell's typical value) + noise.

The typical value has a normal prior from a model that did not see the cell, sharpened by other groups' measurements of
it, such as controls. Offsets and log scales have spike-and-slab priors, so a sound group stays as it is, and how many
groups differ and by how much is learnt from all of them. The median group is the typical one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.special import logsumexp

from .._data.cells import cell_keys
from .._data.names import Names
from .._data.readings import Readings
from .._data.spread import standard_deviation
from .._result import Group
from .._types import Floats, Ints

# Before any evidence: the share of groups that differ, and the deviations of their offsets, in spreads of the values,
# and of their log scales.
_SLAB_SHARE, _OFFSET_DEVIATION, _LOG_SCALE_DEVIATION = 0.1, 0.5, 0.4
# The log scales that are tried: across the whole range, and finely around the last estimate.
_COARSE, _FINE = np.linspace(-2.4, 2.4, 41), np.geomspace(1e-5, 0.2, 20)
_PASSES = 4
# The prior on the share of groups that differ counts as this many groups.
_PRIOR_GROUPS = 4
# A group is judged on at most about so many cells, besides those that it shares with others.
_MAX_CELLS = 2000
# Without replicates, the first share of the held-out variance is taken for noise. At least the second is the model's.
_NOISE_SHARE, _MIN_MODEL_SHARE = 0.5, 0.05
# A stated error is capped at this many spreads, so that its square stays finite.
_MAX_ERROR = 1e6
# A group is named if it moves its values by this many times the noise of a prediction, and this share of their spread.
_NAMED_ERRORS, _NAMED_SPREAD, _MAX_NAMED = 0.4, 0.05, 3


@dataclass(frozen=True, eq=False)
class GroupEffects:
    """One offset and one scale for each group, and last those of the readings without a group."""

    offsets: Floats
    scales: Floats

    @classmethod
    def none(cls, readings: Readings) -> Self:
        return cls(np.zeros(len(readings.group_names) + 1), np.ones(len(readings.group_names) + 1))

    def corrected(self, readings: Readings) -> Readings:
        """As a typical group would have read them."""
        offsets, scales = self.offsets[readings.groups], self.scales[readings.groups]
        errors = None if readings.errors is None else readings.errors / scales
        return replace(readings, values=(readings.values - offsets) / scales, errors=errors)

    def listed(self, readings: Readings, *, log: bool) -> tuple[Group, ...]:
        """An offset of logarithms is a scale of the values."""
        assert readings.groups is not None
        offsets, scales = (np.zeros_like(self.offsets), np.exp(self.offsets)) if log else (self.offsets, self.scales)
        present = np.unique(readings.groups[readings.groups >= 0])
        return tuple(Group(readings.group_names[g], float(offsets[g]), float(scales[g])) for g in present)


class _Pairs(NamedTuple):
    """The mean reading of each cell in each group, with its noise variance."""

    cells: Ints
    groups: Ints
    means: Floats
    noise: Floats


class _Posterior(NamedTuple):
    """E[x], E[x²] and P(x ≠ 0) for one group, each for x = its offset and x = its log scale."""

    means: Floats
    squares: Floats
    slab_chances: Floats


def estimate_groups(
    readings: Readings,
    predictions: Floats,
    deviations: Floats,
    start: GroupEffects,
    *,
    may_have_offset: bool,
    may_have_scale: bool,
) -> GroupEffects:
    """The posterior means, group by group given the others, with empirical Bayes for the prior's shares and widths.

    Args:
        predictions: For each reading, of its cell in a typical group. NaN for a gross error, which is left out.
        deviations: Of those predictions' errors, up to one factor. Infinite for a reading without a prediction.
    """
    is_used = ~np.isnan(predictions)
    readings, predictions, deviations = readings.select(is_used), predictions[is_used], deviations[is_used]
    assert readings.groups is not None
    if (readings.groups < 0).all():
        return start
    unit = standard_deviation(readings.values) or float(np.abs(readings.values).max()) or 1.0
    _, first, cells = np.unique(cell_keys(readings.cells), return_index=True, return_inverse=True)
    predictions, relative_variances = predictions[first] / unit, (deviations[first] / unit) ** 2
    effects = np.column_stack([start.offsets / unit, np.log(start.scales)])
    slab_shares = prior_shares = np.where([may_have_offset, may_have_scale], _SLAB_SHARE, 0.0)
    variances = prior_variances = np.square([_OFFSET_DEVIATION, _LOG_SCALE_DEVIATION])
    pairs = _pairs(readings, cells, unit)
    members = _members(pairs, len(readings.group_names))
    for _ in range(_PASSES):
        cavity = _Cavities(pairs, effects, predictions, relative_variances)
        # The group that differs most goes first, or the others would each take on a part of its fault.
        estimates = [cavity.posterior(rows, effects[g], slab_shares, variances).means for g, rows in members.items()]
        posteriors = []
        for group in np.array(list(members))[np.argsort([-np.abs(means).sum() for means in estimates])]:
            posteriors.append(cavity.posterior(members[group], effects[group], slab_shares, variances))
            cavity.move(members[group], effects[group], posteriors[-1].means)
            effects[group] = posteriors[-1].means
        slab_count = np.sum([posterior.slab_chances for posterior in posteriors], axis=0)
        squares = np.sum([posterior.squares for posterior in posteriors], axis=0)
        slab_shares = (slab_count + _PRIOR_GROUPS * prior_shares) / (len(members) + _PRIOR_GROUPS)
        variances = (squares + prior_variances) / (slab_count + 1)
        if (readings.groups >= 0).all():
            effects[list(members)] = _relative_to_median(effects[list(members)], list(map(len, members.values())))
    return GroupEffects(unit * effects[:, 0], np.exp(effects[:, 1]))


def _pairs(readings: Readings, cells: Ints, unit: float) -> _Pairs:
    """The noise is NaN if neither replicates nor stated errors show it."""
    assert readings.groups is not None
    keys = cell_keys(np.column_stack([cells, readings.groups + 1]))
    _, first, pair, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    values, replicates = readings.values / unit, len(pair) - len(first)
    means = np.bincount(pair, values) / counts
    noise = np.full(len(values), np.sum((values - means[pair]) ** 2) / replicates if replicates > 1 else np.nan)
    if readings.errors is not None:
        noise = np.where(np.isnan(readings.errors), noise, (readings.errors.clip(max=_MAX_ERROR * unit) / unit) ** 2)
    return _Pairs(cells[first], readings.groups[first], means, np.bincount(pair, noise) / counts**2)


def _members(pairs: _Pairs, count: int) -> dict[int, Ints]:
    order = np.argsort(pairs.groups, kind="stable")
    by_group = np.split(order, np.searchsorted(pairs.groups[order], np.arange(count)))[1:]
    return {group: rows for group, rows in enumerate(by_group) if len(rows)}


def _relative_to_median(effects: Floats, sizes: Sequence[int]) -> Floats:
    """The median is that of the cells, and one group's own value. Between two groups, it is the higher one's."""
    offset, log_scale = (np.quantile(column.repeat(sizes), 0.5, method="higher") for column in effects.T)
    log_scales = effects[:, 1] - log_scale
    return np.column_stack([effects[:, 0] - np.exp(log_scales) * offset, log_scales])


class _Cavities:
    """A normal for each cell's typical value, as its precision and its precision-weighted mean.

    Without one group's contribution, it is that group's cavity distribution, as in expectation propagation.
    """

    def __init__(self, pairs: _Pairs, effects: Floats, predictions: Floats, relative_variances: Floats) -> None:
        offsets, scales = effects[pairs.groups, 0], np.exp(effects[pairs.groups, 1])
        typical = (pairs.means - offsets) / scales
        means, variances, self._tempering = _calibrated(
            typical, predictions[pairs.cells], relative_variances[pairs.cells]
        )
        noise = np.where(np.isnan(pairs.noise), _NOISE_SHARE * variances, pairs.noise) + 1e-12
        self._pairs, self._is_shared = pairs._replace(noise=noise), np.bincount(pairs.cells)[pairs.cells] > 1
        self._precisions, self._sums = np.empty(len(predictions)), np.empty(len(predictions))
        self._precisions[pairs.cells] = 1 / np.maximum(variances - noise, _MIN_MODEL_SHARE * variances)
        self._sums[pairs.cells] = self._precisions[pairs.cells] * means
        self._precisions += np.bincount(pairs.cells, scales**2 / noise)
        self._sums += np.bincount(pairs.cells, scales**2 * typical / noise)

    def move(self, rows: Ints, old: Floats, new: Floats) -> None:
        """Take in a group's new effects."""
        cells, change = self._pairs.cells[rows], self._contribution(rows, new) - self._contribution(rows, old)
        self._precisions[cells] += change[0]
        self._sums[cells] += change[1]

    def posterior(self, rows: Ints, current: Floats, slab_shares: Floats, variances: Floats) -> _Posterior:
        """Of one group given all others: on a grid of log scales, the first being 0, with the offset integrated out."""
        rows = rows[self._is_shared[rows] | (np.arange(len(rows)) % (1 + len(rows) // _MAX_CELLS) == 0)]
        cells, (group_precisions, group_sums) = self._pairs.cells[rows], self._contribution(rows, current)
        precisions = np.maximum(self._precisions[cells] - group_precisions, 1e-6)
        typical = (self._sums[cells] - group_sums) / precisions
        grid = np.unique(np.concatenate([_COARSE, current[1] - _FINE, current[1] + _FINE]))
        log_scales, scales = np.append(0.0, grid), np.exp(np.append(0.0, grid))[:, None]
        totals = scales**2 / precisions + self._pairs.noise[rows]
        residuals, weights = self._pairs.means[rows] - scales * typical, self._tempering / totals
        log_likelihoods = -np.sum(weights * residuals**2 + self._tempering * np.log(totals), axis=1) / 2

        offset_variances = 1 / (weights.sum(axis=1) + 1 / variances[0])
        offsets = offset_variances * np.sum(weights * residuals, axis=1)
        log_bayes_factors = (offsets**2 / offset_variances + np.log(offset_variances / variances[0])) / 2
        slab = np.log(np.gradient(grid)) - grid**2 / variances[1] / 2
        with np.errstate(divide="ignore"):  # a kind of effect that is ruled out has a share of 0
            log_odds = np.log(slab_shares / (1 - slab_shares))
        without_offset = log_likelihoods + np.append(0.0, log_odds[1] + slab - logsumexp(slab))
        log_chances = np.array([without_offset, without_offset + log_odds[0] + log_bayes_factors])
        chances = np.exp(log_chances - logsumexp(log_chances))
        with_offset, by_scale = chances[1], chances.sum(axis=0)
        return _Posterior(
            means=np.array([with_offset @ offsets, by_scale @ log_scales]),
            squares=np.array([with_offset @ (offsets**2 + offset_variances), by_scale @ log_scales**2]),
            slab_chances=np.array([with_offset.sum(), by_scale[1:].sum()]),
        )

    def _contribution(self, rows: Ints, effects: Floats) -> Floats:
        scale, noise = np.exp(effects[1]), self._pairs.noise[rows]
        return np.array([scale**2 / noise, scale * (self._pairs.means[rows] - effects[0]) / noise])


def _calibrated(values: Floats, predictions: Floats, relative_variances: Floats) -> tuple[Floats, Floats, float]:
    """Means and variances for the values, from a line through the predictions, and a power for the likelihood.

    The model may have seen biased groups, and the line undoes that. Errors with a kurtosis κ make a variance
    (κ - 1) / 2 times as unsure as a normal likelihood takes it to be, and the power makes up for that.
    """
    means, variances = np.full(len(values), values.mean()), np.full(len(values), values.var() + 1e-12)
    known = np.isfinite(relative_variances)
    if known.sum() < 4:
        return means, variances, 1.0
    # Adding the median keeps any prediction from being trusted far more than the others.
    relative_variances = relative_variances[known] + np.median(relative_variances[known]) + 1e-24
    line = np.column_stack([np.ones(known.sum()), predictions[known] - predictions[known].mean()])
    deviations = np.sqrt(relative_variances)
    means[known] = line @ np.linalg.lstsq(line / deviations[:, None], values[known] / deviations)[0]
    squares = (values - means)[known] ** 2 / relative_variances + 1e-30
    variances[known] = squares.mean() * relative_variances + 1e-12
    kurtosis = np.mean((squares / squares.mean()) ** 2)
    return means, variances, float(2 / max(kurtosis - 1, 2))


def describe_groups(readings: Readings, effects: GroupEffects, error: float, names: Names, *, log: bool) -> str:
    """The groups that stand out, and the axes that groups cannot be told from. `error` is that of a prediction."""
    assert readings.groups is not None
    sentences, groups = [], readings.groups + 1
    spread = standard_deviation(readings.values) or 1.0
    shifts = (readings.values - effects.corrected(readings).values) / spread
    sizes = np.sqrt(np.bincount(groups, shifts**2) / np.bincount(groups).clip(1))[1:]
    outlying = np.flatnonzero(sizes > max(_NAMED_ERRORS * error / spread, _NAMED_SPREAD))
    listed = {group.name: group for group in effects.listed(readings, log=log)}
    present = np.unique(groups[groups > 0]) - 1
    typical = readings.group_names[present[sizes[present].argmin()]] if len(present) else ""
    for number in outlying[np.argsort(-sizes[outlying])][:_MAX_NAMED]:
        group = listed[readings.group_names[number]]
        offset = f", {'plus' if group.offset > 0 else 'minus'} {abs(group.offset):.3g}"
        has_offset = abs(group.offset) > _NAMED_SPREAD * spread
        sentences.append(
            f"Group {group.name!r} stands out: it reads {group.scale:.2f} times what a typical one, "
            f"such as {typical!r}, would{offset if has_offset else ''}. The predictions are corrected for that."
        )
    if len(outlying) > _MAX_NAMED:
        sentences.append(f"So are they for {len(outlying) - _MAX_NAMED:,} more.")
    if (axis := _confounded_axis(readings.cells, groups)) is not None:
        sentences.append(
            f"The groups cannot be told from axis {names.axis(axis)}, so a difference between them may pass for an "
            "effect of that axis. Measure a few of the same cells in every group."
        )
    return " ".join(sentences)


def _confounded_axis(cells: Ints, groups: Ints) -> int | None:
    """One on which no index is in two groups, or no group has two indices."""
    group_count = len(np.unique(groups))
    for axis, column in enumerate(cells.T):
        index_count, pair_count = len(np.unique(column)), len(np.unique(cell_keys(np.column_stack([column, groups]))))
        if min(group_count, index_count) > 1 and pair_count in (group_count, index_count):
            return axis
    return None
