"""The ways in which cells go missing. Each takes the mask of known cells, and returns that of the measured ones."""

import numpy as np


def thinned(known, rng, share):
    measured = np.zeros(known.size, bool)
    places = np.flatnonzero(known)
    measured[places[rng.permutation(len(places))[: int(share * len(places))]]] = True
    return measured.reshape(known.shape)


def lose_groups(known, rng, axes, lost, run=1, share=1.0):
    """Combinations of the indices on `axes` fail as a whole, `run` in a row along the last of them."""
    grid = np.indices(known.shape, sparse=True)
    places = [grid[axis] // (run if axis == axes[-1] else 1) for axis in axes]
    failed = rng.random([own.max() + 1 for own in places]) < lost
    return thinned(known & ~failed[tuple(places)], rng, share)


def stop_early(known, rng, share):
    """Half of the indices of axis 0 end two thirds of the way along axis 1."""
    first, second, *_ = np.indices(known.shape, sparse=True)
    early = rng.random(len(known)) < 0.5
    return thinned(known & ~(early[first] & (3 * second >= 2 * known.shape[1])), rng, share)


def vary_few(known, rng, factors):
    """A screen that changes at most so many factors of one reference experiment."""
    cells = np.indices(known.shape).reshape(known.ndim, -1).T
    reference = rng.choice(np.argwhere(known))
    return known & (np.sum(cells != reference, axis=1) <= factors).reshape(known.shape)


def two_labs(known, rng, share, links=0, link_cells=None):
    """Each lab has half of axes 0 and 1. `links` pairs across them are measured too, whole or in `link_cells` cells."""
    first, second, *_ = np.indices(known.shape, sparse=True)
    within = (first < known.shape[0] // 2) == (second < known.shape[1] // 2)
    measured = thinned(known & within, rng, share)
    for i, j in rng.permutation(np.argwhere(~within.reshape(known.shape[:2])))[:links]:
        measured[i, j].flat[:link_cells] = known[i, j].flat[:link_cells]
    return measured
