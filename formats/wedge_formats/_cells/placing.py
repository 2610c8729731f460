"""From the rows of a table to the cells of a known tensor."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from wedge_core import InvalidInputError

from .._labels import Axis, free_name
from .._reading import Array, Measured, Query, Reading
from .._spellings import LOCALES, Locale, magnitude, sense, unguard
from .._tables.columns import NUMBER, Column
from .._tables.headers import Wanted
from .._tables.table import Table
from .._words import counted, listed, name_key, quote, setting, tidy
from .coordinates import AxisColumn, coordinate_header, has_coordinates
from .discovery import label_texts
from .matching import UNKNOWN, Matcher, index_header, index_problem, read_indices
from .naming import Namer
from .nearness import joined_axes, near_groups
from .rows import sift, with_labels


def wanted_columns(
    axes: Sequence[Axis], reading: Reading, *, has_values: bool, new: bool = False, value_name: str | None = None
) -> Wanted:
    """The columns of a table for this tensor."""
    options = reading.options
    if options.axis_columns is None:
        names = [[axis.name, free_name(index_header(axis), axes)] for axis in axes]
        for axis, headers in zip(axes, names, strict=True):
            if has_coordinates(axis):
                headers.append(free_name(coordinate_header(axis), axes))
    elif len(options.axis_columns) == len(axes):
        names = [[name] for name in options.axis_columns]
    else:
        raise InvalidInputError(
            f"axis_columns names {counted(len(options.axis_columns), 'column')}. Give one for each of {len(axes)} axes."
        )
    if has_values:
        usual = [free_name(name, axes) for name in ("value", value_name) if name]
        names.append([options.value_column] if options.value_column else usual)
    unnamed = options.axis_columns is None and all(axis.name == f"axis_{mode}" for mode, axis in enumerate(axes))
    indexed = [] if new else [mode for mode, axis in enumerate(axes) if axis.labels is None or options.labels is False]
    errors = [options.error_column] if has_values and options.error_column is not None else []
    return Wanted(
        names=names,
        has_values=has_values,
        by_position=unnamed,
        axes=axes,
        indexed=indexed,
        errors=errors,
        groups=options.group_column if has_values else None,
    )


def table_observations(table: Table, axes: Sequence[Axis], symmetric: bool, reading: Reading) -> Measured:
    """The rows that have a value."""
    rows = sift(table, axes, reading)
    columns = {mode: AxisColumn(table, mode, axis, rows.given, reading) for mode, axis in enumerate(axes)}
    placed = {mode: column.indices() for mode, column in columns.items() if column.declares_coordinates()}
    placer = Placer(table, axes, rows.given, reading, symmetric=symmetric, placed=placed)
    indices = placer.cells()
    if rows.given.all():
        return replace(rows.measured(indices), new_labels=placer.new_labels)
    stray = rows.unfilled & (indices == UNKNOWN).any(axis=1)
    reading.account.empty_rows += int((rows.unfilled & ~stray).sum())
    table.skip(stray, "with no value and no cell of the tensor", reading)
    return replace(rows.measured(indices[rows.given]), new_labels=placer.new_labels)


def table_query(table: Table, axes: Sequence[Axis], reading: Reading) -> Query:
    """The cells that the rows name, in their order. They are points if a continuous axis is given by coordinates."""
    filled = ~np.all([column.empty() for column in table.columns], axis=0)
    kept = with_labels(table, axes, filled, filled, reading)
    placed, coordinates = {}, {}
    for mode, axis in enumerate(axes):
        if not (column := AxisColumn(table, mode, axis, kept, reading)).holds_coordinates():
            continue
        if axis.continuous:
            coordinates[mode], placed[mode] = column.coordinates()[kept], np.zeros(len(table), np.int32)
        else:
            placed[mode] = column.indices()
    cells = Placer(table, axes, kept, reading, may_grow=False, placed=placed).cells()[kept]
    if not coordinates:
        return Query(cells)
    points = cells.astype(np.float64)
    for mode, axis in enumerate(axes):
        if axis.continuous:
            points[:, mode] = coordinates[mode] if mode in coordinates else axis.positions[cells[:, mode]]
    return Query(points, has_points=True)


class Placer:
    """Finds each row's cell. Only the `needed` rows must have one. `placed` has the indices of some axes already."""

    def __init__(
        self,
        table: Table,
        axes: Sequence[Axis],
        needed: Array,
        reading: Reading,
        *,
        symmetric: bool = False,
        may_grow: bool = True,
        placed: Mapping[int, Array] | None = None,
    ) -> None:
        self._table, self._axes, self._needed, self._reading = table, list(axes), needed, reading
        self._symmetric, self._may_grow = symmetric, may_grow
        self._placed = placed or {}
        self._joined = joined_axes(axes, reading)
        self.new_labels: dict[int, list[str]] = {}

    def cells(self) -> Array:
        """UNKNOWN stands where a row that is not needed names no cell."""
        indices = np.empty((len(self._table), len(self._axes)), np.int32)
        labelled = [mode for mode in range(len(self._axes)) if not (mode in self._placed or self._holds_indices(mode))]
        matched = {mode: self._matcher(mode).indices() for mode in labelled}
        by_label = any((found != UNKNOWN).any() for found in matched.values())
        for mode, column in enumerate(self._table.columns[: len(self._axes)]):
            if mode in self._placed:
                indices[:, mode] = self._placed[mode]
                continue
            if mode not in matched:
                indices[:, mode] = self._index_column(column, self._axes[mode])
                continue
            # The axes of a symmetric tensor grow together.
            found = self._matcher(mode).indices() if mode in self.new_labels else matched[mode]
            if (column.used(self._needed) & (found == UNKNOWN)).any():
                found = self._settle(mode, found, by_label)
            indices[:, mode] = found[column.codes]
        return indices

    def _holds_indices(self, mode: int) -> bool:
        """Whether the axis, the header or the options say so."""
        axis, labels = self._axes[mode], self._reading.options.labels
        marked = labels is None and name_key(self._table.columns[mode].header) == name_key(index_header(axis))
        return axis.labels is None or labels is False or marked

    def _index_column(self, column: Column, axis: Axis) -> Array:
        self._reading.account.index_base = base = self._reading.options.index_base or 0
        numbers = column_indices(column)
        valid = (numbers >= base) & (numbers < axis.size + base)
        if (wrong := self._needed & ~valid).any():
            position = int(wrong.argmax())
            problem = index_problem(axis, column.text(position), base)
            raise InvalidInputError(f"{self._table.place(position, column)}: {problem}")
        return np.where(valid, numbers - base, UNKNOWN)

    def _matcher(self, mode: int) -> Matcher:
        column = self._table.columns[mode]
        self._reading.check_labels(len(column.texts) - 3)

        def place(chosen: Array) -> tuple[str, str]:
            position = int((column.rows(chosen) & self._needed).argmax())
            return self._table.place(position, column), column.text(position)

        texts, needed = column.texts.to_list(), column.used(self._needed)
        return Matcher(
            axis=self._axes[mode],
            texts=texts,
            needed=needed,
            retyped=column.retyped,
            guarded=column.guarded,
            place=place,
            reading=self._reading,
        )

    def _settle(self, mode: int, found: Array, by_label: bool) -> Array:
        """Texts that are no labels are joined with one, added, taken for indices, or refused."""
        matcher, options = self._matcher(mode), self._reading.options
        axis, column, needed = matcher.axis, self._table.columns[mode], matcher.needed
        near = self._near(mode, matcher.texts, needed & (found == UNKNOWN))
        if near and mode in self._joined:
            found[list(near)] = list(near.values())
            code, index = next(iter(near.items()))
            label = quote(str(axis.labels_at([index])[0]))
            self._reading.note(f"On axis {quote(axis.name)}, {quote(matcher.texts[code])} was read as {label}.")
        if not (unknown := needed & (found == UNKNOWN)).any():
            return found
        if options.add_labels and self._may_grow:
            return self._grow(mode, found, unknown, bool(near) and mode not in self._joined)
        place, text = matcher.place(unknown)
        base, numbers = options.index_base or 0, read_indices(column.texts)
        valid = (numbers >= base) & (numbers < axis.size + base)
        advice = " If it is a new label, give add_labels=true." if self._may_grow else ""
        if matcher.texts.index(text) in near:
            advice = f" If it is that label, give {setting('join', axis.name)}.{advice}"
        if options.labels is None and valid[needed].all():
            # Beside columns of labels, a few new numbers on an axis of numbers are more likely late labels.
            late = (
                by_label
                and 2 * needed.sum() <= axis.size
                and all(magnitude(sense(own, LOCALES[0])) for own in axis.labels or ())
            )
            if (found[needed] == UNKNOWN).all() and not late:
                self._reading.account.index_base = base
                self._reading.note(f"Column {quote(column.header)} was read as indices from {base}, not as labels.")
                return np.where(valid, numbers - base, UNKNOWN).astype(np.int32)
            advice += f" If the column holds indices, give labels=false, or head it {quote(index_header(axis))}."
        elif options.labels is None and (numbers[needed] >= 0).all() and not (found != UNKNOWN).any():
            place, text = matcher.place(needed & ~valid)
            advice += f" Also, {index_problem(axis, text, base)}"
        raise InvalidInputError(f"{place}: {axis.unknown(text)}{advice}")

    def _near(self, mode: int, texts: Sequence[str], unknown: Array) -> dict[int, int]:
        """For the unknown texts that nearly coincide with one label, by their codes, its index."""
        axis, codes = self._axes[mode], np.flatnonzero(unknown).tolist()
        options = self._reading.options
        locale = Locale(options.decimal or self._table.decimal or "point", options.date_order or "dmy")
        pool = [*(axis.labels or ()), *(unguard(tidy(texts[code])) for code in codes)]
        near: dict[int, int] = {}
        for group in near_groups(pool, [sense(text, locale) for text in pool], self._joined.get(mode)):
            if len(known := [position for position in group if position < axis.size]) == 1:
                near |= {codes[position - axis.size]: known[0] for position in group if position >= axis.size}
        return near

    def _grow(self, mode: int, found: Array, unknown: Array, near: bool) -> Array:
        axis, column = self._axes[mode], self._table.columns[mode]
        texts = label_texts(self._table, column, column.rows(unknown), self._reading)
        labels, renamed = Namer(
            name=axis.name,
            texts=list(dict.fromkeys(texts.values())),
            overlap=lambda *_: 0,
            decimal=self._table.decimal,
            join=mode in self._joined,
            distance=self._joined.get(mode),
            reading=self._reading,
        ).labels()
        positions = {label: index for index, label in enumerate(labels, axis.size)}
        found[list(texts)] = [positions[renamed.get(text, text)] for text in texts.values()]
        for grown in range(len(self._axes)) if self._symmetric else [mode]:
            self.new_labels.setdefault(grown, []).extend(labels)
            self._axes[grown] = Axis(self._axes[grown].name, axis.size + len(labels), (*(axis.labels or ()), *labels))
        doubt = f" Some nearly coincide with older ones, which {setting('join', axis.name)} would join." if near else ""
        self._reading.note(
            f"Axis {quote(axis.name)} gained {counted(len(labels), 'label')}: {listed(labels, 5)}.{doubt}"
        )
        return found


def column_indices(column: Column) -> Array:
    """Each row's whole number, or a negative one."""
    written = np.clip(read_indices(column.texts), -1, np.iinfo(np.int32).max).astype(np.int32)[column.codes]
    if len(column.numbers):
        np.copyto(written, column.numbers, where=column.codes == NUMBER)
    return np.asarray(written)
