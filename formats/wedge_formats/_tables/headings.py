"""Guessing the heading of a wide table: which rows and columns hold labels, and which columns hold values."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise

from .._numbers import read_number
from .._reading import Options
from .._spellings import LOCALES, TIME, is_month, magnitude, meaning, sense
from .._summaries import is_summary, is_total
from .headers import Header, Wanted, as_header
from .table import Sheet

#: The templates of a plain number, and of a well such as `B12`.
NUMBER, WELL = "0", "A0"
#: What instruments record beside their readings.
CONDITION = re.compile(r"(?i)(time|zeit|temps|temp(erat\w+)?|cycle|zyklus)\b|t ?°")
#: Heads the last row and column of a pivot table that pandas gave margins.
MARGIN = "All"
# Rows below a header that show which columns are in use.
_SAMPLE_ROWS = 6


@dataclass(frozen=True, kw_only=True, eq=False)
class Heading:
    """The top of a wide table. Rows and columns count from 0.

    Attributes:
        header: The row by which it was found.
        levels: The rows whose cells are labels of the columns, outermost first.
        end: The row after the levels and the names below them.
        named: For each axis that has a column under its name, that column.
        named_levels: For each axis whose name stands left of a level, that row.
        left: The other columns in use, left of the values.
        values: The columns of the values.
    """

    sheet: Sheet
    header: Header
    levels: list[int]
    end: int
    named: dict[int, int]
    named_levels: dict[int, int]
    left: list[int]
    values: list[int]

    @property
    def names(self) -> int:
        return len(self.named) + len(self.named_levels)

    @property
    def likeness(self) -> tuple[int, int]:
        return self.names, len(self.values)


@lru_cache(maxsize=4096)
def template(text: str) -> str:
    """What the labels of a series have in common: `10 min` and `20 min` give the same, as do two dates."""
    if is_month(text):
        return TIME
    if len(text) == 1 and text.isalpha():
        return "A"
    if re.fullmatch(r"[A-P][0-4]?\d", text):
        return WELL
    scale = magnitude(meaning(text, LOCALES[0]) or meaning(text, LOCALES[1]))
    if scale is not None:
        return scale[0] or NUMBER
    return re.sub(r"[+\-−]?\d+([.,]\d+)?", NUMBER, text).replace(" ", "").casefold()


def is_patterned(key: str) -> bool:
    """Whether labels with this template are counted off, as numbers, letters and dates are."""
    return key in ("A", TIME) or NUMBER in key


def fill_right(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """The levels of a heading. An outer label holds for the empty cells to its right, up to the next one above it."""
    filled = [list(row) for row in rows]
    for level, row in enumerate(filled[:-1]):
        for at in range(1, len(row)):
            if not row[at] and not any(above[at] != above[at - 1] for above in filled[:level]):
                row[at] = row[at - 1]
    return filled


def find_heading(sheet: Sheet, wanted: Wanted, options: Options) -> Heading | None:
    """The one that the options state, or else the first that names the most axes and has the most labels."""
    width = max(map(len, sheet.top), default=0)
    top = [as_header(number, [*row, *[""] * (width - len(row))], wanted) for number, row in enumerate(sheet.top)]
    if options.header_rows is not None:
        first = next((header.row for header in top if any(header.cells)), len(top))
        rows = list(range(first, first + options.header_rows))
        fits = first + options.header_rows < len(top)
        return _heading(sheet, top, top[first], rows, wanted, options) if fits else None
    best: Heading | None = None
    above: list[tuple[int, int]] = []
    for header in top:
        if not (filled := [at for at, cell in enumerate(header.cells) if cell]):
            above = [] if options.layout == "wide" or not best else above
            continue
        # Without a name to know it by, a header is wider than the rows above it. A row of data is wider than its
        # header only by the label at its left.
        is_wider = not any(count >= len(filled) - 1 and last >= filled[-1] for count, last in above)
        after_gap = header.row > 0 and sum(map(bool, top[header.row - 1].cells)) < 3
        has_empty_corner = best is None and after_gap and filled[0] > 0
        above.append((len(filled), filled[-1]))
        names = _names(header, wanted)
        if len(names) == len(wanted.axes) or not (names or is_wider or has_empty_corner):
            continue
        if best and not names and (best.names or header.row < best.end):
            continue
        heading = _heading(sheet, top, header, _levels(top, header.row, wanted), wanted, options)
        if heading and (best is None or (heading.likeness > best.likeness and not _continues(heading, best, top))):
            best = heading
    return best


def _continues(later: Heading, first: Heading, top: Sequence[Header]) -> bool:
    """Whether a heading is that of a further block, though a wider one."""
    below = top[first.end : min(first.end + 2, later.header.row)]
    has_data = len(below) == 2 and all(_holds_numbers([row.cells], first.values[0]) for row in below)
    labels = [template(own.header.cells[own.values[0]]) for own in (first, later)]
    corners = [[bool(own.header.cells[at]) for at in own.left] for own in (first, later)]
    return has_data and later.names == first.names and labels[0] == labels[1] and corners[0] == corners[1]


def _names_the_headers(top: Sequence[Header], row: int, mode: int, at: int, wanted: Wanted) -> bool:
    """Whether the name in a corner is that of the headers, as `Time` is above a column of wells."""
    right, below = top[row].cells[at + 1 :][:_SAMPLE_ROWS], [own.cells[at] for own in top[row + 1 : row + 9]]
    axis, others = wanted.axes[mode], [own for own in wanted.axes if own is not wanted.axes[mode]]
    if axis.labels:
        is_right, is_below = (any(axis.match(text) is not None for text in own if text) for own in (right, below))
        return is_right and not is_below and any(own.match(text) is not None for own in others for text in below)
    are_right, are_below = (WELL in map(template, own) for own in (right, below))
    return are_below and not are_right and any(own.name.casefold() in ("well", "wells") for own in others)


def _names(header: Header, wanted: Wanted) -> dict[int, int]:
    """The columns in which a row names axes. The row C of a plate is not the column of an axis c."""
    positions = enumerate(header.positions[: len(wanted.axes)])
    found = {mode: header.cells.index(header.cells[at]) for mode, at in positions if at is not None}
    return {mode: at for mode, at in found.items() if header.cells[at][1:] or header.cells[at] in wanted.names[mode]}


def _levels(top: Sequence[Header], row: int, wanted: Wanted) -> list[int]:
    """The rows around this one that it takes to tell the columns apart, or that start with the name of an axis."""
    start = max(_names(top[row], wanted).values(), default=0) + 1
    columns = [
        at for at in range(start, len(top[row].cells)) if any(own.cells[at] for own in top[row : row + _SAMPLE_ROWS])
    ]
    rows = [row]

    def distinct(levels: Sequence[int]) -> int:
        *filled, _ = fill_right([*(top[level].cells for level in levels), []])
        return len({tuple(level[at] for level in filled) for at in columns})

    def labels(level: int) -> list[str]:
        return [top[level].cells[at] for at in columns if top[level].cells[at]]

    def names_another_axis(level: int) -> bool:
        names = _names(top[level], wanted)
        is_new = not any(mode in _names(top[own], wanted) for mode in names for own in rows)
        return list(names.values()) == [start - 1] and is_new and bool(_names(top[row], wanted))

    while (below := rows[-1] + 1) < len(top) - 1 and (texts := labels(below)):
        is_unlike_data = not any(top[below].cells[:start]) or all(read_number(text) is None for text in texts)
        is_above_names = not labels(below + 1) and any(top[below + 1].cells) and len(set(texts)) < len(texts)
        needs_upper = len(set(texts)) < len(texts) or bool(_names(top[row], wanted))
        refines = needs_upper and len(labels(row)) > 1 and distinct([*rows, below]) > distinct(rows)
        if not (names_another_axis(below) or (refines and (is_unlike_data or is_above_names))):
            break
        rows.append(below)
    while (upper := rows[0] - 1) >= 0 and any(top[upper].cells):
        is_full = len(labels(upper)) == len(columns)
        if not ((names_another_axis(upper) and is_full) or distinct([upper, *rows]) > distinct(rows)):
            break
        rows.insert(0, upper)
    return rows


def _heading(
    sheet: Sheet, top: Sequence[Header], header: Header, levels: list[int], wanted: Wanted, options: Options
) -> Heading | None:
    end = levels[-1] + 1 if levels else header.row
    names = [(mode, row, at) for row in levels for mode, at in _names(top[row], wanted).items()]
    following = next((own for own in top[end:] if any(own.cells)), None)
    names_below = _names(following, wanted) if following else {}
    if following and names_below and any(following.cells[max(names_below.values()) + 1 :]):
        names_below = {}
    named, named_levels = dict(names_below), {}
    end = following.row + 1 if following and names_below else end
    for mode, row, at in names:
        is_covered = at in names_below.values() or any(column == at and other > row for _, other, column in names)
        # In the lowest level a name heads its column, unless the axis of the rows is still to come.
        is_inner = any(column == at and other < row for _, other, column in names) and any(
            all(earlier != own for own, _, _ in names) for earlier in range(mode)
        )
        if is_covered or is_inner or (len(names) == 1 and _names_the_headers(top, row, mode, at, wanted)):
            named_levels[mode] = row
        else:
            named[mode] = at
    if len(named) == len(wanted.axes):
        return None
    is_stated = options.layout == "wide" or options.header_rows is not None or options.label_columns is not None
    if header.positions[-1] is not None and named and not is_stated and len(levels) == 1:
        return None  # a column of values makes it a long table
    body = [own.cells for own in top[end:] if sum(map(bool, own.cells)) > 1][:_SAMPLE_ROWS]
    body = body or [own.cells for own in top[end : end + _SAMPLE_ROWS]]
    used = [at for at in range(len(header.cells)) if any(row[at] for row in body)]
    lowest = top[levels[-1]].cells if levels else header.cells
    headed = [at for at, cell in enumerate(lowest) if cell and at not in named.values()]
    if not used and not named:
        return None
    if options.label_columns is not None:
        left = used[: options.label_columns]
        values = [at for at in (headed if options.header_rows is None else sorted({*used, *headed})) if at not in left]
    else:
        start = max((at for _, row, at in names if row in named_levels.values()), default=-1 if named else used[0])
        others = [at for at in (headed if options.header_rows is None else sorted({*used, *headed})) if at > start]
        others = [at for at in others if at not in named.values()]
        if others and lowest[others[-1]] == MARGIN and any(MARGIN in own.cells[:1] for own in top[end:]):
            others.pop()
        if len(levels) > 1:
            outer = fill_right([top[row].cells for row in levels])[0]
            others = [at for at in others if not is_total(outer[at]) and not is_total(lowest[at])]
            values = [at for at in others if outer[at] and _holds_numbers(body, at, or_nothing=True)]
        else:
            # R and pandas leave the corner empty, and their row numbers are no labels.
            is_matrix = not named and not lowest[used[0]] and all(_holds_numbers(body, at) for at in others)
            is_matrix = is_matrix and not any(row[used[0]].isdigit() for row in body)
            axes = [axis for mode, axis in enumerate(wanted.axes) if mode not in named and axis.labels]
            known = max(
                ([at for at in others if axis.match(lowest[at]) is not None] for axis in axes), key=len, default=[]
            )
            values = _values(lowest, others, known, body, is_stated or bool(named_levels), is_matrix)
        left = [at for at in used if values and at < values[0]]
        if (
            values
            and not named
            and not (left and (is_stated or named_levels or _is_header(lowest, values, left, body)))
        ):
            return None
    if not values:
        return None
    return Heading(
        sheet=sheet,
        header=header,
        levels=levels,
        end=end,
        named=named,
        named_levels=named_levels,
        left=[at for at in left if at not in named.values()],
        values=[at for at in values if at not in named.values()],
    )


def _holds_numbers(body: Sequence[Sequence[str]], at: int, *, or_nothing: bool = False) -> bool:
    cells = [row[at] for row in body if row[at] not in ("", "NA")]
    return any(read_number(cell.strip("<>%")) is not None for cell in cells) or (or_nothing and not cells)


def _values(
    cells: Sequence[str],
    others: Sequence[int],
    known: Sequence[int],
    body: Sequence[Sequence[str]],
    is_wide: bool,
    is_matrix: bool,
) -> list[int]:
    """The columns of values under a single row of headers, of which the `known` ones are labels of the tensor."""
    others = [at for at in others if at in known or not is_summary(cells[at])]
    series = _series(cells, others)
    if is_wide:
        has_wells = len(series) > 1 and template(cells[series[0]]) == WELL
        counters = [at for at in others[:1] if re.fullmatch(r"(?i)record|index|no\.?|nr\.?|#|scan", cells[at])]
        conditions = [at for at in others if has_wells and CONDITION.match(cells[at])]
        return [at for at in others if at in known or at not in (*counters, *conditions)]
    if known:
        # Beside labels that are words, any other column of numbers may be headed by a new or a misspelled one.
        are_words = not set(known) <= set(series)
        return sorted({*known, *([at for at in others if _holds_numbers(body, at)] if are_words else series)})
    if is_matrix and len(others) > 1 and len(series) < 2:
        return list(others)
    return series if len(series) > 1 else []


def _series(cells: Sequence[str], positions: Sequence[int]) -> list[int]:
    """The most columns whose headers follow one template, with all others that measure something in a unit."""
    groups: dict[str, list[int]] = defaultdict(list)
    for position in positions:
        groups[template(cells[position])].append(position)
    if "A" in groups and len(groups["A"]) < 3:
        del groups["A"]  # x and y are names of columns
    counted = [at for at in positions if magnitude(sense(cells[at], LOCALES[0]))]
    return max([*(own for key, own in groups.items() if is_patterned(key)), counted], key=len)


def _is_header(cells: Sequence[str], values: Sequence[int], left: Sequence[int], body: Sequence[Sequence[str]]) -> bool:
    """Whether a row with no axis's name in it is a header, and not the first row of a grid that has none."""
    corner = left[-1]
    if not cells[corner] or template(cells[values[0]]) != NUMBER:
        return True
    if any(template(row[corner]) == template(cells[corner]) for row in body[:2]):
        return False
    numbers = [number for at in values if isinstance(number := meaning(cells[at], LOCALES[0]), Decimal)]
    return len({later > earlier for earlier, later in pairwise(numbers) if later != numbers[0]}) == 1
