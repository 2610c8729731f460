"""How a file would be read: its axes, its counts, what is left out, and a corner of its table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from wedge_core import InvalidInputError

from ._files import first_table, read_tensor
from ._labels import Axis, check_axes, free_name
from ._numbers import plain_number
from ._reading import ERROR_HEADER, GROUP_HEADER, Account, Content, CornerCell, Options, Reading
from ._spellings import unguard
from ._words import listed, name_key

# The rows and columns that are shown of a table that could not be read.
_CORNER_ROWS, _CORNER_COLUMNS = 20, 12


@dataclass(frozen=True, kw_only=True, eq=False)
class Inspection:
    """What `read_tensor` makes of a file.

    Attributes:
        axes: Empty if none were named and none could be proposed. A note then says why.
        count: The distinct cells that have a value.
        options: Those given, with the `axis_columns`, `value_column` and `layout` that were proposed.
        corner: The top left of the table. An array has none.
        axis_candidates: The headers that could name an axis.
    """

    axes: Sequence[Axis]
    count: int
    account: Account
    options: Options
    corner: list[list[CornerCell]]
    axis_candidates: list[str]

    def summary(self) -> dict[str, Any]:
        """As plain JSON."""
        return {
            "shape": [axis.size for axis in self.axes],
            "axes": [{"name": axis.name, "labels": axis.labels and list(axis.labels)} for axis in self.axes],
            "count": self.count,
            "repeated": self.account.repeated,
            "notes": self.account.notes,
            "left_out": self.account.left_out,
        }


def inspect_tensor(format: str, content: Content, symmetric: bool, reading: Reading) -> Inspection:
    """Read a file as a new tensor. For a table whose options name no axes, some are proposed."""
    rows, is_several = first_table(format, content, reading)
    header, body = _header_and_body(rows)
    candidates = [name for name in dict.fromkeys(header) if name and not _is_number(name)]
    proposes = bool(rows) and not reading.options.axis_columns
    if proposes:
        reading = replace(reading, options=_proposal(header, body, is_several, reading.options))
        names = listed(reading.options.axis_columns or [])
        layout = " with layout=wide" if reading.options.layout == "wide" else ""
        reading.note(f"No axes were named, so {names} were tried{layout}. Give axis_columns to name others.")
    try:
        axes, measured = read_tensor(format, content, symmetric, reading)
        check_axes(axes, symmetric)
    except InvalidInputError as error:
        if not proposes:
            raise
        account, corner = Account(notes=[reading.account.notes[0], str(error)]), _unread_corner(rows)
        return Inspection(
            axes=[], count=0, account=account, options=reading.options, corner=corner, axis_candidates=candidates
        )
    cells = measured.indices[np.isfinite(measured.values)]
    return Inspection(
        axes=axes,
        count=pl.from_numpy(np.sort(cells, axis=1) if symmetric else cells, orient="row").n_unique(),
        account=reading.account,
        options=reading.options,
        corner=reading.corner,
        axis_candidates=candidates if rows else [axis.name for axis in axes],
    )


def _header_and_body(rows: Sequence[Sequence[str]]) -> tuple[list[str], list[list[str]]]:
    """The header is the first row that is as full as any, but for its corner."""
    cells = [[unguard(cell.strip()) for cell in row] for row in rows]
    widths = [sum(map(bool, row)) for row in cells]
    least = max(max(widths, default=0) - 1, min(max(widths, default=0), 2))
    start = next((number for number, width in enumerate(widths) if width >= least), None)
    return ([], []) if start is None else (cells[start], cells[start + 1 :])


def _proposal(header: Sequence[str], body: Sequence[Sequence[str]], is_several: bool, options: Options) -> Options:
    """A long table's columns beside the values. In a wide one, the leading columns of labels and one axis across."""
    values = [name_key(name) for name in (options.value_column or "value").split(",")]
    columns = [[row[position] for row in body if any(row[position : position + 1])] for position in range(len(header))]
    keys = list(map(name_key, header))
    if values[0] in keys:
        others = (options.error_column or ERROR_HEADER, options.group_column or GROUP_HEADER)
        taken, last = {*values, *map(name_key, others), ""}, keys.index(values[0])
        names = [name for name, key in zip(header[:last], keys, strict=False) if key not in taken]
        names = names or [name for name, key in zip(header, keys, strict=True) if key not in taken]
    else:
        count = next((n for n in range(1, len(header)) if not _holds_labels(header[n], columns[n])), len(header) - 1)
        names = [name or "row" for name in header[: max(count, 1)]]
        if count == len(header) - 1 > 0:
            options = replace(options, value_column=options.value_column or header[-1])
        else:
            names.append(free_name("column", [Axis(name, 1) for name in names]))
            if not all(map(_is_number, header[max(count, 1) :])):
                options = replace(options, layout=options.layout or "wide")
    if is_several:
        names.insert(0, free_name("file", [Axis(name, 1) for name in names]))
    return replace(options, axis_columns=names)


def _holds_labels(header: str, cells: Sequence[str]) -> bool:
    """Labels are words, or repeat. A column that a number heads holds values."""
    is_text = 2 * sum(map(_is_number, cells)) < len(cells)
    return not _is_number(header) and (is_text or 0 < 2 * len(set(cells)) <= len(cells))


def _is_number(text: str) -> bool:
    return any(plain_number(text, mark) is not None for mark in ("point", "comma"))


def _unread_corner(rows: Sequence[Sequence[str]]) -> list[list[CornerCell]]:
    return [
        [{"text": text, "role": "left_out" if text.strip() else "empty"} for text in row[:_CORNER_COLUMNS]]
        for row in rows[:_CORNER_ROWS]
    ]
