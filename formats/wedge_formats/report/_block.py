"""The predictions that a saved report carries: all of them, or those of a coarse grid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import wedge_core

from .. import write_cells
from ._subject import Cells, Floats, Subject

# The whole tensor if it adds at most about 15 MB, which still passes by mail. A grid is only for looking at.
_MOST_WHOLE, _MOST_SAMPLED = 250_000, 30_000
# The most rows of an axis in a grid. Nothing can be read between labels, so they get as many as a menu can list.
_SIDE, _LABELS = 100, 2000


@dataclass(frozen=True)
class Block:
    """The cells at all combinations of `rows`, in row-major order.

    `numbers` has their values, then any half widths, then any chances of failure. On the scale "log", a half width is
    the factor √(upper / lower).
    """

    rows: Sequence[Cells]
    numbers: bytes
    table: bytes | None


def block_of(subject: Subject, best: Sequence[Sequence[int]]) -> Block:
    """A grid holds the `best` cells as far as it has room, the first ones first."""
    model = subject.result.model
    whole = math.prod(model.shape) <= _MOST_WHOLE
    rows = [np.arange(size) for size in model.shape] if whole else _grid(subject, best)
    places = np.unravel_index(np.arange(math.prod(map(len, rows))), [len(own) for own in rows])
    cells = np.stack([own[place] for own, place in zip(rows, places, strict=True)], axis=1)
    values, interval = model.predict(cells), subject.interval(cells)
    half_widths = None if interval is None else _half_widths(subject, cells, *interval)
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


def _half_widths(subject: Subject, cells: Cells, lower: Floats, upper: Floats) -> Floats:
    axis = subject.result.targets_axis
    logarithmic = np.array(subject.logarithmic_targets)[0 if axis is None else cells[:, axis]]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(logarithmic, np.sqrt(upper / lower), (upper - lower) / 2)


def _grid(subject: Subject, best: Sequence[Sequence[int]]) -> list[Cells]:
    """The two longest axes keep enough rows for a picture, and the others share what is left. Every target stays."""
    rows, modes = subject.result.model.rows, subject.modes
    most = [_LABELS if axis.labels and not len(axis.positions) else _SIDE for axis in subject.axes]
    counts = [min(len(own), most[mode]) if mode in modes else len(own) for mode, own in enumerate(rows)]
    others = sorted(modes, key=lambda mode: -len(rows[mode]))[2:]
    while math.prod(counts) > _MOST_SAMPLED and any(counts[mode] > 1 for mode in modes):
        counts[max([mode for mode in others if counts[mode] > 1] or modes, key=counts.__getitem__)] -= 1
    return [_thin(own, counts[mode], [cell[mode] for cell in best]) for mode, own in enumerate(rows)]


def _thin(rows: Cells, count: int, wanted: Sequence[int]) -> Cells:
    """`count` of the rows: those that are `wanted`, and evenly spaced others."""
    kept = np.intersect1d(rows, np.array(list(dict.fromkeys(wanted))[:count], np.int64))
    others = np.setdiff1d(rows, kept)
    return np.union1d(kept, others[np.linspace(0, len(others) - 1, count - len(kept)).round().astype(int)])
