"""Which axes, and which pairs of them, the predictions depend on."""

from dataclasses import dataclass, replace

import numpy as np

from ._data.targets import Target, find_targets_axis
from ._errors import InvalidInputError, LimitError
from ._models.anova import Variances, factor_variances
from ._models.region import Region
from ._models.sampled_anova import MAX_SAMPLE, listed_variances, sampled_variances
from ._result import Result
from ._types import Floats

# The most indices, of all axes together, that get a mean.
_MAX_INDICES = 10**7
# Predictions that vary by less than this share of their size are constant, but for rounding.
_ROUNDING = 1e-14
# Random cells that show the size of the predictions.
_PROBES = 200
# If a mean prediction divided by `Region.unit` exceeds this, sums of squares may overflow.
_MAX_SCALED_MEAN = 1e100


@dataclass(frozen=True, kw_only=True, eq=False)
class AxisEffect:
    """What one axis does.

    Attributes:
        axis: Its number.
        main: The share of the variance that it explains alone.
        total: The share that is left when all other axes are known: its own, and that of all its interactions.
        means: The mean prediction at each index, NaN where there is none.
    """

    axis: int
    main: float
    total: float
    means: Floats


@dataclass(frozen=True, kw_only=True)
class PairEffect:
    """The `share` of the variance that two `axes` explain together, beyond what each does alone."""

    axes: tuple[int, int]
    share: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Effects:
    """Sobol indices of the predictions.

    Attributes:
        axes: In the tensor's order, without an axis of targets.
        pairs: The largest share first.
        exact: False if they are estimates from a sample of cells, whose shares are off by about 0.01.
    """

    axes: tuple[AxisEffect, ...]
    pairs: tuple[PairEffect, ...]
    exact: bool


def effects(result: Result, *, target: Target | None = None) -> Effects:
    """Split the variance of the predictions, over all cells that have one, among the axes and their pairs.

    They come from the model's factors. Under a warp, the scale "log", bounds or rules that join axes, they come from a
    seeded sample of cells, which in a small tensor is all of them. Such rules make the axes depend on each other, and
    then the shares need not add up.

    Args:
        result: What `complete` returned.
        target: The label or index of a target, in a tensor that has them. By default the first.

    Raises:
        InvalidInputError: There is no such target, or no cell has a prediction.
    """
    if target is None and result.model.kind == "targets":
        target = 0
    region = Region.of(result.model if target is None else result.target(target).model)
    shape, targets_axis = region.model.shape, find_targets_axis(result.axes)
    if sum(shape) > _MAX_INDICES:
        raise LimitError(f"The axes have {sum(shape):,} indices, but effects gives means for at most {_MAX_INDICES:,}.")
    region = replace(region, unit=_typical_size(region))
    variances, exact = _variances(region)
    largest_mean = _largest_mean(variances)
    if largest_mean > _MAX_SCALED_MEAN:  # the sample of `_typical_size` missed a few far larger predictions
        region = replace(region, unit=region.unit * largest_mean)
        variances, exact = _variances(region)
        largest_mean = _largest_mean(variances)
    is_constant = variances.whole <= (_ROUNDING * largest_mean) ** 2

    def share(variance: float) -> float:
        return 0.0 if is_constant else float(np.clip(variance / variances.whole, 0, 1))

    axes = []
    for axis, rows in enumerate(region.rows):
        if axis != targets_axis:
            means = np.full(shape[axis], np.nan)
            means[rows] = region.unit * variances.means[axis]
            main, total = share(variances.main[axis]), share(variances.total[axis])
            axes.append(AxisEffect(axis=axis, main=main, total=total, means=means))
    pairs = [
        PairEffect(axes=pair, share=share(part)) for pair, part in variances.pairs.items() if targets_axis not in pair
    ]
    return Effects(axes=tuple(axes), pairs=tuple(sorted(pairs, key=lambda pair: -pair.share)), exact=exact)


def _typical_size(region: Region) -> float:
    """The largest of some random predictions. In that unit, their squares stay within floating point."""
    if not region.size:
        return 1.0
    values = region.predict(region.draw_cells(_PROBES, np.random.default_rng(0)))
    return float(np.abs(values[~np.isnan(values)]).max(initial=0)) or 1.0


def _largest_mean(variances: Variances) -> float:
    return max(float(np.nanmax(np.abs(means))) for means in variances.means)


def _variances(region: Region) -> tuple[Variances, bool]:
    if region.size and region.is_multilinear:
        return factor_variances(region), True
    if (cells := region.list_cells(MAX_SAMPLE)) is None:
        return sampled_variances(region), False
    values = region.predict(cells)
    if not (known := ~np.isnan(values)).any():
        raise InvalidInputError("No cell has a prediction, so there are no effects. Follow the result's advice first.")
    return listed_variances(region, cells[known], values[known]), True
