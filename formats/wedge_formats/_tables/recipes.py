"""Guessing the recipe of a wide table: its blocks, and where each axis has its labels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np
import polars as pl

from wedge_core import InvalidInputError

from .._labels import Axis
from .._numbers import read_number
from .._reading import Reading
from .._words import name_key, quote
from .blocks import Block, find_blocks
from .grids import load
from .headers import Wanted
from .headings import CONDITION, Heading
from .outer_labels import written_once

# What the name of an axis may say about its place.
_HINTS = {"title": "plate|sheet|platte", "column": "row|zeile|reihe", "line": "row|zeile|reihe", "level": "col|spalte"}
# Unnamed axes are tried in every order, up to this many.
_MOST_UNNAMED = 6


@dataclass(frozen=True)
class Source:
    """Where an axis has its labels.

    Attributes:
        kind: The `title` of each block, a `column`, a `level` of the heading, or the `line` counted from a row's label.
        position: Which column or level.
    """

    kind: str
    position: int = 0


@dataclass(frozen=True, eq=False)
class Recipe:
    """All that it takes to read a wide table: its blocks, a source for each axis, and the columns to fill down."""

    heading: Heading
    blocks: list[Block]
    sources: list[Source]
    fill_down: list[int]

    def modes(self, kind: str) -> list[int]:
        """The axes with this kind of source, from left to right or from top to bottom."""
        found = [mode for mode, source in enumerate(self.sources) if source.kind == kind]
        return sorted(found, key=lambda mode: self.sources[mode].position)

    @property
    def label_columns(self) -> list[int]:
        return [self.sources[mode].position for mode in self.modes("column")]


def find_recipe(headings: Sequence[Heading], wanted: Wanted, reading: Reading) -> Recipe | None:
    """From a heading for each sheet. None if they do not have as many axes as are wanted."""
    if len({(tuple(own.named), len(own.levels)) for own in headings}) != 1:
        return None
    heading, options = headings[0], reading.options
    if len(wanted.axes) - heading.names > min(len(heading.levels) + len(heading.left) + 2, _MOST_UNNAMED):
        return None
    blocks, size = [], 0
    for own in headings:
        grid = load(own.sheet, own.header.row, reading, size)
        size += grid.numeric.size
        if own.end >= len(grid.rows):
            raise InvalidInputError("The table has a header, but no rows below it.")
        found = find_blocks(grid, own, _label_columns(own, reading), wanted, reading)
        if len(found) > 1 and len(headings) > 1:
            raise InvalidInputError(
                f"Sheet {quote(own.sheet.name or '')} has several blocks, and there are several sheets. "
                "Give the sheet option, or put each block on a sheet of its own."
            )
        blocks += [_aligned(block, own, heading) for block in found]
    if not (blocks := [block for block in blocks if block.values]):
        return None
    known = {mode: Source("column", at) for mode, at in heading.named.items()}
    known |= {mode: Source("level", heading.levels.index(row)) for mode, row in heading.named_levels.items()}
    unnamed = [mode for mode in range(len(wanted.axes)) if mode not in known]
    sources = _other_sources(heading, blocks, list(known.values()), len(unnamed), wanted, reading)
    if sources is None:
        return None
    known |= _assign(sources, unnamed, blocks, wanted.axes)
    recipe = Recipe(heading, blocks, [known[mode] for mode in range(len(wanted.axes))], [])
    columns = recipe.label_columns
    if len(headings) == 1 and not heading.named and len(columns) > len(_label_columns(heading, reading)):
        # Titles and remarks stand in the outer columns, which only now are known to hold labels.
        blocks = find_blocks(blocks[0].grid, heading, columns, wanted, reading)
        recipe = replace(recipe, blocks=[block for block in blocks if block.values])
    if recipe.modes("line") or options.fill_down:
        return replace(recipe, fill_down=columns)
    if options.fill_down is None and options.empty_cells == "refuse" and len(columns) > 1:
        block = blocks[0]
        if not block.grid.filled[block.rows][:, columns].all():
            outer = written_once([block.grid.texts(at, block.rows) for at in columns])
            return replace(recipe, fill_down=[columns[number] for number in outer])
    return recipe


def _aligned(block: Block, own: Heading, first: Heading) -> Block:
    """The block with its labels in the columns in which the first sheet has them."""
    pairs = [(first.named[mode], at) for mode, at in own.named.items()]
    pairs += zip(reversed(first.left), reversed(own.left), strict=False)
    return replace(block, moved=dict(pairs))


def _label_columns(heading: Heading, reading: Reading) -> list[int]:
    """The columns that hold the rows' labels for certain."""
    if reading.options.label_columns is not None:
        return sorted([*heading.named.values(), *heading.left])
    cells = heading.header.cells
    others = [at for at in heading.left if at == heading.left[0] or not CONDITION.match(cells[at])]
    return sorted(heading.named.values()) or ([at for at in others if not _fluctuates(heading, at)] or others)[-1:]


def _fluctuates(heading: Heading, column: int) -> bool:
    """Whether a column starts with fractions that go up and down, as readings do."""
    texts = [row[column] for row in heading.sheet.top[heading.end :][:20] if column < len(row)]
    numbers = np.array([number for text in texts if (number := read_number(text)) is not None])
    steps = np.diff(numbers)
    # Inner labels go up and down too, but over a wider range.
    return bool(
        (steps > 0).any() and (steps < 0).any() and np.ptp(numbers) < 0.1 * numbers.min() and (numbers % 1).any()
    )


def _other_sources(
    heading: Heading, blocks: Sequence[Block], known: Sequence[Source], count: int, wanted: Wanted, reading: Reading
) -> list[Source] | None:
    """The places of `count` axes that the file does not name, from the outermost in."""
    first, labels = blocks[0], _label_columns(heading, reading)
    grid, depth = first.grid, len(first.headers)
    varied = [n for n in range(depth) if len({text for block in blocks for text in block.headers[n]}) > 1]
    levels = [Source("level", n) for n in varied or [depth - 1] if Source("level", n) not in known]
    columns = [Source("column", at) for at in labels if Source("column", at) not in known]
    lines = [] if labels else [Source("line")]
    titles = [Source("title")] if len(blocks) > 1 else []

    def spare() -> int:
        return count - len(titles) - len(columns) - len(lines) - len(levels)

    if spare() < 0 and titles:
        if first.grid is not blocks[1].grid:
            one, other = (quote(block.grid.sheet.name or "") for block in blocks[:2])
            raise InvalidInputError(
                f"The sheets {one} and {other} both hold such a table. Give the sheet option, "
                "or name one more axis, whose labels are the names of the sheets."
            )
        if not heading.named or _overlap(blocks, labels):
            region = (
                f"{grid.rows[first.levels[0]]}:{grid.rows[first.rows[-1] if len(first.rows) else first.levels[-1]]}"
            )
            raise InvalidInputError(
                f"Row {grid.rows[blocks[1].levels[0]]} repeats the header, so there are several blocks. "
                f"Name one more axis for them, or give region={region} to read the first."
            )
        reading.note(
            f"The header is repeated in row {grid.rows[blocks[1].levels[0]]}, and the blocks were read as one table. "
            "If they hold different things, name one more axis for them."
        )
        titles = []
    if spare() < 0 and len(varied) > 1:
        upper, lower = (grid.rows[first.levels[n]] for n in varied[-2:])
        raise InvalidInputError(
            f"Rows {upper} and {lower} both hold labels of the columns. Name an axis for each, or give drop_columns "
            f"to keep one column of each group. If they are replicates, give drop_rows={lower} header_rows=1."
        )
    if spare() > 0 and labels and len(first.rows):
        inner = grid.texts(labels[-1], first.rows)
        if inner.n_unique() < len(inner) and not heading.named:
            outer = [at for at in heading.left if at < labels[0]][-spare() :]
            columns = [*(Source("column", at) for at in outer), *columns]
        if spare() > 0 and inner[0] and 2 * (inner == "").sum() >= len(inner):
            lines = [Source("line")]
    if spare() == 1 and not titles and first.title is not None:
        # Under one sheet's name, a misspelled column is the likelier story.
        is_label = any(axis.match(first.title) is not None for axis in wanted.axes)
        titles = [Source("title")] if not heading.named or is_label or reading.options.layout == "wide" else []
    if spare():
        return None
    # Blocks side by side are like blocks below each other.
    beside = levels[:-1] if columns and not titles and re.search(_HINTS["title"], name_key(wanted.axes[0].name)) else []
    # Each row of a plate may have a line for each read.
    is_plate = bool(labels and len(first.rows)) and grid.text(int(first.rows[0]), labels[-1]) == "A"
    side = [*lines, *columns] if is_plate else [*columns, *lines]
    return [*titles, *beside, *side, *levels[len(beside) :]]


def _overlap(blocks: Sequence[Block], labels: Sequence[int]) -> bool:
    """Whether two blocks have cells in common."""
    keys = [
        pl.DataFrame([block.grid.texts(at, block.rows) for at in labels])
        .unique()
        .join(pl.DataFrame({"header": block.headers[-1]}).unique(), how="cross")
        for block in blocks
    ]
    return bool(pl.concat(keys).is_duplicated().any())


def _assign(
    sources: Sequence[Source], modes: Sequence[int], blocks: Sequence[Block], axes: Sequence[Axis]
) -> dict[int, Source]:
    """Which axis lies where: by known labels, else by the axes' names, else in their order."""
    first = blocks[0]

    # Of a column of labels and the lines under each, the later one holds the rows.
    kinds = [source.kind for source in sources if source.kind in ("column", "line")]
    outer = kinds[0] if len(set(kinds)) > 1 else None

    def fit(source: Source, axis: Axis) -> float:
        if source.kind == "column":
            texts = first.grid.texts(source.position, first.rows[:100]).to_list()
        elif source.kind == "level":
            texts = first.headers[source.position][:100]
        else:
            texts = [block.title or "" for block in blocks[:100]] if source.kind == "title" else []
        texts, key = texts or [""], name_key(axis.name)
        known = sum(axis.match(text) is not None for text in texts) / len(texts)
        is_innermost = all(other.position <= source.position for other in sources if other.kind == source.kind)
        hint = _HINTS[source.kind if is_innermost and source.kind != outer else "title"]
        return 10 * known + bool(re.search(hint, key)) + all(key in name_key(text) for text in texts)

    scores = np.array([[fit(source, axes[mode]) for mode in modes] for source in sources]).reshape(
        len(modes), len(modes)
    )
    order = max(permutations(range(len(modes))), key=lambda own: scores[range(len(modes)), list(own)].sum())
    return {modes[number]: source for source, number in zip(sources, order, strict=True)}
