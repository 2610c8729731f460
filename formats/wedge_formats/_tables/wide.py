"""Following a recipe: from a wide table or from plate maps to a long table. Nothing is guessed here."""

import numpy as np
import polars as pl

from .._reading import Layout, Reading
from .._spellings import guard, unguard
from .._words import listed, quote
from .blocks import Block
from .columns import Gatherer
from .headers import Wanted
from .outer_labels import last_written
from .recipes import Recipe, Source
from .table import PIECE_CELLS, Stretch, Table


def melt(recipe: Recipe, wanted: Wanted, reading: Reading) -> Table:
    """A row for each cell of the blocks."""
    sheet = recipe.heading.sheet
    has_sheets = recipe.blocks[0].grid is not recipe.blocks[-1].grid
    labels = [Gatherer(names[0], "label", not sheet.typed) for names in wanted.names[:-1]]
    values = Gatherer(wanted.names[-1][0], "value")
    stretches, length = [], 0
    for block in recipe.blocks:
        grid, width = block.grid, len(block.values)
        reading.check_rows(length + len(block.rows) * width)
        stretches.append(
            Stretch(length, grid.rows[block.rows], grid.sheet.name if has_sheets else None, block.headers[-1])
        )
        texts = [_labels(recipe, block, source) for source in recipe.sources]
        step = PIECE_CELLS // width + 1
        for start in range(0, len(block.rows), step):
            piece = grid.cells[:, block.values][block.rows[start : start + step]]
            rows, columns = np.divmod(np.arange(piece.height * width), width)
            values.add(pl.concat(piece.get_columns(), rechunk=True).gather(columns * piece.height + rows))
            for gatherer, source, own in zip(labels, recipe.sources, texts, strict=True):
                if source.kind == "level":
                    gatherer.add_repeated(own, columns)
                else:
                    gatherer.add_repeated(own.slice(start, step), rows)
            length += len(rows)
    _note(recipe, wanted, reading)
    found = [gatherer.column() for gatherer in (*labels, values)]
    return Table(found, stretches, sheet.decimal, _layout(recipe), first_row=sheet.first_row)


def _labels(recipe: Recipe, block: Block, source: Source) -> pl.Series:
    """An axis's label for each column of the block if it is on a level, and otherwise for each row."""

    def as_cell(text: str) -> str:
        """Headers and titles have lost their guard already, and must not lose a second apostrophe."""
        return text if block.grid.sheet.typed or unguard(text) == text else guard(text)

    if source.kind == "level":
        return pl.Series([as_cell(text) for text in block.headers[source.position]])
    if source.kind == "title":
        return pl.repeat(block.title and as_cell(block.title), len(block.rows), dtype=pl.String, eager=True)
    rows = block.rows
    if source.kind == "line":
        columns = [block.column(at) for at in recipe.label_columns]
        first = last_written(np.asarray(block.grid.filled[rows][:, columns].any(axis=1)))
        return pl.Series(rows - rows[first] + 1).cast(pl.String)
    column = block.column(source.position)
    if source.position in recipe.fill_down:
        rows = rows[last_written(block.grid.filled[rows, column])]
    return block.grid.cells.to_series(column).gather(rows)


def _layout(recipe: Recipe) -> Layout:
    """How the table is written back: with one row of headers."""
    *outer, across = recipe.modes("level")
    blocks = [*recipe.modes("title"), *outer]
    rows = (*blocks[1:], *recipe.modes("column"), *recipe.modes("line"))
    return Layout(rows=rows, across=across, blocks=blocks[0] if blocks else None)


def _note(recipe: Recipe, wanted: Wanted, reading: Reading) -> None:
    parts = []
    for kind in ("level", "column", "line", "title"):
        for mode in recipe.modes(kind):
            name = quote(wanted.axes[mode].name)
            if kind == "level":
                headers = recipe.blocks[0].headers[recipe.sources[mode].position]
                span = quote(headers[0]) + (f" to {quote(headers[-1])}" if len(headers) > 1 else "")
                parts.append(f"the headers {span} are labels of {name}")
            elif kind == "title":
                parts.append(f"and {listed([block.title or '' for block in recipe.blocks], 2)} of {name}")
            elif mode not in recipe.heading.named:
                parts.append(f"the {'rows' if kind == 'column' else 'numbers of the rows, from 1,'} of {name}")
    reading.note(f"The table was read as wide: {', '.join(parts)}.")
    if recipe.fill_down and reading.options.fill_down is None:
        reading.note("Labels that are written once hold for the rows below. The fill_down option changes that.")
