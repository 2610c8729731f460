"""`wedge inspect`: how files would be read."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from wedge_cli._use import options
from wedge_cli._use.output import account_lines, shape_text, show, table_lines
from wedge_cli._use.reading import Axes, Files, ReadingFlags, content_of, reads_new_tensor
from wedge_cli._use.wording import options_as_flags

if TYPE_CHECKING:
    from wedge_formats import CornerCell, Inspection

# What is shown of a corner, of a cell's text and of an axis's labels, to fit a terminal.
_ROWS, _COLUMNS, _LETTERS, _LABELS = 16, 8, 16, 6
_MARKS = {"label": "[{}]", "value": "{}", "left_out": "({})", "empty": "."}


@reads_new_tensor
def inspect(
    files: Files,
    reading: ReadingFlags,
    axes: Axes = None,
    symmetric: options.Symmetric = False,
    format: options.Format = None,
    as_json: options.AsJson = False,
) -> None:
    """Show how files would be read, and store nothing. Without --axes, some are proposed."""
    from wedge_formats import Options, Reading, inspect_tensor  # loads Polars, which the help does not need

    with options_as_flags():
        given = Options(axis_columns=None if axes is None else options.names(axes), **reading)
        found = inspect_tensor(*content_of(files, format), symmetric, Reading(options=given))
    account = found.account
    lines = account_lines(account.notes, account.left_out, account.repeated, every_place=True)
    show(as_json, found.summary(), *_corner_lines(found.corner), *_tensor_lines(found), *lines)


def _corner_lines(corner: Sequence[Sequence["CornerCell"]]) -> list[str]:
    """With the letters and numbers by which the flags name columns and rows."""
    width = min(max(map(len, corner), default=0), _COLUMNS)
    if not width:
        return []
    rows = [
        [str(number), *map(_marked, row[:width]), *["."] * (width - len(row)), "…" if len(row) > width else ""]
        for number, row in enumerate(corner, 1)
    ]
    first_value = next((n for n, row in enumerate(corner) if any(cell["role"] == "value" for cell in row)), 0)
    start = max(first_value - _ROWS // 2, 0)
    header = ["", *(chr(ord("A") + position) for position in range(width)), ""]
    return [*table_lines(header, rows[start : start + _ROWS]), "Key: [label]  value  (left out)  . empty"]


def _marked(cell: "CornerCell") -> str:
    text = cell["text"]
    return _MARKS[cell["role"]].format(text if len(text) <= _LETTERS else text[: _LETTERS - 1] + "…")


def _tensor_lines(found: "Inspection") -> Iterator[str]:
    if found.axes:
        yield f"Shape: {shape_text([axis.size for axis in found.axes])}. Cells with a value: {found.count:,}."
    for axis in found.axes:
        labels = list(axis.labels or ["no labels"])
        shown = labels if len(labels) <= _LABELS else [*labels[: _LABELS - 1], "…", labels[-1]]
        yield f"Axis {axis.name} ({axis.size:,}): {' | '.join(shown)}"
