"""From cells back to a wide table, or to plate maps."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from .._labels import Axis
from .._reading import Array, Layout
from .xlsx import Page


def wide_pages(
    axes: Sequence[Axis], layout: Layout, cells: Array, values: Array, filled: Array, *, stacked: bool
) -> list[Page]:
    """A page for each block, or if `stacked` one in which the blocks' axis has the first column.

    Labels come in the order of the file that was read. A row without any of the `cells` is left out.
    """
    outer = [] if layout.blocks is None else [layout.blocks]
    modes = [*outer, *layout.rows]
    places = {mode: np.argsort(order)[cells[:, mode]] for mode, order in enumerate(layout.orders)}
    lengths = [axes[mode].size for mode in modes]
    keys, rows = np.unique(np.ravel_multi_index([places[mode] for mode in modes], lengths), return_inverse=True)
    across = axes[layout.across]
    grid, flags = np.full((across.size, len(keys)), np.nan), np.zeros((across.size, len(keys)), bool)
    grid[places[layout.across], rows], flags[places[layout.across], rows] = values, filled

    series = []
    for mode, own in zip(modes, np.unravel_index(keys, lengths), strict=True):
        labels = axes[mode].labels or ()
        series.append(pl.Series(labels, dtype=pl.Enum(labels)).gather(layout.orders[mode][own]).alias(axes[mode].name))
    taken = {column.name for column in series}
    # A label that is also the name of an axis gets a space, which reading drops.
    headers = [f"{label}{' ' * (label in taken)}" for label in across.labels_at(layout.orders[layout.across])]
    frame = pl.DataFrame([*series, *(pl.Series(*pair, nan_to_null=True) for pair in zip(headers, grid, strict=True))])
    if stacked or not outer:
        return [Page("table", frame, dict(zip(headers, flags, strict=True)))]
    pages, titles = [], series[0].alias("title")
    for title in titles.unique(maintain_order=True):
        block = (titles == title).to_numpy()
        marks = dict(zip(headers, flags[:, block], strict=True))
        pages.append(Page(title, pl.DataFrame(frame.filter(block).get_columns()[1:]), marks))
    return pages
