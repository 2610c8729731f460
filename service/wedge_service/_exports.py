"""Files of many cells, made a piece at a time where their format allows."""

import codecs
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wedge_core import Forbidden
from wedge_formats import (
    Axis,
    Selection,
    free_name,
    measured_means,
    predictions,
    write_cells,
    write_slice,
)
from wedge_store import Job

from ._context import Context
from ._json import written_size

#: Cells, and columns of numbers for them.
Piece: TypeAlias = tuple[NDArray[np.int64], dict[str, NDArray[Any]]]

# The indices in one piece. That takes some 300 MB to write, and the largest file has a few dozen.
_PIECE_INDICES = 4_000_000
_TEXT = ("csv", "tsv")
# A workbook is built from an object for each of its fields.
_WORKBOOK_WEIGHT = 4


def file_weight(format: str, count: int, axes: Sequence[Axis], columns: int) -> float:
    """What `Context.weigh` takes for a file of cells with this many further columns."""
    return count * (len(axes) + columns) * (_WORKBOOK_WEIGHT if format == "xlsx" else 1) + written_size(count, 0, axes)


def group_axis(groups: NDArray[np.object_]) -> Axis:
    """The groups' names as the labels of an axis, which weigh as much when they are written."""
    names = tuple(filter(None, set(groups)))
    return Axis("group", len(names), names)


def cell_file(
    format: str,
    axes: Sequence[Axis],
    count: int,
    between: Callable[[int, int], Piece],
    labels: bool,
    *,
    texts: Sequence[str] = (),
) -> Iterator[bytes]:
    """The parts of a file of `count` cells, which `between(start, stop)` gives. Its columns may hold `texts`."""
    step = _PIECE_INDICES // len(axes)
    if format not in _TEXT or count <= step:
        yield write_cells(format, axes, *between(0, count), labels)
        return
    # Excel needs a mark at the start of a file if any of its pieces has more than ASCII.
    names = (text for axis in axes for text in (axis.name, *(axis.labels if labels and axis.labels else ())))
    header, mark = write_cells(format, axes, *between(0, 0), labels), codecs.BOM_UTF8
    bare = header.removeprefix(mark)
    for start in range(0, count, step):
        text = write_cells(format, axes, *between(start, min(start + step, count)), labels).removeprefix(mark)
        if not start:
            yield header if all(map(str.isascii, chain(names, texts))) and header.isascii() else mark + bare
        yield text.removeprefix(bare)


def rows_of(cells: NDArray[np.int64], columns: Mapping[str, NDArray[Any]]) -> Callable[[int, int], Piece]:
    return lambda start, stop: (cells[start:stop], {name: own[start:stop] for name, own in columns.items()})


class SliceExport:
    """A job's predictions for a block of cells. With `fill`, measured cells keep their values."""

    def __init__(self, context: Context, job: Job, selection: Selection, level: float | None, fill: bool) -> None:
        self._selection, self._level = selection, level
        self._result, self._tensor = context.result(job), context.store.tensors.of(job)
        self._axes = context.axes(self._tensor)
        if fill:
            context.weigh_observations(self._tensor)
        self._measured = context.store.batches.observations(self._tensor, revision=job.revision) if fill else None

    def arrays(self, format: str, *, failure_chance: bool) -> Iterator[bytes]:
        size, step = self._selection.size, _PIECE_INDICES // len(self._axes)
        whole = {name: np.empty(size, own.dtype) for name, own in self._between(0, 0)[1].items()}
        if not failure_chance:
            whole.pop("failure_chance", None)
        for start in range(0, size, step):
            fields = self._between(start, start + step)[1]
            for name, array in whole.items():
                array[start : start + step] = fields[name]
        yield write_slice(format, {name: own.reshape(self._selection.shape) for name, own in whole.items()})

    def table(
        self, format: str, value_column: str, *, labels: bool, forbidden: bool, failure_chance: bool
    ) -> Iterator[bytes]:
        """Without `forbidden`, a cell that cannot exist is listed only if it has a measured value to show."""
        tensor = self._tensor
        rules = Forbidden.check(tensor.shape, None if forbidden else tensor.forbidden, tensor.symmetric)

        def between(start: int, stop: int) -> Piece:
            cells, fields = self._between(start, stop)
            if not failure_chance:
                fields.pop("failure_chance", None)
            if rules:
                kept = ~(rules.holds(cells) & np.isnan(fields["values"]))
                cells, fields = cells[kept], {name: own[kept] for name, own in fields.items()}
            values, taken = fields.pop("values"), [Axis(value_column, 1)]
            return cells, {value_column: values} | {free_name(name, taken): own for name, own in fields.items()}

        return cell_file(format, self._axes, self._selection.size, between, labels)

    def _between(self, start: int, stop: int) -> Piece:
        cells = self._selection.cells(start, stop)
        fields: dict[str, Any] = predictions(self._result, len(cells), lambda a, b: cells[a:b], self._level)
        if (rows := self._measured) is not None:
            means = np.empty(0)
            if len(cells):
                means = measured_means(cells, rows.indices, rows.values, self._tensor.symmetric, rows.errors)
            fields["measured"] = np.isfinite(means).astype(np.int8)
            np.copyto(fields["values"], means, where=np.isfinite(means))
        return cells, fields
