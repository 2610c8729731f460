"""The predictions that a saved report carries: all of them, or those of a coarse grid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import wedge_core

from .. import write_cells
from ._subject import Cells, Subject

# The whole tensor if it adds at most about 15 MB, which still passes by mail. A grid is only for looking at.
_MOST_WHOLE, _MOST_SAMPLED = 250_000, 30_000
# The side of a heat map of the grid.
_SIDE = 100


@dataclass(frozen=True)
class Block:
    """The cells at all combinations of `rows`, in row-major order.

    `numbers` has their values, then any half widths, then any chances of failure.
    """

    rows: Sequence[Cells]
    numbers: bytes
    table: bytes | None


def block_of(subject: Subject) -> Block:
    model = subject.result.model
    whole = math.prod(model.shape) <= _MOST_WHOLE
    rows = [np.arange(size) for size in model.shape] if whole else _grid(model.rows, subject.modes)
    places = np.unravel_index(np.arange(math.prod(map(len, rows))), [len(own) for own in rows])
    cells = np.stack([own[place] for own, place in zip(rows, places, strict=True)], axis=1)
    values, interval = model.predict(cells), subject.interval(cells)
    half_widths = None if interval is None else (interval[1] - interval[0]) / 2
    chances = subject.result.failure_chance(cells)
    numbers = np.array([layer for layer in (values, half_widths, chances) if layer is not None], "<f8")
    if not whole:
        return Block(rows, numbers.tobytes(), None)
    means = subject.measured(cells)
    others = dict(zip(("lower", "upper"), interval or (), strict=False))
    if chances is not None:
        others["failure_chance"] = chances
    others["measured"] = np.isfinite(means).astype(np.int8)
    columns = {subject.value_name: np.where(np.isfinite(means), means, values)}
    columns |= {name + "_2" * (name in columns): own for name, own in others.items()}
    exist = ~wedge_core.Forbidden.check(subject.shape, subject.forbidden, subject.symmetric).holds(cells)
    table = write_cells("csv", subject.axes, cells[exist], {name: own[exist] for name, own in columns.items()}, True)
    return Block(rows, numbers.tobytes(), table)


def _grid(rows: tuple[Cells, ...], modes: Sequence[int]) -> list[Cells]:
    """Evenly spaced rows. The two longest axes keep enough for a picture, and the others share what is left.

    Only the `modes` are thinned, so that every target stays.
    """
    counts = [min(len(own), _SIDE) if mode in modes else len(own) for mode, own in enumerate(rows)]
    others = sorted(modes, key=lambda mode: -len(rows[mode]))[2:]
    while math.prod(counts) > _MOST_SAMPLED and any(counts[mode] > 1 for mode in modes):
        counts[max([mode for mode in others if counts[mode] > 1] or modes, key=counts.__getitem__)] -= 1
    return [
        own[np.linspace(0, len(own) - 1, count).round().astype(int)] for own, count in zip(rows, counts, strict=True)
    ]
