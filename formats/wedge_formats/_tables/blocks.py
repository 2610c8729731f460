"""Guessing the blocks of a wide sheet, without the titles, remarks, statistics and other tables around them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from wedge_core import InvalidInputError

from .._reading import Array, Reading
from .._summaries import is_summary, is_total
from .._words import quote, tidy
from .grids import Grid, letters
from .headers import Wanted
from .headings import CONDITION, Heading, fill_right, is_patterned, template

# Rows above a block's header in which its title is sought.
_TITLE_ROWS = 8
# Rows that show what the labels of a block are like.
_SAMPLE_ROWS = 100
_UNIT = re.compile(r"[(\[].*[)\]]$")


@dataclass(frozen=True, kw_only=True, eq=False)
class Block:
    """The recipe for one rectangle of values. Rows and columns are positions in the grid.

    Attributes:
        levels: The rows of its heading.
        headers: For each of those, the label of each column of values.
        moved: Where its sheet has the columns of labels that the first sheet has elsewhere.
    """

    grid: Grid
    title: str | None
    levels: list[int]
    headers: list[list[str]]
    rows: Array
    values: list[int]
    moved: Mapping[int, int] = field(default_factory=dict)

    def column(self, position: int) -> int:
        return self.moved.get(position, position)


def find_blocks(grid: Grid, heading: Heading, labels: Sequence[int], wanted: Wanted, reading: Reading) -> list[Block]:
    """The blocks that lie below each other, each under a heading of its own. `labels` are the columns of labels."""
    first = heading.levels[0] if heading.levels else heading.end
    starts = [first, *_further_headings(grid, heading, labels)]
    titles = _titles(grid, heading, starts, labels)
    blocks = []
    for title, (start, following) in zip(titles, pairwise([*starts, None]), strict=True):
        stop = len(grid.rows) if following is None else _preamble(grid, first, following, heading.values)
        span = np.arange(min(start + heading.end - first, stop), stop)
        levels = [level + start - first for level in heading.levels if level + start - first < len(grid.rows)]
        rows = _data_rows(grid, span, labels, heading, wanted)
        values, headers = _columns(grid, heading, levels, rows, labels, reading)
        blocks.append(Block(grid=grid, title=title, levels=levels, headers=headers, rows=rows, values=values))
    # A plate of sample names has the heading of the plate of readings.
    if len(blocks) > 1 and not all(map(_holds_names, blocks)):
        blocks = [block for block in blocks if not _holds_names(block)]
    return blocks


def _holds_names(block: Block) -> bool:
    cells = np.ix_(block.rows, block.values)
    has_only_words = block.grid.filled[cells].any() and not block.grid.numeric[cells].any()
    return bool(has_only_words) and len({text for at in block.values for text in block.grid.texts(at, block.rows)}) > 2


def _further_headings(grid: Grid, heading: Heading, labels: Sequence[int]) -> list[int]:
    """The first rows of later headings: those with the names or the labels of the first, or with its corner."""
    if not heading.levels or heading.end >= len(grid.rows):
        return []
    below = np.arange(heading.end, len(grid.rows))
    row = heading.header.row if heading.named else heading.levels[-1]
    cells = grid.row(row)

    def repeating(columns: Sequence[int]) -> Array:
        rows = below
        for at in columns:
            rows = rows[(grid.texts(at, rows) == cells[at]).to_numpy()]
        return rows

    if heading.named:
        found = (
            repeating(list(heading.named.values()))
            if any(cells[at] for at in heading.named.values())
            else repeating(heading.values)
        )
    elif not labels:
        found = repeating(heading.values)
    else:
        corner, counts = labels[-1], grid.filled[:, heading.values].sum(axis=1)
        usual = {template(text) for text in grid.texts(corner, below[counts[below] > 0][:2])}
        repeats = [
            at for at in repeating(heading.values).tolist() if template(grid.row(at)[corner]) not in usual - {""}
        ]
        # With labels of its own, a heading is known by its corner, and by the title or the gap above it.
        is_apart = (counts[below] > 1) & (
            ~grid.numeric[below - 1][:, heading.values].any(axis=1) | (counts[below - 1] < 2)
        )
        for at in below[:-1][is_apart[:-1]].tolist():
            own, following = grid.row(at), grid.row(at + 1)
            is_corner = own[corner] == cells[corner] or (
                bool(cells[corner])
                and len(usual) == 1
                and is_patterned(*usual)
                and template(own[corner]) not in usual
                and all(not grid.filled[at - 1, column] for column in (corner, *heading.values))
            )
            has_like_labels = template(own[heading.values[0]]) == template(cells[heading.values[0]])
            has_like_rows = template(following[corner]) in usual or not all(map(is_patterned, usual))
            if is_corner and has_like_labels and following[corner] and has_like_rows:
                repeats.append(at)
        found = np.unique(np.array(repeats, int))
    return (found - (row - heading.levels[0])).tolist()


def _first_text(grid: Grid, row: int) -> str:
    return next(filter(None, grid.row(row)), "")


def _preamble(grid: Grid, first: int, start: int, values: Sequence[int]) -> int:
    """Where the titles and settings above a later heading begin. They are like those above the first."""
    begin = start
    for offset in range(1, min(first, start - first - 1) + 1):
        own, model = _first_text(grid, start - offset), _first_text(grid, first - offset)
        is_title = not grid.numeric[start - offset, values].any() and begin == start - offset + 1
        if (own and own == model) or (is_title and bool(own) == bool(model)):
            begin = start - offset
        elif not own or not model:
            break
    return begin


def _titles(grid: Grid, heading: Heading, starts: Sequence[int], labels: Sequence[int]) -> list[str | None]:
    """What tells the blocks apart, in or above their corner. Otherwise their numbers. One block has its sheet's name."""
    first, has_corner = starts[0], bool(labels) and not heading.named
    if len(starts) == 1:
        if grid.sheet.name is not None or not has_corner:
            return [grid.sheet.name]
        above = list(filter(None, grid.row(first - 1))) if first else []
        return [tidy(" ".join(above[:2])) or grid.row(first)[labels[-1]] or None]
    for offset in range(0 if has_corner else 1, min(_TITLE_ROWS, first) + 1):
        rows = [grid.row(start - offset) if offset else [grid.row(start)[labels[-1]]] for start in starts]
        cells = [[tidy(cell) for cell in row if cell] for row in rows]
        titles: list[str | None] = [" ".join(own) for own in cells if 0 < len(own) <= 2]
        if len(set(titles)) == len(starts):
            return titles
    return [str(number + 1) for number in range(len(starts))]


def _columns(
    grid: Grid, heading: Heading, levels: Sequence[int], rows: Array, labels: Sequence[int], reading: Reading
) -> tuple[list[int], list[list[str]]]:
    """The columns of a block's values, and their labels on each level."""
    if not levels:
        return heading.values, [[str(number + 1) for number in range(len(heading.values))]]
    cells, model = [grid.row(level) for level in levels], grid.row(heading.levels[-1])
    is_stated = reading.options.header_rows is not None
    headers = fill_right([*cells, []])[:-1] if is_stated else fill_right(cells)
    # A later block may be narrower than the first, or wider.
    wider = [at for at in range(heading.values[-1] + 1, len(model)) if cells[-1][at] and not model[at]]
    values = [at for at in (*heading.values, *wider) if at not in grid.dropped]
    values = [at for at in values if cells[-1][at] or grid.filled[rows, at].any()]
    for at in [at for at in values if len(levels) > 1 and labels and cells[-1][at] == cells[-1][labels[-1]] != ""]:
        if not grid.texts(at, rows).equals(grid.texts(labels[-1], rows)):
            raise InvalidInputError(
                f"Columns {letters(labels[-1])} and {letters(at)} are both headed {quote(cells[-1][at])}, but hold "
                f"different labels. Read one table at a time, as with region={letters(labels[-1])}:{letters(at - 1)}."
            )
        values.remove(at)
        grid.numeric[rows, at] = False  # labels once more
    return values, [[level[at] for at in values] for level in headers]


def _data_rows(grid: Grid, span: Array, labels: Sequence[int], heading: Heading, wanted: Wanted) -> Array:
    """The rows of a block that hold data."""
    counts = grid.filled[span][:, heading.values].sum(axis=1)
    has_label, has_number = grid.filled[span][:, labels].any(axis=1), grid.numeric[span][:, heading.values].any(axis=1)
    kept = has_label | (counts > 0)
    if not has_number.any() or not labels:
        return span[kept]
    names = grid.texts(labels[0], span)

    def is_known(row: int) -> bool:
        return any(axis.find(names[row]) is not None for axis in wanted.axes)

    def words(row: int) -> set[str]:
        cells = grid.row(int(span[row]))
        return {cells[at] for at in heading.values if re.search(r"[^\W\d]", cells[at])} - {"NA", "NaN", "NAN"}

    start = int(has_number.argmax())
    gaps = np.flatnonzero(~kept[start:]) + start
    stop = int(gaps[0]) if gaps.size else len(span)
    sample = np.flatnonzero(has_number[:stop])[:_SAMPLE_ROWS]
    conditions = [row for row in sample[:3].tolist() if CONDITION.match(names[row]) and not is_known(row)]
    usual = {template(names[row]) for row in sample.tolist() if row not in conditions} - {""}
    are_counted = bool(usual) and all(map(is_patterned, usual))

    # Units and remarks under the header, and the time and temperature of each cycle.
    for row in np.flatnonzero(kept[:start]).tolist():
        is_unlike = template(names[row]) not in usual if are_counted else not has_label[row] or _UNIT.match(names[row])
        names_the_rows = row == 0 and not counts[row] and (len(heading.levels) > 1 or bool(heading.named_levels))
        kept[row] = is_known(row) or not (is_unlike or (names_the_rows and not heading.named))
    has_times = any(_UNIT.search(names[row]) and names[row][:4].lower() in ("time", "zeit") for row in conditions)
    if conditions and conditions[0] == start and (are_counted or has_times):
        kept[conditions] = False

    # After a title or a gap, a row of headers starts another table.
    for row in (np.flatnonzero((counts[start:-1] == 0) & (counts[start + 1 :] > 1)) + start + 1).tolist():
        has_headers = len(words(row)) > 1 and not has_number[row] and template(names[row]) not in usual
        has_empty_corner = not has_label[row] and has_label[row + 1 : row + 2].any() and has_label[sample].all()
        if has_headers or (has_empty_corner and (row > stop or template(names[row - 1]) not in usual)):
            is_titled = (row > 1 and not kept[row - 2]) or (template(names[row - 1]) not in usual and are_counted)
            kept[row - 1 if is_titled else row :] = False
            break
    # Where the labels follow no template, as names do not, any row with a value may be data.
    enough = 1 if len(usual) > 1 or len(labels) > 1 else (len(heading.values) + 1) // 2
    for row in (np.flatnonzero((kept & (counts < enough))[stop:]) + stop).tolist():
        kept[row] = template(names[row]) in usual or (not has_label[row] and not has_label[sample].all())

    def sums_up(row: int) -> bool:
        cells = grid.row(int(span[row]))
        own = [cells[at] for at in labels if all(axis.find(cells[at]) is None for axis in wanted.axes)]
        return any(map(is_total, own)) or (names[row] in own and is_summary(names[row]))

    rows = np.flatnonzero(kept)
    last = next((place for place in reversed(range(len(rows))) if not sums_up(int(rows[place]))), -1)
    # In a table of few rows, `mean` and `max` may be what was varied.
    return span[rows[: last + 1] if 2 * (last + 1) > len(rows) else rows]
