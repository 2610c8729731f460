"""Drawing balanced bundles: what the designs "wedge" and "fiber" share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._data.wedges import PlannedBundles
from .builder import PlanBuilder

# Cells that are excluded or drawn twice leave a shortfall. While it is above this share, more bundles are drawn.
_MAX_SHORTFALL = 0.05
# But at most this often. Single cells fill the rest.
_MAX_ROUNDS = 4


class Quota(NamedTuple):
    """A number of `bundles` of `width` cells each, along the axis `mode`."""

    mode: int
    width: int
    bundles: int


def add_quotas(builder: PlanBuilder, quotas: Sequence[Quota]) -> None:
    """Plan these bundles, and single cells for the rest of the budget."""
    size = builder.remaining
    for _ in range(_MAX_ROUNDS):
        scaled = [quota._replace(bundles=quota.bundles * builder.remaining // max(size, 1)) for quota in quotas]
        scaled = [quota for quota in scaled if quota.bundles]
        if not scaled or builder.remaining <= _MAX_SHORTFALL * size:
            return
        bundles = _draw_bundles(builder, scaled)
        builder.add_bundles(bundles, builder.draw_singles(builder.remaining - len(bundles.rows)))


def _draw_bundles(builder: PlanBuilder, quotas: Sequence[Quota]) -> PlannedBundles:
    """Bundles whose modes take turns, with every row in about as many columns, and as many bundles, as any other."""
    order = len(builder.request.shape)
    counts = [quota.bundles for quota in quotas]
    interleaved = np.argsort(np.concatenate([(np.arange(count) + 0.5) / count for count in counts]), kind="stable")
    modes = np.repeat([quota.mode for quota in quotas], counts)[interleaved]
    widths = np.repeat([quota.width for quota in quotas], counts)[interleaved]

    # Columns go first, the widest bundles' before the others. Each index of a column loads its row with a whole
    # bundle, and the later draws, which add less at a time, level that out.
    fixed_indices = np.empty((len(modes), order), np.int32)
    for width in sorted({quota.width for quota in quotas}, reverse=True):
        for axis in range(order):
            crossing = np.flatnonzero((widths == width) & (modes != axis))
            fixed_indices[crossing, axis] = builder.draw_row_groups(axis, len(crossing), 1, weight=width)[:, 0]
    columns = fixed_indices[np.arange(order) != modes[:, None]].reshape(len(modes), -1)

    row_modes = modes.repeat(widths)
    rows = np.empty(len(row_modes), np.int32)
    for mode, width, count in quotas:
        rows[row_modes == mode] = np.sort(builder.draw_row_groups(mode, count, width), axis=1).ravel()
    return PlannedBundles(modes, widths, columns, rows)
