"""Finding a new tensor's axes and labels in a long table."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from wedge_core import InvalidInputError

from .._labels import Axis
from .._reading import Array, Measured, Reading
from .._spellings import Locale, Moment, meaning, unguard
from .._tables.table import Column, Table
from .._text import WESTERN
from .._words import quote, tidy
from .rows import distinct_texts, find_footer, is_empty, skip_rows, without_empty_cells
from .values import read_values

# Other code pages read as Windows-1252 give runs of accents, rare letters, and signs inside words.
_GARBLED = re.compile(r"[^\x00-\x7f]{3}|[\x80-\x9fƒˆ˜¤¦¨¬¯¸ÐÞðþŸ]|[^\W\d][¡-¬®-³¶¹-¿‚„†‡‰‹›][^\W\d]|[£¥][^\W\d]")


def discover(table: Table, names: Sequence[str], symmetric: bool, reading: Reading) -> tuple[list[Axis], Measured]:
    """Axes with the labels that the table holds, and its observations. Rows without a value add labels too."""
    *columns, value_column = table.columns
    footer = find_footer(table, [None] * len(columns), reading)
    values = read_values(table, value_column, reading, footer)
    empty = [is_empty(column) for column in columns]
    rows = values.given | ~np.all(empty, axis=0)
    rows[footer] = False
    if reading.options.empty_cells != "label":
        without_value = rows & ~values.given & np.any(empty, axis=0)
        rows = without_empty_cells(table, empty, rows & ~without_value, reading)
        skip_rows(table, without_value, "with an empty axis cell and no value", reading)
    kept = rows & values.given
    if not kept.any():
        raise InvalidInputError(f"No row has a value in column {quote(value_column.header)}. Fill some in.")
    reading.account.empty_rows += int((rows & ~kept).sum())

    found = [_labels(table, column, rows, reading) for column in columns]
    pools = [[label for labels, _ in found for label in labels]] if symmetric else [labels for labels, _ in found]
    orders = [_in_order([label for label in dict.fromkeys(pool) if label is not None], reading) for pool in pools]
    axes, indices = [], np.empty((int(kept.sum()), len(columns)), np.int32)
    for mode, (name, (labels, codes)) in enumerate(zip(names, found, strict=True)):
        ordered = orders[0 if symmetric else mode]
        axes.append(Axis(name, len(ordered), tuple(ordered)))
        positions: dict[str | None, int] = {label: index for index, label in enumerate(ordered)}
        indices[:, mode] = np.array([positions.get(label, 0) for label in labels]).take(codes[kept])
        _note_lookalikes(axes[-1], reading)
    return axes, Measured(indices, values.numbers[kept])


def _labels(table: Table, column: Column, rows: Array, reading: Reading) -> tuple[list[str | None], Array]:
    """The label of each distinct text, None if only other rows hold it, and each row's position among them."""
    texts, codes = distinct_texts(column)
    used = np.bincount(codes[rows], minlength=len(texts)) > 0
    if reading.options.encoding is None and reading.account.encoding == WESTERN:
        for code, text in enumerate(texts):
            if used[code] and _GARBLED.search(text):
                raise InvalidInputError(
                    f"{table.place(int((codes == code).argmax()), column)}: the file is not UTF-8, and as {WESTERN} "
                    f"this cell is {quote(text)}. Give the encoding option, such as cp1250, cp1251 or cp932."
                )
    return [unguard(tidy(text)) if use else None for text, use in zip(texts, used, strict=True)], codes


def _in_order(labels: list[str], reading: Reading) -> list[str]:
    """Numbers, dates and numbered names in rising order, so that solvers can use neighbours. Others as they come."""
    empty, named = [label for label in labels if not label], [label for label in labels if label]
    options = reading.options
    for date_order in [options.date_order] if options.date_order else ["dmy", "mdy"]:
        senses: dict[str, Any] = {}
        for label in named:
            senses[label] = meaning(label, Locale(options.decimal or "point", date_order))
            if senses[label] is None:
                break
        kinds = set(map(type, senses.values()))
        if len(kinds) == 1 and type(None) not in kinds:
            return empty + sorted(named, key=lambda label: (senses[label], label))
    if len({re.sub(r"[0-9]{1,18}", "0", label) for label in named}) == 1:
        return empty + sorted(named, key=lambda label: [int(number) for number in re.findall(r"[0-9]{1,18}", label)])
    return empty + named


def _note_lookalikes(axis: Axis, reading: Reading) -> None:
    """Point out two labels that may be one, spelled two ways."""
    seen: dict[object, str] = {}
    for label in axis.labels or ():
        sense = meaning(label, Locale("point", "dmy")) if label[:1].isdigit() else None
        first = seen.setdefault(label.casefold() if sense is None or isinstance(sense, Moment) else sense, label)
        if first != label:
            reading.note(f"Axis {quote(axis.name)} has both {quote(first)} and {quote(label)}, as different labels.")
            return
