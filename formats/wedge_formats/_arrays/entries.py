"""What the readers of arrays find, and how that becomes a new tensor or a batch for a known one."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, Literal

import numpy as np
import polars as pl

from wedge_core import InvalidInputError

from .._cells.placing import Placer
from .._gaps import declared_numbers, note_stand_ins
from .._labels import Axis
from .._reading import Array, Measured, Reading, not_a_measurement, not_a_standard_error
from .._tables.columns import Column, Gatherer, cell_text
from .._tables.table import Table
from .._words import counted, listed, name_key, nearest, quote, tidy

# Cells of a dense array that are searched for values at a time.
SLAB_CELLS = 2**20


@dataclass(frozen=True, kw_only=True, eq=False)
class Entries:
    """Cells that count from 0, their values, and what the file says of its axes. NaN is a cell not to be measured."""

    shape: tuple[int, ...]
    indices: Array
    values: Array
    errors: Array | None = None
    groups: list[str | None] | None = None
    names: Sequence[str] | None = None
    labels: Sequence[Sequence[str] | None] | None = None

    def as_tensor(self, reading: Reading) -> tuple[list[Axis], Measured]:
        """A new tensor. The options' `axis_columns` name its axes, or put the file's own in order."""
        given = reading.options.axis_columns
        own = self._arranged(given, reading) if given else self
        if len(own.shape) < (1 if given else 2):
            raise InvalidInputError(f"The array has shape {own.shape}, but a tensor has at least 2 axes.")
        names = given or own.names or [f"axis_{mode}" for mode in range(len(own.shape))]
        labels = own.labels or [None] * len(own.shape)
        axes = [
            Axis(name, size, None if texts is None else tuple(texts))
            for name, size, texts in zip(names, own.shape, labels, strict=True)
        ]
        return axes, Measured(own.indices, own.values, errors=own.errors, groups=own.groups)

    def as_batch(self, axes: Sequence[Axis], symmetric: bool, reading: Reading) -> Measured:
        """A batch. Where both the file and the tensor have labels, they are matched as those of a table are."""
        own, shape = self, tuple(axis.size for axis in axes)
        if len(self.shape) == len(axes) or self.shape.count(1):
            own = self._arranged(reading.options.axis_columns or [axis.name for axis in axes], reading)
        labels = [None] * len(own.shape) if own.labels is None or reading.options.labels is False else own.labels
        matched = {
            mode: texts for mode, (texts, axis) in enumerate(zip(labels, axes, strict=False)) if texts and axis.labels
        }
        if len(own.shape) != len(shape) or any(
            own.shape[mode] != size for mode, size in enumerate(shape) if mode not in matched
        ):
            raise InvalidInputError(
                f"The array has shape {own.shape}, but the tensor has shape {shape}. "
                "Send the whole tensor with NaN for missing cells, or indices and values as npz."
            )
        if not matched:
            return Measured(own.indices, own.values, errors=own.errors, groups=own.groups)
        columns = []
        for mode, axis in enumerate(axes):
            gatherer = Gatherer(axis.name if mode in matched else f"{axis.name}_index", "label", False)
            texts = pl.Series(matched.get(mode) or np.arange(axis.size).astype(str), dtype=pl.String)
            gatherer.add(texts)
            column = gatherer.column()
            columns.append(replace(column, codes=column.codes[own.indices[:, mode]]))
        settled = replace(reading, options=replace(reading.options, labels=None, index_base=None))
        placer = Placer(_Coordinates(columns, []), axes, np.ones(len(own.values), bool), settled, symmetric=symmetric)
        return Measured(placer.cells(), own.values, placer.new_labels, errors=own.errors, groups=own.groups)

    def _arranged(self, names: Sequence[str], reading: Reading) -> "Entries":
        """With an axis for each name: that of the same name, or else the next. Spare axes of length 1 go."""
        modes = list(range(len(self.shape)))
        keys, wanted = [name_key(name) for name in self.names or ()], list(map(name_key, names))
        for mode in reversed(range(len(self.shape))):
            if len(modes) > len(names) and self.shape[mode] == 1 and not (keys and keys[mode] in wanted):
                modes.remove(mode)
        if len(modes) != len(names):
            raise InvalidInputError(
                f"The array has shape {self.shape}, so axis_columns needs {len(modes)} names, not {listed(names)}."
            )
        if self.names:
            named = {place: keys.index(key) for place, key in enumerate(wanted) if key in keys}
            others = iter(mode for mode in modes if mode not in named.values())
            modes = [named[place] if place in named else next(others) for place in range(len(names))]
            if len(named) < len(names):
                reading.note(
                    f"The file's axes {listed([self.names[mode] for mode in modes])} were read as {listed(names)}."
                )
        if modes == list(range(len(self.shape))):
            return self
        return Entries(
            shape=tuple(self.shape[mode] for mode in modes),
            indices=self.indices[:, modes],
            values=self.values,
            errors=self.errors,
            groups=self.groups,
            labels=self.labels and [self.labels[mode] for mode in modes],
        )


class _Coordinates(Table):
    """The labels of an array's cells. They have no rows to be found in."""

    def place(self, position: int, column: Column) -> str:
        return f"The coordinates of {quote(column.header)}"


def dense_entries(shape: Sequence[int], slabs: Iterable[Array], reading: Reading, *, fortran: bool = False) -> Entries:
    """The cells of a whole array that have values. The slabs are its numbers, one after the other."""
    missing, start, count, declared = reading.options.missing or "skip", 0, 0, 0
    order: Literal["F", "C"] = "F" if fortran else "C"
    places, parts = [np.zeros(0, np.int64)], [np.zeros(0)]

    def first(flags: Array) -> str:
        return f"Cell {[int(index) for index in np.unravel_index(start + int(flags.argmax()), shape, order)]}"

    for slab in slabs:
        numbers = slab.astype(np.float64).reshape(-1)
        gaps, gone = np.isnan(numbers), declared_numbers(numbers, reading)
        if missing == "refuse" and gaps.any():
            raise not_a_measurement(first(gaps), "NaN")
        if (infinite := np.isinf(numbers)).any():
            raise InvalidInputError(f"{first(infinite)} is infinite. Correct it, or make it NaN.")
        numbers[gone] = np.nan
        kept = np.arange(len(numbers)) if missing == "unmeasurable" else np.flatnonzero(~gaps & ~gone)
        reading.check_rows(count := count + len(kept))
        places.append(start + kept)
        parts.append(numbers[kept])
        start, declared = start + len(numbers), declared + int(gone.sum())
    reading.account.empty_rows = start - count
    values, flat = np.concatenate(parts), np.concatenate(places)
    del parts, places
    _note(values, declared, reading)
    indices = np.empty((count, len(shape)), np.int32)
    for mode in range(len(shape)) if fortran else reversed(range(len(shape))):
        indices[:, mode] = flat % max(shape[mode], 1)
        flat //= max(shape[mode], 1)
    if fortran and count:
        by_rows = np.lexsort(indices.T[::-1])
        indices, values = indices[by_rows], values[by_rows]
    return Entries(shape=tuple(shape), indices=indices, values=values)


def slabs_of(array: Any) -> Iterator[Array]:
    """The numbers of an array that may still be on disk, in row-major order."""
    length, step = array.shape[0], max(SLAB_CELLS // max(math.prod(array.shape[1:]), 1), 1)
    for start in range(0, length, step):
        yield np.asarray(array[start : min(start + step, length)])  # h5netcdf 1.6 pads a slice that runs past the end


def listed_entries(
    shape: Sequence[int],
    indices: Array,
    values: Array,
    reading: Reading,
    errors: Array | None = None,
    groups: list[str | None] | None = None,
) -> Entries:
    """Cells that a file lists one by one. A NaN among them is refused unless the options say what it means."""
    values, missing = values.astype(np.float64, copy=False), reading.options.missing
    if (infinite := np.isinf(values)).any():
        raise InvalidInputError(f"values[{infinite.argmax()}] is infinite. Correct it, or leave the cell out.")
    if missing in (None, "refuse") and (gaps := np.isnan(values)).any():
        raise not_a_measurement(f"values[{gaps.argmax()}]", "NaN")
    if (gone := declared_numbers(values, reading)).any():
        values = np.where(gone, np.nan, values)
    _note(values, int(gone.sum()), reading)
    if errors is not None:
        errors = checked_errors(errors, values, lambda row: f"errors[{row}]", reading)
    if missing != "unmeasurable" and (gaps := np.isnan(values)).any():
        reading.account.empty_rows = int(gaps.sum())
        indices, values = indices[~gaps], values[~gaps]
        errors = None if errors is None else errors[~gaps]
        groups = None if groups is None else list(compress(groups, ~gaps))
    return Entries(shape=tuple(shape), indices=indices, values=values, errors=errors, groups=groups)


def checked_errors(errors: Array, values: Array, place: Callable[[int], str], reading: Reading) -> Array:
    """The standard errors of these values. NaN says that a value has none. One beside no value is ignored."""
    measured = ~np.isnan(values)
    errors = np.where(measured, errors.astype(np.float64, copy=False), np.nan)
    if (wrong := (errors <= 0) | np.isinf(errors)).any():
        row = int(wrong.argmax())
        raise not_a_standard_error(place(row), f"{errors[row]:g}", "make it NaN")
    if (unstated := measured & np.isnan(errors)).any():
        reading.note(
            f"There is no error for {counted(int(unstated.sum()), 'value')}, from {place(int(unstated.argmax()))}."
        )
    return errors


def choose_variable(shapes: Mapping[str, Sequence[int]], axes: Sequence[Axis] | None, reading: Reading) -> str:
    """The array that the options name, or the only one that can be the tensor."""
    name, given = reading.options.value_column, reading.options.axis_columns
    if not shapes:
        raise InvalidInputError("The file holds no array of numbers.")
    if name in shapes:
        return str(name)
    if name not in (None, "value"):
        raise InvalidInputError(
            f"The file has no array of numbers named {quote(str(name))}, but {listed(list(shapes))}. "
            f"The nearest is {quote(nearest(str(name), list(shapes)))}."
        )
    orders = {name: sum(length > 1 for length in shape) for name, shape in shapes.items()}
    fitting = [name for name, shape in shapes.items() if axes and tuple(shape) == tuple(axis.size for axis in axes)]
    fitting = fitting or [name for name, order in orders.items() if order == len(axes or given or ()) > 1]
    fitting = fitting or [name for name, order in orders.items() if order == max(orders.values())]
    if len(fitting) > 1:
        raise InvalidInputError(f"The file has the arrays {listed(fitting)}. Name one with the value_column option.")
    if len(shapes) > 1:
        reading.note(f"Of {len(shapes)} arrays, {quote(fitting[0])} was read.")
    return fitting[0]


def leave_out_arrays(counts: Mapping[str, int], reading: Reading) -> None:
    """Put the arrays that were not read on the account, each with its count of numbers."""
    for name, count in counts.items():
        reading.leave_out(f"array {quote(name)}", count, "it holds neither the values nor their labels")


def label_texts(cells: Array) -> list[str]:
    """An array of text, numbers or dates as labels."""
    if cells.dtype.kind == "f":
        return [cell_text(float(str(cell))) for cell in cells]  # single precision holds 0.1 as 0.10000000149
    items = (cells.astype("datetime64[us]") if cells.dtype.kind == "M" else cells).tolist()
    return [tidy(item.decode(errors="replace") if isinstance(item, bytes) else cell_text(item)) for item in items]


def _note(values: Array, declared: int, reading: Reading) -> None:
    if declared:
        reading.note(f"{counted(declared, 'value')} matched the no_value option.")
        reading.leave_out("the array of values", declared, "they match the no_value option")
    note_stand_ins(values, reading)
