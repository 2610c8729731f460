"""Drawing balanced bundles: what the designs "wedge" and "fiber" share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._data.wedges import PlannedBundles
from .builder import PlanBuilder

# Cells that are excluded or drawn twice leave a gap. While it is above this share, bundles fill it, in a few rounds.
_GAP_SHARE = 0.05
_ROUNDS = 4


class Quota(NamedTuple):
    """So many bundles of one width in one unfolding."""

    mode: int
    width: int
    bundles: int


def add_quotas(draft: PlanBuilder, quotas: Sequence[Quota]) -> None:
    """Plan these bundles, and single cells for the rest of the budget."""
    size = draft.missing
    for _ in range(_ROUNDS):
        scaled = [quota._replace(bundles=quota.bundles * draft.missing // max(size, 1)) for quota in quotas]
        scaled = [quota for quota in scaled if quota.bundles]
        if not scaled or draft.missing <= _GAP_SHARE * size:
            return
        bundles = _deal(draft, scaled)
        draft.add_bundles(bundles, draft.deal_singles(draft.missing - len(bundles.rows)))


def _deal(draft: PlanBuilder, quotas: Sequence[Quota]) -> PlannedBundles:
    """Bundles whose modes take turns, with every row in about as many columns, and as many bundles, as any other."""
    counts = [quota.bundles for quota in quotas]
    turns = np.argsort(np.concatenate([(np.arange(count) + 0.5) / count for count in counts]), kind="stable")
    modes = np.repeat([quota.mode for quota in quotas], counts)[turns]
    widths = np.repeat([quota.width for quota in quotas], counts)[turns]

    # Columns go first: one of them loads a row with a whole bundle, and the later, finer deals make up for that.
    corners = np.empty((len(modes), len(draft.request.shape)), np.int32)
    for width in sorted({quota.width for quota in quotas}, reverse=True):
        for axis in range(corners.shape[1]):
            crossing = np.flatnonzero((widths == width) & (modes != axis))
            corners[crossing, axis] = draft.deal_hands(axis, len(crossing), 1, weight=width)[:, 0]
    columns = corners[np.arange(corners.shape[1]) != modes[:, None]].reshape(len(modes), -1)

    row_modes = modes.repeat(widths)
    rows = np.empty(len(row_modes), np.int32)
    for mode, width, count in quotas:
        rows[row_modes == mode] = np.sort(draft.deal_hands(mode, count, width), axis=1).ravel()
    return PlannedBundles(modes, widths, columns, rows)
