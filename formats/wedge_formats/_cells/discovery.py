"""Finding a new tensor's axes and labels in a table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from wedge_core import InvalidInputError

from .._labels import Axis
from .._reading import Array, Measured, Reading
from .._spellings import unguard
from .._tables.columns import Column
from .._tables.table import Table
from .._text import WESTERN
from .._words import quote, tidy
from .naming import Namer
from .nearness import joined_axes
from .rows import sift
from .ties import find_ties

# Other code pages read as Windows-1252 give runs of accents, rare letters, and signs inside words.
_GARBLED = re.compile(r"[^\x00-\x7f]{3}|[\x80-\x9fƒˆ˜¤¦¨¬¯¸ÐÞðþŸ]|[^\W\d][¡-¬®-³¶¹-¿‚„†‡‰‹›][^\W\d]|[£¥][^\W\d]")


def discover(table: Table, named: Sequence[Axis], symmetric: bool, reading: Reading) -> tuple[list[Axis], Measured]:
    """These axes with the labels that the table holds, and its observations. Rows without a value add labels too."""
    *columns, value_column = table.columns
    joined = joined_axes(named, reading)
    sifted = sift(table, named, reading, empty_is_label=reading.options.empty_cells == "label")
    if not sifted.given.any():
        raise InvalidInputError(f"No row has a value in column {quote(value_column.header)}. Fill some in.")
    reading.account.empty_rows += int(sifted.unfilled.sum())
    rows = sifted.given | sifted.unfilled
    texts = [label_texts(table, column, rows, reading) for column in columns]
    axes, orders = list(named), []
    cells = np.empty((int(rows.sum()), len(columns)), np.int32)
    for modes in [range(len(columns))] if symmetric else [[mode] for mode in range(len(columns))]:
        asked = [joined[mode] for mode in modes if mode in joined]
        labels, renamed = Namer(
            name=named[modes[0]].name,
            texts=list(dict.fromkeys(text for mode in modes for text in texts[mode].values())),
            overlap=partial(_overlap, columns, modes[0], texts[modes[0]]),
            decimal=table.decimal,
            join=bool(asked),
            distance=asked[0] if asked else None,
            reading=reading,
        ).labels()
        positions = {label: index for index, label in enumerate(labels)}
        for mode in modes:
            axes[mode] = Axis(named[mode].name, len(labels), tuple(labels))
            found = [positions[renamed.get(text, text)] for text in texts[mode].values()]
            orders.append(np.array(list(dict.fromkeys([*found, *range(len(labels))]))))
            index_of = np.zeros(len(columns[mode].texts), np.int32)
            index_of[list(texts[mode])] = found
            cells[:, mode] = index_of[columns[mode].codes[rows]]
    forbidden = [] if symmetric else find_ties(axes, cells, reading)
    layout = table.layout and replace(table.layout, orders=tuple(orders))
    indices = cells[sifted.given[rows]] if sifted.unfilled.any() else cells
    return axes, replace(sifted.measured(indices), forbidden=forbidden, layout=layout)


def label_texts(table: Table, column: Column, rows: Array, reading: Reading) -> dict[int, str]:
    """The tidied texts in these rows, by their codes, in the order of their first rows."""
    codes = column.in_order(rows)
    reading.check_labels(len(codes))
    texts = dict(zip(codes, column.texts.gather(codes), strict=True))
    if reading.options.encoding is None and reading.account.encoding == WESTERN:
        for code, text in texts.items():
            if _GARBLED.search(text):
                raise InvalidInputError(
                    f"{table.place(int((column.codes == code).argmax()), column)}: the file is not UTF-8, and as "
                    f"{WESTERN} this cell is {quote(text)}. Give the encoding option, such as cp1250, cp1251 or cp932."
                )
    return {code: unguard(tidy(text)) if column.guarded else tidy(text) for code, text in texts.items()}


def _overlap(columns: Sequence[Column], mode: int, texts: Mapping[int, str], *pair: str) -> float:
    """The share of the rarer text's cells, apart from this axis, that the other text has too."""
    frames = []
    for text in pair:
        rows = np.isin(columns[mode].codes, [code for code, own in texts.items() if own == text])
        frames.append(pl.DataFrame({str(n): own.codes[rows] for n, own in enumerate(columns) if n != mode}).unique())
    first, second = frames
    return first.join(second, on=first.columns).height / max(min(first.height, second.height), 1)
