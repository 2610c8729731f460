"""Products with the Gram matrix of an unfolding, summed over its wedges and never formed."""

from .._types import Array, Floats
from .compiling import kernel
from .lanes import AHEAD, LANES, load, prefetch, splat, store


@kernel
def add_wedges(starts: Array, rows: Array, values: Floats, vectors: Floats, out: Floats) -> None:
    """Add Z vectors to `out`, where Z[i, j] sums values[e] values[f] over entries e ≠ f of a bundle, in rows i and j.

    Bundle b is the entries `starts[b]:starts[b + 1]`. `vectors` and `out` have a multiple of LANES columns.
    """
    width = vectors.shape[1]
    for tile in range(0, width, LANES):
        for bundle in range(len(starts) - 1):
            summed = splat(0.0)
            for entry in range(starts[bundle], starts[bundle + 1]):
                at = rows.flat[min(entry + AHEAD, len(rows) - 1)] * width + tile
                prefetch(vectors, at)
                prefetch(out, at)
                summed += splat(values.flat[entry]) * load(vectors, rows.flat[entry] * width + tile)
            for entry in range(starts[bundle], starts[bundle + 1]):
                value, at = splat(values.flat[entry]), rows.flat[entry] * width + tile
                store(out, at, load(out, at) + value * (summed - value * load(vectors, at)))
