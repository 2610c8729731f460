"""The blocks of a wide sheet, without the titles, remarks and statistics around them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import polars as pl

from wedge_core import InvalidInputError

from .._reading import Array, Reading
from .._summaries import is_summary, is_total
from .._words import counted, quote, tidy
from .columns import NUMBER_MARK, unmarked
from .grids import Grid, template
from .headers import Wanted

# Rows above a block's header in which its title is sought.
_TITLE_ROWS = 8


@dataclass(frozen=True, eq=False)
class Block:
    """The rows under one header: their labels, their values and their numbers."""

    grid: Grid
    title: str | None
    headers: list[str]
    labels: pl.DataFrame
    values: pl.DataFrame
    rows: Array


def read_body(grid: Grid, size: int, reading: Reading) -> pl.DataFrame:
    """The label columns, and then the series."""
    positions = sorted(grid.named.values()) if grid.corner is None else [grid.corner]
    pieces = []
    for piece in grid.sheet.pieces(grid.header.row, [*positions, *grid.series]):
        reading.check_rows(size := size + piece.height * len(grid.series))
        pieces.append(_as_text(piece))
    if not pieces:
        raise InvalidInputError("The table has a header, but no rows below it.")
    return pl.concat(pieces)


def _as_text(piece: pl.DataFrame) -> pl.DataFrame:
    numeric = [column for column in piece if column.dtype != pl.String]
    return piece.with_columns((NUMBER_MARK + column.cast(pl.String)).alias(column.name) for column in numeric)


def find_blocks(grid: Grid, frame: pl.DataFrame, titled: bool, wanted: Wanted, reading: Reading) -> Iterator[Block]:
    """The blocks that lie below each other under repeated headers, or side by side under a row of titles."""
    left = frame.width - len(grid.series)
    texts = pl.DataFrame([unmarked(column).str.strip_chars().fill_null("") for column in frame[:, :left]])
    filled = frame[:, left:].select(pl.sum_horizontal(pl.all().is_not_null())).to_series().to_numpy()
    starts = [-1, *_repeated_headers(grid, frame, texts)]
    first = grid.sheet.first_row + grid.header.row + 1
    if len(starts) > 1 and not titled and not grid.named:
        raise InvalidInputError(
            f"Row {first + starts[1]} repeats the header, so there are several blocks. Name one more axis for them."
        )
    titles, offset = _titles(grid, frame, starts) if titled and len(starts) > 1 else ([None] * len(starts), 0)
    for title, (start, stop) in zip(titles, pairwise([*starts, frame.height + offset]), strict=True):
        span = np.arange(start + 1, max(stop - offset, start + 1))
        kept = _data_rows(texts[span], filled[span], len(grid.series), wanted)
        if (lost := span[~kept & (filled[span] > 0)]).size:
            reading.account.skipped_rows += len(lost)
            sheet = "" if grid.sheet.name is None else f" of sheet {quote(grid.sheet.name)}"
            reading.note(f"Skipped {counted(len(lost), 'row')} below the data, from row {first + lost[0]}{sheet}.")
        rows = span[kept]
        body = frame if len(rows) == frame.height else frame[rows]
        for upper, columns in _side_by_side(grid, titled and len(starts) == 1, reading).items():
            headers = [grid.labels[column] for column in columns]
            values = body[:, [left + column for column in columns]]
            name = upper or title or (_only_title(grid) if titled else None)
            yield Block(grid, name, headers, body[:, :left], values, first + rows)


def _repeated_headers(grid: Grid, frame: pl.DataFrame, texts: pl.DataFrame) -> list[int]:
    cells = grid.header.cells
    if grid.corner is None:
        expected = [cells[position] for position in sorted(grid.named.values())]
        return np.flatnonzero(np.all([own == cell for own, cell in zip(texts, expected, strict=True)], 0)).tolist()
    rows = np.arange(frame.height)
    for column, label in zip(frame[:, 1:], grid.labels, strict=True):
        rows = rows[(unmarked(column.gather(rows)).str.strip_chars() == label).fill_null(False).to_numpy()]
        if not len(rows):
            break
    return [row for row in rows.tolist() if template(texts.item(row, 0)) != template(texts.item(0, 0))]


def _titles(grid: Grid, frame: pl.DataFrame, starts: Sequence[int]) -> tuple[Sequence[str | None], int]:
    """What tells the blocks apart, in or above their headers' corner, and how far above. Otherwise their numbers."""
    positions = [*([grid.corner] if grid.corner is not None else sorted(grid.named.values())), *grid.series]
    for offset in range(0 if grid.corner is not None else 1, min(_TITLE_ROWS, grid.header.row) + 1):
        top = grid.sheet.top[grid.header.row - offset]
        rows = [[top[at] for at in positions if at < len(top)]]
        rows += [
            unmarked(pl.Series(frame.row(start - offset), dtype=pl.String)).to_list()
            for start in starts[1:]
            if start >= offset
        ]
        cells = [[text for cell in row[: None if offset else 1] if (text := tidy(cell or ""))] for row in rows]
        titles = [" ".join(own) for own in cells if 0 < len(own) <= 2]
        if len(set(titles)) == len(starts):
            return titles, offset
    return [str(number + 1) for number in range(len(starts))], 0


def _only_title(grid: Grid) -> str | None:
    """The name of the sheet. In a file without sheets, the text in the corner or right above the header."""
    if grid.sheet.name is not None or grid.corner is None:
        return grid.sheet.name
    above = [cell for cell in grid.sheet.top[grid.header.row - 1] if cell.strip()] if grid.header.row else []
    return tidy(" ".join(above[:2])) or grid.header.cells[grid.corner] or None


def _side_by_side(grid: Grid, titled: bool, reading: Reading) -> dict[str | None, list[int]]:
    """The columns of the series. If labels repeat, by the title that stands over them or to their left."""
    labels = grid.labels
    if len(set(labels)) == len(labels):
        return {None: list(range(len(labels)))}
    above = grid.sheet.top[grid.header.row - 1] if grid.header.row else []
    groups: dict[str | None, list[int]] = {}
    for column, position in enumerate(grid.series):
        title = next((text for cell in reversed(above[: position + 1]) if (text := tidy(cell))), None)
        groups.setdefault(title, []).append(column)
    twice = quote(next(label for label in labels if labels.count(label) > 1))
    if len(groups) > 1 and titled and None not in groups:
        return groups
    if len(groups) > 1 or not grid.named:
        raise InvalidInputError(
            f"Row {grid.sheet.first_row + grid.header.row}: several columns are headed {twice}. "
            "Put a title over each block of columns, and name one more axis for the titles."
        )
    reading.note(f"Several columns are headed {twice}, and were read as replicates.")
    return {None: list(range(len(labels)))}


def _data_rows(texts: pl.DataFrame, filled: Array, width: int, wanted: Wanted) -> Array:
    """Which rows of a block hold data, and not the remarks after an empty row or the statistics at its end."""
    labelled = np.any([(column != "").to_numpy() for column in texts], axis=0)
    kept = labelled | (filled > 0)
    if not kept.any():
        return np.asarray(kept)
    start = int(kept.argmax())
    if (gaps := np.flatnonzero(~kept[start:])).size:
        gap, names = start + int(gaps[0]), texts.to_series()
        usual = {template(text) for text in names[start:gap].unique()}
        # Where the labels follow no template, as names do not, any row with a value may be data.
        enough = 1 if len(usual) > 1 or texts.width > 1 else (width + 1) // 2
        for row in np.flatnonzero(kept & (filled < enough)).tolist():
            kept[row] = row < gap or template(names[row]) in usual

    def sums_up(row: int) -> bool:
        own = [text for text in texts.row(row) if all(axis.find(text) is None for axis in wanted.axes)]
        first = texts.item(row, 0)
        return any(map(is_total, own)) or (first in own and is_summary(first))

    rows = np.flatnonzero(kept).tolist()
    last = next((place for place in reversed(range(len(rows))) if not sums_up(rows[place])), -1)
    # In a table of few rows, `mean` and `max` may be what was varied.
    if 2 * (last + 1) > len(rows):
        kept[rows[last + 1 :]] = False
    return np.asarray(kept)
