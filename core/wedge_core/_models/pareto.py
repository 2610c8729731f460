"""Points that no other point dominates."""

import numpy as np

from .._types import Floats, Ints

# Points that are compared with all later ones at once, and the most comparisons in one temporary.
_BLOCK, _MAX_COMPARISONS = 256, 2**22


def non_dominated(scores: Floats, limit: int) -> Ints:
    """The rows that no other matches in every column and exceeds in one, by falling scores.

    It may stop early once it has more than `limit` of them.
    """
    order = np.lexsort(-scores.T[::-1])  # only an earlier row can dominate a later one
    if scores.shape[1] <= 2:  # a row stays if its last score beats that of all earlier, different rows
        ordered = scores[order]
        is_new = np.ones(len(order), bool)
        is_new[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
        last = ordered[is_new, -1]
        is_record = last > np.maximum.accumulate(np.append(-np.inf, last[:-1]))
        return np.asarray(order[is_record[np.cumsum(is_new) - 1]])
    # A dominating row also has the higher sum of ranks, and rows with a high sum remove most others early.
    rank_sums = sum(np.unique(column, return_inverse=True)[1] for column in scores.T)
    queue, kept = np.argsort(-rank_sums, kind="stable"), np.zeros(len(scores), bool)
    while len(queue) and kept.sum() <= limit:
        size = min(_BLOCK, max(1, _MAX_COMPARISONS // len(queue)))
        at_least, above = np.ones((min(size, len(queue)), len(queue)), bool), np.zeros(1, bool)
        for column in scores[queue].T:
            at_least &= column[:size, None] >= column
            above = above | (column[:size, None] > column)
        undominated = np.asarray(~(at_least & above).any(axis=0))
        kept[queue[:size][undominated[:size]]] = True
        queue = queue[size:][undominated[size:]]
    return order[kept[order]]
