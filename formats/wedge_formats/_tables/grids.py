"""Finding the header of a wide table or a plate map: a row in which the labels of an axis head the columns."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from .._numbers import read_number
from .._reading import Reading
from .._spellings import LOCALES, TIME, is_month, magnitude, meaning, sense
from .._summaries import is_summary
from .headers import Header, Wanted, as_header
from .table import Sheet

_NUMBER = "0"


@dataclass(frozen=True, kw_only=True, eq=False)
class Grid:
    """The header of a wide sheet.

    Attributes:
        named: For each axis that has a column of its own, its position.
        series: The positions of the columns that are headed by labels.
        corner: Where no axis is named: the position of the column that holds the rows' labels.
    """

    sheet: Sheet
    header: Header
    named: dict[int, int]
    series: list[int]
    corner: int | None

    @property
    def labels(self) -> list[str]:
        return [self.header.cells[position] for position in self.series]

    @property
    def likeness(self) -> tuple[int, int]:
        return len(self.named), len(self.series)


def find_grid(sheet: Sheet, wanted: Wanted, reading: Reading) -> Grid | None:
    """The first row that names the most axes and has the most labels beside them."""
    best: Grid | None = None
    above: list[tuple[int, int]] = []
    for number, row in enumerate(sheet.top):
        header = as_header(number, row, wanted)
        named = {mode: at for mode, at in enumerate(header.positions[: len(wanted.axes)]) if at is not None}
        # The row C of a plate is not the column of an axis c.
        named = {
            mode: at for mode, at in named.items() if header.cells[at][1:] or header.cells[at] in wanted.names[mode]
        }
        filled = [at for at, cell in enumerate(header.cells) if cell]
        if not filled:
            above = [] if reading.options.layout == "wide" else above
            continue
        # Without a name to know it by, a header is wider than the rows above it. A row of data is wider than its
        # header only by the label at its left.
        fresh = not any(count >= len(filled) - 1 and last >= filled[-1] for count, last in above)
        above.append((len(filled), filled[-1]))
        if len(named) == len(wanted.axes) or not (named or fresh) or (best and len(named) < len(best.named)):
            continue
        if (grid := _grid(sheet, header, named, wanted, reading)) is None:
            continue
        if best is None or grid.likeness > best.likeness:
            best = grid
    return best


def template(text: str) -> str:
    """What the labels of a series have in common: `10 min` and `20 min` give the same, as do two dates."""
    if is_month(text):
        return TIME
    if len(text) == 1 and text.isalpha():
        return "A"
    scale = magnitude(meaning(text, LOCALES[0]) or meaning(text, LOCALES[1]))
    if scale is not None:
        return scale[0] or _NUMBER
    return re.sub(r"[+\-−]?\d+([.,]\d+)?", _NUMBER, text).replace(" ", "").casefold()


def _grid(sheet: Sheet, header: Header, named: dict[int, int], wanted: Wanted, reading: Reading) -> Grid | None:
    cells, forced = header.cells, reading.options.layout == "wide"
    if header.positions[-1] is not None and named and not forced:
        return None  # a column of values makes it a long table
    below = sheet.top[header.row + 1 : header.row + 4]
    used = [at for at in range(len(cells)) if any(at < len(row) and row[at].strip() for row in below)]
    others = [at for at, cell in enumerate(cells) if cell and at not in named.values()]
    if not named:
        if not used:
            return None
        others = [at for at in others if at > used[0]]
    axes = [axis for mode, axis in enumerate(wanted.axes) if mode not in named and axis.labels]
    known = max(([at for at in others if axis.match(cells[at]) is not None] for axis in axes), key=len, default=[])
    others = [at for at in others if at in known or not is_summary(cells[at])]
    series = others if forced else _series(cells, others)
    if known and not forced:
        # Beside labels that are words, any other column of numbers may be headed by a new or a misspelled one.
        words = not set(known) <= set(series)
        numeric = [
            at for at in others if words and any(at < len(row) and read_number(row[at]) is not None for row in below)
        ]
        series = sorted({*known, *(numeric if words else series)})
    elif len(series) < 2 and not forced:
        return None
    if not series:
        return None
    if named:
        return Grid(sheet=sheet, header=header, named=named, series=series, corner=None)
    left = [at for at in used if at < series[0]]
    if not left or not (forced or _is_header(cells, series, left[-1], below)):
        return None
    return Grid(sheet=sheet, header=header, named=named, series=series, corner=left[-1])


def _series(cells: Sequence[str], positions: Sequence[int]) -> list[int]:
    """The most columns whose headers follow one template, with all others that measure something in a unit."""
    groups: dict[str, list[int]] = defaultdict(list)
    for position in positions:
        groups[template(cells[position])].append(position)
    if "A" in groups and len(groups["A"]) < 3:
        del groups["A"]  # x and y are names of columns
    counted = [at for at in positions if magnitude(sense(cells[at], LOCALES[0]))]
    return max([*(own for key, own in groups.items() if key in ("A", TIME) or _NUMBER in key), counted], key=len)


def _is_header(cells: Sequence[str], series: Sequence[int], corner: int, below: Sequence[Sequence[str]]) -> bool:
    """Whether a row with no axis's name in it is a header, and not the first row of a grid that has none."""
    if not cells[corner] or template(cells[series[0]]) != _NUMBER:
        return True
    if any(corner < len(row) and template(row[corner].strip()) == template(cells[corner]) for row in below):
        return False
    numbers = [number for at in series if isinstance(number := meaning(cells[at], LOCALES[0]), Decimal)]
    return len({later > earlier for earlier, later in pairwise(numbers)}) == 1
