"""Lines of indices and a value: FROSTT's tns files, and the Tensor Toolbox's sptensor files, which have a header."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
import polars as pl

from wedge_core import InvalidInputError, check_shape

from .._cells.matching import index_problem
from .._cells.placing import column_indices
from .._cells.values import read_values
from .._labels import Axis, axes_of
from .._reading import Array, Content, Reading
from .._tables.columns import Gatherer
from .._tables.table import Stretch, Table
from .._text import text_blocks
from .._words import counted, quote
from .entries import Entries

# Lines that a header and comments may add to the limit on rows.
_SPARE_LINES = 1000
# More fields than that are no entry of a tensor.
_MAX_FIELDS = 65
# The first line of an sptensor file, and the base that it declares.
_FIRST_LINES = {"sptensor": None, "sptensor indices-start-at-zero": 0, "sptensor indices-start-at-one": 1}


def read(content: Content, axes: Sequence[Axis] | None, reading: Reading) -> Entries:
    """The header, if there is one, is four lines: the word sptensor, the order, the shape and the number of entries."""
    blocks = _lines(content, reading)
    start = next(blocks)
    while start.count() < 4 and (more := next(blocks, None)) is not None:
        start = pl.concat([start, more])
    positions = start.is_not_null().arg_true().head(4).to_list()
    top = [start[position].lower() for position in positions]
    shape, base = None if axes is None else [axis.size for axis in axes], reading.options.index_base
    if has_header := bool(top) and top[0] in _FIRST_LINES:
        shape = _declared_shape(top, positions, shape)
        base = _FIRST_LINES[top[0]] if base is None else base
    skipped = positions[-1] + 1 if has_header else 0
    order = len(shape) if shape else min(max(top[0].count(" ") if top else 0, 2), _MAX_FIELDS)
    table = _table(chain([start.slice(skipped)], blocks), skipped + 1, order)
    rows = ~table.columns[0].empty()
    reading.check_rows(count := int(rows.sum()))
    if has_header and top[3] != str(count):
        raise InvalidInputError(
            f"Row {skipped} announces {quote(top[3])} entries, but {count:,} follow. "
            "Send the whole file, or correct the number."
        )
    strict = replace(reading, options=replace(reading.options, missing=reading.options.missing or "refuse"))
    values = read_values(table, strict, ~rows)
    indices = np.empty((len(table), order), np.int32)
    for mode, column in enumerate(table.columns[:-1]):
        indices[:, mode] = column_indices(column)
    if base is None:
        base = _proven_base(table, indices, rows, shape) if has_header and shape else 1
    if shape is None:
        shape = [max(int(own.max(initial=0)) + 1 - base, 1) for own in indices.T]
        reading.note("The file states no shape, so each axis ends at its largest index.")
    _check_indices(table, indices, rows, axes or axes_of(shape), base)
    reading.account.index_base, reading.account.empty_rows = base, count - int(values.given.sum())
    indices -= base
    if values.given.all():
        return Entries(shape=tuple(shape), indices=indices, values=values.numbers)
    return Entries(shape=tuple(shape), indices=indices[values.given], values=values.numbers[values.given])


def _lines(content: Content, reading: Reading) -> Iterator[pl.Series]:
    """Each line with single spaces and without its comment, null if nothing is left."""
    count = 0
    for block in text_blocks(content, reading):
        reading.check_rows((count := count + block.count(b"\n")) - _SPARE_LINES)
        lines = pl.Series([block.decode().removesuffix("\n")]).str.split("\n").explode(empty_as_null=True)
        lines = lines.str.replace(r"^\s*%.*|#.*", "").str.strip_chars().str.replace_all(r"\s\s+|[^\S ]", " ")
        yield lines.replace("", None)


def _declared_shape(top: Sequence[str], positions: Sequence[int], expected: list[int] | None) -> list[int]:
    if len(top) < 4 or not re.fullmatch(r"[0-9]{1,18}( [0-9]{1,18})*", top[2]) or top[1] != str(top[2].count(" ") + 1):
        raise InvalidInputError(
            "The word sptensor is not followed by three lines for the order, the shape and the number of entries. "
            "Correct the header, or delete it."
        )
    shape = list(map(int, top[2].split()))
    if expected not in (None, shape):
        raise InvalidInputError(
            f"Row {positions[2] + 1}: the file's shape is {quote(top[2])}, but the tensor's is "
            f"{quote(' '.join(map(str, expected or ())))}. Create a tensor of the file's shape."
        )
    return list(check_shape(shape[:_MAX_FIELDS]))


def _table(blocks: Iterator[pl.Series], first_row: int, order: int) -> Table:
    gatherers = [*(Gatherer(str(mode + 1), "index") for mode in range(order)), Gatherer("value", "value")]
    row = first_row
    for lines in blocks:
        wrong = (lines.str.count_matches(" ", literal=True) != order).fill_null(False)
        if wrong.any():
            position = int(wrong.to_numpy().argmax())
            raise InvalidInputError(
                f"Row {row + position}: {quote(lines[position])} has {counted(len(lines[position].split()), 'field')}. "
                f"A tensor of order {order} needs {order} indices and a value, with spaces between them."
            )
        for gatherer, cells in zip(gatherers, lines.str.split_exact(" ", order).struct.unnest(), strict=True):
            gatherer.add(cells)
        row += len(lines)
    return Table([gatherer.column() for gatherer in gatherers], [Stretch(0, range(first_row, row))], "point")


def _check_indices(table: Table, indices: Array, rows: Array, axes: Sequence[Axis], base: int) -> None:
    wrong = np.stack(
        [rows & ((own < base) | (own >= axis.size + base)) for own, axis in zip(indices.T, axes, strict=True)], 1
    )
    if wrong.any():
        position, mode = divmod(int(wrong.argmax()), len(axes))
        problem = index_problem(axes[mode], table.columns[mode].text(position), base)
        raise InvalidInputError(f"{table.row(position).capitalize()}, column {mode + 1}: {problem}")


def _proven_base(table: Table, indices: Array, rows: Array, shape: Sequence[int]) -> int:
    """An index 0 proves the base 0, and an index equal to its axis's length proves 1."""
    lengths = np.array(shape, np.int32)
    zeros, lasts = (indices == 0).any(axis=1), (indices == lengths).any(axis=1)
    if zeros.any() and lasts.any():
        raise InvalidInputError(
            f"{table.row(int(zeros.argmax())).capitalize()} has an index 0, and {table.row(int(lasts.argmax()))} one "
            "equal to its axis's length, so no index_base fits. Correct one of them."
        )
    if zeros.any():
        return 0
    if lasts.any() or not rows.any() or (rows & ((indices < 0) | (indices > lengths)).any(axis=1)).any():
        return 1  # with no entry or a bad one, the base is not what needs mending
    raise InvalidInputError(
        "The indices fit both bases: none is 0, and none equals its axis's length. "
        "Give index_base=1 for a file from pyttb or MATLAB, or index_base=0 for one from GenTen."
    )
