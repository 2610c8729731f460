"""From wide tables and plate maps to a long table."""

import re
from collections.abc import Sequence
from itertools import permutations

import numpy as np
import polars as pl

from wedge_core import InvalidInputError

from .._labels import Axis
from .._reading import Layout, Reading
from .._summaries import is_summary
from .._words import listed, name_key, quote
from .blocks import Block, find_blocks, read_body
from .columns import Gatherer, unmarked
from .grids import Grid
from .headers import Wanted
from .table import PIECE_CELLS, Stretch, Table

# What the name of an axis may say about its place.
_HINTS = {"blocks": "plate|sheet|platte", "rows": "row|zeile|reihe", "across": "col|spalte"}


def melt(grids: Sequence[Grid], wanted: Wanted, reading: Reading) -> Table | None:
    """A row for each cell of the grids. None if they do not have as many axes as are wanted."""
    if not grids or len({tuple(grid.named) for grid in grids}) > 1:
        return None
    named = grids[0].named
    unnamed = [mode for mode in range(len(wanted.axes)) if mode not in named]
    places = ["blocks", "across"] if named else ["blocks", "rows", "across"]
    if len(unnamed) not in (len(places), len(places) - 1):
        return None
    places = places[-len(unnamed) :]
    if len(grids) > 1 and "blocks" not in places:
        first, second = (quote(grid.sheet.name or "") for grid in grids[:2])
        raise InvalidInputError(
            f"The sheets {first} and {second} both hold such a table. Give the sheet option, "
            "or name one more axis, whose labels are the names of the sheets."
        )
    blocks, size = [], 0
    for grid in grids:
        frame = read_body(grid, size, reading)
        size += frame.height * len(grid.series)
        own = list(find_blocks(grid, frame, "blocks" in places, wanted, reading))
        if len(own) > 1 and len(grids) > 1:
            raise InvalidInputError(
                f"Sheet {quote(grid.sheet.name or '')} has several blocks, and there are several sheets. "
                "Give the sheet option, or put each block on a sheet of its own."
            )
        blocks += own
    modes = _assign(places, unnamed, blocks, wanted.axes)
    if "blocks" in modes and not _has_titles(blocks, wanted.axes[modes["blocks"]], bool(named), reading):
        return None
    rows = tuple(sorted(named, key=named.__getitem__)) or (modes["rows"],)
    layout = Layout(rows=rows, across=modes["across"], blocks=modes.get("blocks"))
    _note(layout, blocks, wanted.axes, reading)
    return _long(blocks, layout, wanted, len(grids) > 1)


def _assign(
    places: Sequence[str], modes: Sequence[int], blocks: Sequence[Block], axes: Sequence[Axis]
) -> dict[str, int]:
    """Which axis lies where: by known labels, else by the axes' names, else in their order."""
    found = {
        "blocks": [block.title or "" for block in blocks],
        "rows": unmarked(blocks[0].labels.to_series().head(100)).fill_null("").to_list(),
        "across": blocks[0].headers[:100],
    }

    def fit(place: str, axis: Axis) -> float:
        texts, key = found[place] or [""], name_key(axis.name)
        known = sum(axis.match(text) is not None for text in texts) / len(texts)
        return 10 * known + bool(re.search(_HINTS[place], key)) + all(key in name_key(text) for text in texts)

    choices = [dict(zip(places, order, strict=True)) for order in permutations(modes)]
    return max(choices, key=lambda choice: sum(fit(place, axes[mode]) for place, mode in choice.items()))


def _has_titles(blocks: Sequence[Block], axis: Axis, named: bool, reading: Reading) -> bool:
    """Whether the blocks stand for labels. Under one sheet's name, a misspelled column is the likelier story."""
    title = blocks[0].title
    if title is None:
        return False
    return len(blocks) > 1 or not named or axis.match(title) is not None or reading.options.layout == "wide"


def _note(layout: Layout, blocks: Sequence[Block], axes: Sequence[Axis], reading: Reading) -> None:
    grid, headers = blocks[0].grid, blocks[0].headers
    span = quote(headers[0]) + (f" to {quote(headers[-1])}" if len(headers) > 1 else "")
    parts = [f"the headers {span} are labels of {quote(axes[layout.across].name)}"]
    if grid.corner is not None:
        parts.append(f"the rows of {quote(axes[layout.rows[0]].name)}")
    if layout.blocks is not None:
        parts.append(f"and {listed([block.title or '' for block in blocks], 2)} of {quote(axes[layout.blocks].name)}")
    reading.note(f"The table was read as wide: {', '.join(parts)}.")
    for grid in dict.fromkeys(block.grid for block in blocks):
        read = {*grid.named.values(), *grid.series, grid.corner}
        if unread := [cell for position, cell in enumerate(grid.header.cells) if cell and position not in read]:
            some = reading.options.layout is None and not all(map(is_summary, unread))
            advice = " If they hold values, give layout=wide." if some else ""
            reading.note(f"These columns were not read: {listed(unread)}.{advice}")


def _long(blocks: Sequence[Block], layout: Layout, wanted: Wanted, sheets: bool) -> Table:
    sheet = blocks[0].grid.sheet
    labels = [Gatherer(names[0], "label", not sheet.typed) for names in wanted.names[:-1]]
    values = Gatherer(wanted.names[-1][0], "value")
    stretches, length = [], 0
    for block in blocks:
        stretches.append(Stretch(length, block.rows, block.grid.sheet.name if sheets else None, block.headers))
        named, width = block.grid.named, len(block.headers)
        step = PIECE_CELLS // width + 1
        for start in range(0, len(block.rows), step):
            piece = block.values.slice(start, step)
            rows, columns = np.divmod(np.arange(piece.height * width), width)
            values.add(pl.concat(piece.get_columns(), rechunk=True).gather(columns * piece.height + rows))
            for mode, column in zip(sorted(named, key=named.__getitem__) or layout.rows, block.labels, strict=True):
                labels[mode].add(column.gather(start + rows))
            labels[layout.across].add(pl.Series(block.headers).gather(columns))
            if layout.blocks is not None:
                labels[layout.blocks].add(pl.repeat(block.title, len(rows), dtype=pl.String, eager=True))
            length += len(rows)
    return Table([gatherer.column() for gatherer in (*labels, values)], stretches, sheet.decimal, layout)
