"""Guessing the blocks of a wide sheet, without the titles, remarks, statistics and other tables around them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from wedge_core import InvalidInputError

from .._reading import Array, Reading
from .._spellings import TIME
from .._summaries import is_summary, is_total
from .._words import tidy
from .grids import Grid, letters
from .headers import Wanted
from .headings import CONDITION, MARGIN, NUMBER, WELL, Heading, fill_right, is_patterned, template

#: Rows above a block's header in which its title is sought.
TITLE_ROWS = 8
# Rows that show what the labels of a block are like.
_SAMPLE_ROWS = 100
# Cycle, time, temperature, oxygen and carbon dioxide.
_CONDITION_ROWS = 5
_UNIT_ENDS = (")", "]", "%")
_NO_VALUE = ("NA", "N/A", "n/a", "NaN", "NAN", "nan", "null", "NULL")
_CONTROL = re.compile(r"(?i)blank|control|ctrl|vehicle|mock|untreated|none")
_UNIT_ROW = re.compile(r"(?i)[(\[].*[)\]]|(units?|einheit(en)?|unités?):?")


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
    for title, start, following in zip(titles, starts, [*starts[1:], None], strict=True):
        stop = len(grid.rows) if following is None else _preamble(grid, first, following, heading.values)
        span = np.arange(min(start + heading.end - first, stop), stop)
        levels = [level + start - first for level in heading.levels if level + start - first < len(grid.rows)]
        rows = _Body(grid, span, labels, heading, wanted).data_rows(reading.options.no_value or ())
        values, headers = _columns(grid, heading, levels, rows, labels, reading)
        blocks.append(Block(grid=grid, title=title, levels=levels, headers=headers, rows=rows, values=values))
    blocks = [block for block in blocks if block is blocks[0] or not _has_other_headers(block, blocks[0])]
    # A plate of sample names has the heading of the plate of readings.
    if len(blocks) > 1 and not all(map(_holds_names, blocks)):
        blocks = [block for block in blocks if not _holds_names(block)]
    return blocks


def _has_other_headers(block: Block, first: Block) -> bool:
    """Whether it is a table of results, which has only the name of an axis in common with the first."""
    own, usual = ({template(text) for text in each.headers[-1]} for each in (block, first))
    are_results = all(map(is_patterned, usual)) and not any(map(is_patterned, own))
    return not own & usual and (are_results or all(map(is_summary, block.headers[-1])))


def _holds_names(block: Block) -> bool:
    cells = np.ix_(block.rows, np.array(block.values, int))
    has_only_words = block.grid.filled[cells].any() and not block.grid.numeric[cells].any()
    return bool(has_only_words) and len({text for at in block.values for text in block.grid.texts(at, block.rows)}) > 2


def _further_headings(grid: Grid, heading: Heading, labels: Sequence[int]) -> list[int]:
    """The first rows of later headings: those with the names or the labels of the first, or with its corner."""
    if not heading.levels:
        return []
    below = np.arange(heading.end, len(grid.rows))
    model = heading.header.row if heading.named else heading.levels[-1]
    cells = grid.row(model)

    def repeating(columns: Sequence[int]) -> list[int]:
        rows = below
        for at in columns:
            rows = rows[(grid.texts(at, rows) == cells[at]).to_numpy()]
        return list(rows.tolist())

    if heading.named or not labels:
        found = repeating([at for at in heading.named.values() if cells[at]] or heading.values)
    else:
        corner, counts = labels[-1], grid.filled[:, heading.values].sum(axis=1)
        usual = {template(text) for text in grid.texts(corner, below[counts[below] > 0][:2])}
        found = [row for row in repeating(heading.values) if template(grid.text(row, corner)) not in usual - {""}]
        # With labels of its own, a heading is known by its corner, and by the title or the gap above it.
        has_numbers = np.asarray(grid.numeric[:, heading.values].any(axis=1))
        is_apart = (counts[below] > 1) & (~has_numbers[below - 1] | (counts[below - 1] < 2))
        others = [row for row in below[:-1][is_apart[:-1]].tolist() if row > heading.end]
        found += _restarts(grid, below, corner) if cells[corner] and usual == {NUMBER} else []
        found = sorted({*found, *(row for row in others if _has_like_corner(grid, row, cells, corner, usual, heading))})
    return [row - (model - heading.levels[0]) for row in found]


def _restarts(grid: Grid, rows: Array, corner: int) -> list[int]:
    """The rows with a title among labels that are numbers, under which those start again."""
    texts = grid.texts(corner, rows)
    has_title = grid.filled[rows, corner] & ~grid.numeric[rows, corner] & (grid.numeric[rows].sum(axis=1) > 1)
    before_first = rows[:-1][has_title[:-1] & (texts[1:] == texts[0]).to_numpy()].tolist()
    return [row for row in before_first if not is_summary(grid.text(row, corner))]


def _has_like_corner(
    grid: Grid, row: int, cells: Sequence[str], corner: int, usual: set[str], heading: Heading
) -> bool:
    """Whether a row is a header like `cells`, above labels with the `usual` templates."""
    text, following = grid.text(row, corner), grid.text(row + 1, corner)
    are_counted = len(usual) == 1 and all(map(is_patterned, usual))
    is_other_title = cells[corner] and are_counted and template(text) not in usual and not grid.filled[row - 1].any()
    first = heading.values[0]
    has_like_labels = template(grid.text(row, first)) == template(cells[first])
    has_like_rows = bool(following) and (template(following) in usual or not are_counted)
    return bool(text == cells[corner] or is_other_title) and has_like_labels and has_like_rows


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
    """What tells the blocks apart, in or above their corner. Otherwise their numbers, or the sheet's name."""
    first, has_corner = starts[0], bool(labels) and not heading.named
    if len(starts) == 1:
        if grid.sheet.name is not None or not has_corner:
            return [grid.sheet.name]
        above = list(filter(None, grid.row(first - 1))) if first else []
        return [tidy(" ".join(above[:2])) or grid.row(first)[labels[-1]] or None]
    for offset in range(0 if has_corner else 1, min(TITLE_ROWS, first) + 1):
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
    if labels:
        values = _without_copies(grid, cells[-1], rows, labels[-1], values)
    return values, [[level[at] for at in values] for level in headers]


def _without_copies(grid: Grid, cells: Sequence[str], rows: Array, corner: int, values: list[int]) -> list[int]:
    """Tables side by side repeat the column of labels. It must be the same each time."""
    for at in set(range(max(values, default=0))) - {corner} - grid.dropped:
        if cells[at] != cells[corner] or (not cells[at] and at < corner) or not grid.filled[rows, at].any():
            continue
        own, labels = grid.texts(at, rows), grid.texts(corner, rows)
        if own.equals(labels):
            values = [other for other in values if other != at]
            grid.numeric[rows, at] = False
        elif cells[at] or (not grid.numeric[rows, at].any() and set(own) & set(labels) - {""}):
            first, second = sorted((corner, at))
            raise InvalidInputError(
                f"Columns {letters(first)} and {letters(second)} hold different labels for the same rows. "
                f"Read one table at a time, as with region={letters(first)}:{letters(second - 1)}."
            )
    return values


class _Body:
    """The rows between a heading and the next. `span` has their positions in the grid, and all else counts in it."""

    def __init__(self, grid: Grid, span: Array, labels: Sequence[int], heading: Heading, wanted: Wanted) -> None:
        self._grid, self._span, self._labels, self._heading, self._axes = grid, span, labels, heading, wanted.axes
        self._counts = grid.filled[span][:, heading.values].sum(axis=1)
        self._has_label = np.asarray(grid.filled[span][:, labels].any(axis=1))
        self._has_number = np.asarray(grid.numeric[span][:, heading.values].any(axis=1))
        self._in_use = self._has_label | (self._counts > 0)
        if not self._has_number.any() or not labels:
            return
        self._start = int(self._has_number.argmax())
        gaps = np.flatnonzero(~self._in_use[self._start :]) + self._start
        self._gap = int(gaps[0]) if gaps.size else len(span)
        sample = np.flatnonzero(self._has_number[: self._gap])[:_SAMPLE_ROWS].tolist()
        self._conditions = self._find_conditions(sample)
        self._usual = {template(self._name(row)) for row in sample if row not in self._conditions} - {""}
        self._are_counted = bool(self._usual) and all(map(is_patterned, self._usual))
        self._are_labelled = bool(self._has_label[sample].all())

    def data_rows(self, no_value: Sequence[str]) -> Array:
        """The positions in the grid of those that hold data."""
        kept = self._in_use.copy()
        if not self._has_number.any() or not self._labels:
            return np.asarray(self._span[kept])
        for row in np.flatnonzero(kept[: self._start]).tolist():
            kept[row] = self._is_known(row) or not self._is_remark(row, no_value)
        if self._starts_with_conditions():
            kept[self._conditions] = False
        kept[self._other_table(no_value) :] = False
        # Where the labels follow no template, as names do not, any row with a value may be data.
        enough = 1 if len(self._usual) > 1 or len(self._labels) > 1 else (len(self._heading.values) + 1) // 2
        for row in (np.flatnonzero((kept & (self._counts < enough))[self._gap :]) + self._gap).tolist():
            kept[row] = self._is_usual(row) or not (self._has_label[row] or self._are_labelled)
        rows = np.flatnonzero(kept)
        last = next((place for place in reversed(range(len(rows))) if not self._sums_up(int(rows[place]))), -1)
        # In a table of few rows, `mean` and `max` may be what was varied.
        return np.asarray(self._span[rows[: last + 1] if 2 * (last + 1) > len(rows) else rows])

    def _cells(self, row: int, columns: Sequence[int]) -> list[str]:
        return [self._grid.text(int(self._span[row]), at) for at in columns]

    def _name(self, row: int) -> str:
        return self._cells(row, self._labels[:1])[0]

    def _is_known(self, row: int) -> bool:
        return any(axis.find(self._name(row)) is not None for axis in self._axes)

    def _is_usual(self, row: int) -> bool:
        return template(self._name(row)) in self._usual

    def _is_remark(self, row: int, no_value: Sequence[str]) -> bool:
        """Whether a row above the first number holds units or names, and not cells that are yet to be measured."""
        name, heading = self._name(row), self._heading
        if self._counts[row]:
            if not set(self._cells(row, heading.values)) - {"", *no_value, *_NO_VALUE}:
                return False
            is_unlike = self._are_counted and not self._is_usual(row)
            return is_unlike or not self._has_label[row] or bool(_UNIT_ROW.fullmatch(name))
        names_the_rows = row == 0 and not heading.named and (len(heading.levels) > 1 or bool(heading.named_levels))
        is_word_among_numbers = self._are_counted and self._usual <= {NUMBER, TIME} and not self._is_usual(row)
        is_unlike = is_word_among_numbers or (names_the_rows and not self._is_usual(row))
        return is_unlike and not _CONTROL.fullmatch(name)

    def _find_conditions(self, sample: Sequence[int]) -> list[int]:
        """The first rows that are named like a time or a temperature, or above wells have any unit."""
        has_wells = template(self._name(sample[-1])) == WELL
        names = {row: self._name(row) for row in sample[:_CONDITION_ROWS] if not self._is_known(row)}
        return [
            row for row, name in names.items() if CONDITION.match(name) or (has_wells and name.endswith(_UNIT_ENDS))
        ]

    def _starts_with_conditions(self) -> bool:
        """Whether the first rows hold the time and the temperature of each cycle."""
        names = list(map(self._name, self._conditions))
        have_units = self._are_counted and all(name.endswith(_UNIT_ENDS) for name in names)
        has_times = any(re.fullmatch(r"(?i)(time|zeit) ?[(\[].*", name) for name in names)
        return self._conditions[:1] == [self._start] and (WELL in self._usual or have_units or has_times)

    def _other_table(self, no_value: Sequence[str]) -> int:
        """Where another table begins: with a row of headers after a gap or a title. Otherwise the end."""
        follows_no_values = np.flatnonzero((self._counts[:-1] == 0) & (self._counts[1:] > 0)) + 1
        for row in follows_no_values[follows_no_values > self._start].tolist():
            if self._has_number[row] and self._has_label[row]:
                continue
            is_titled = self._has_label[row - 1] and not self._is_usual(row - 1)
            is_titled = is_titled and (self._are_counted or not self._in_use[row - 2])
            if not is_titled and self._in_use[row - 1]:
                continue
            texts = set(self._cells(row, self._heading.values)) - {*no_value, *_NO_VALUE}
            words = sum(bool(re.search(r"[^\W\d]", text)) for text in texts)
            has_headers = words > (0 if is_titled else 1) and not self._has_number[row] and not self._is_usual(row)
            has_empty_corner = not self._has_label[row] and self._has_label[row + 1 : row + 2].any()
            if has_headers or (has_empty_corner and self._are_labelled and self._counts[row] > 1):
                return int(row - 1 if is_titled else row)
        return len(self._span)

    def _has_margin(self) -> bool:
        return any(MARGIN in self._grid.row(level)[self._heading.values[-1] + 1 :] for level in self._heading.levels)

    def _sums_up(self, row: int) -> bool:
        own = [text for text in self._cells(row, self._labels) if all(axis.find(text) is None for axis in self._axes)]
        if self._name(row) == MARGIN and MARGIN in own and self._has_margin():
            return True
        return any(map(is_total, own)) or (self._name(row) in own and is_summary(self._name(row)))
