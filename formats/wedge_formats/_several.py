"""Several files as one batch. Each is read by itself, and an axis that they all lack takes their names."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from wedge_core import InvalidInputError, LimitError

from ._arrays.entries import Entries
from ._cells.naming import Namer
from ._cells.nearness import joined_axes
from ._labels import Axis
from ._reading import Account, Array, Measured, Reading
from ._words import listed, name_key, quote, tidy


@dataclass(frozen=True, eq=False)
class File:
    """One of several files. `label` is its name without the ending."""

    name: str
    label: str
    format: str
    content: bytes


#: Reads one file as a new tensor, or as a batch for these axes.
ReadTensor: TypeAlias = Callable[[File, Reading], tuple[list[Axis], Measured]]
ReadBatch: TypeAlias = Callable[[File, Sequence[Axis], Reading], Measured]


def read_tensor(
    files: Sequence[File], read: ReadTensor, unnamed: Sequence[int], has_values: bool, reading: Reading
) -> tuple[list[Axis], Measured]:
    """A new tensor with the labels of all files.

    `unnamed` are the axes that head no column of the first file, and `has_values` says whether the values do.
    """
    names = reading.options.axis_columns or []
    lacking = unnamed[0] if unnamed and len(names) > 1 else None
    if lacking is not None and not has_values:
        # A wide table has one axis that heads no column, and may have more, as an array does.
        is_whole = len(unnamed) == 1
        with suppress(InvalidInputError):
            axes, _ = read(files[0], _own(reading, None))
            is_whole = axes[lacking].size > 1
        lacking = None if is_whole else lacking
    parts, readings, count = [], [], 0
    for file in files:
        own = _own(reading, lacking)
        with naming(file):
            axes, measured = read(file, own)
        if lacking is not None:
            axes.insert(lacking, Axis(names[lacking], 1, (tidy(file.label),)))
            measured = replace(measured, indices=np.insert(measured.indices, lacking, 0, axis=1))
        reading.check_rows(count := count + len(measured.values))
        parts.append((axes, measured))
        readings.append(own)
    _add_accounts(files, readings, None if lacking is None else names[lacking], reading)
    for file, (axes, _) in zip(files, parts, strict=True):
        if _outline(axes) != _outline(parts[0][0]):
            raise InvalidInputError(
                f"{quote(file.name)} and {quote(files[0].name)} differ in their axes, or in the length of one without "
                "labels. Send files that are alike."
            )
    united, joined = [], joined_axes(parts[0][0], reading)
    indices = [measured.indices.astype(np.int32) for _, measured in parts]
    for mode in range(len(parts[0][0])):
        axis, positions = _united([axes[mode] for axes, _ in parts], mode in joined, joined.get(mode), reading)
        for cells, own_positions in zip(indices, positions, strict=True):
            cells[:, mode] = own_positions[cells[:, mode]]
        united.append(axis)
    return united, _joined([measured for _, measured in parts], indices)


def read_batch(
    files: Sequence[File],
    read: ReadBatch,
    axes: Sequence[Axis],
    unnamed: Sequence[int],
    has_values: bool,
    reading: Reading,
) -> Measured:
    """A batch for a known tensor. The arguments are those of `read_tensor`."""
    matches = {mode: sum(axes[mode].match(file.label) is not None for file in files) for mode in unnamed}
    lacking = max(matches, key=matches.__getitem__, default=None)
    if lacking is not None and not matches[lacking] and not (has_values and reading.options.add_labels):
        is_whole = len(unnamed) == 1 and not has_values
        with suppress(InvalidInputError):
            read(files[0], axes, _own(reading, None))
            is_whole = True
        lacking = None if is_whole else lacking
    grown, parts, readings, count = list(axes), [], [], 0
    for file in files:
        own, modes = _own(reading, lacking), [mode for mode in range(len(axes)) if mode != lacking]
        with naming(file):
            measured = read(file, [grown[mode] for mode in modes], own)
            added = {modes[mode]: labels for mode, labels in measured.new_labels.items()}
            if lacking is not None:
                placed = _place(file.label, grown[lacking], own)
                added[lacking] = placed.new_labels.get(0, [])
                measured = replace(measured, indices=np.insert(measured.indices, lacking, placed.indices[0, 0], axis=1))
        for mode, labels in added.items():
            axis = grown[mode]
            grown[mode] = replace(axis, size=axis.size + len(labels), labels=axis.labels and (*axis.labels, *labels))
        reading.check_rows(count := count + len(measured.values))
        parts.append(measured)
        readings.append(own)
    _add_accounts(files, readings, None if lacking is None else axes[lacking].name, reading)
    new_labels = {
        mode: list(new.labels[old.size :])
        for mode, (old, new) in enumerate(zip(axes, grown, strict=True))
        if new.labels and new.size > old.size
    }
    return replace(_joined(parts, [measured.indices for measured in parts]), new_labels=new_labels)


def _place(label: str, axis: Axis, reading: Reading) -> Measured:
    """The index that a file's name stands for."""
    if axis.labels is None or (axis.match(label) is None and not reading.options.add_labels):
        advice = "" if axis.labels is None else " If it is a new label, give add_labels=true."
        raise InvalidInputError(f"No column is named {quote(axis.name)}, and {axis.unknown(label)}{advice}")
    entries = Entries(shape=(1,), indices=np.zeros((1, 1), np.int32), values=np.zeros(1), labels=[[label]])
    options = replace(reading.options, axis_columns=None, join=None, labels=None)
    return entries.as_batch([axis], False, replace(reading, options=options))


def _own(reading: Reading, lacking: int | None) -> Reading:
    """The reading of one file. Ties between axes are judged on all files together."""
    names = reading.options.axis_columns
    options = replace(reading.options, tied="keep")
    if names and lacking is not None:
        options = replace(options, axis_columns=[name for mode, name in enumerate(names) if mode != lacking])
    return replace(reading, options=options, account=Account(), corner=[])


@contextmanager
def naming(file: File) -> Iterator[None]:
    """Let a refusal name the file."""
    try:
        yield
    except (InvalidInputError, LimitError) as error:
        raise type(error)(f"In {quote(file.name)}: {error}") from None


def _outline(axes: Sequence[Axis]) -> list[tuple[str, int | None]]:
    return [(name_key(axis.name), axis.size if axis.labels is None else None) for axis in axes]


def _united(axes: Sequence[Axis], join: bool, distance: float | None, reading: Reading) -> tuple[Axis, list[Array]]:
    """One axis with the labels of all, and for each the new indices of its own."""
    first = axes[0]
    if all(axis.labels == first.labels for axis in axes):
        return first, [np.arange(first.size)] * len(axes)
    texts = list(dict.fromkeys(label for axis in axes for label in axis.labels or ()))
    reading.check_labels(len(texts))
    labels, renamed = Namer(
        name=first.name, texts=texts, overlap=lambda *_: 0, decimal=None, join=join, distance=distance, reading=reading
    ).labels()
    positions = {label: index for index, label in enumerate(labels)}
    moved = [np.array([positions[renamed.get(text, text)] for text in axis.labels or ()]) for axis in axes]
    return replace(first, size=len(labels), labels=tuple(labels)), moved


def _joined(parts: Sequence[Measured], indices: Sequence[Array]) -> Measured:
    errors = groups = None
    if any(part.errors is not None for part in parts):
        unstated = [np.full(len(part.values), np.nan) if part.errors is None else part.errors for part in parts]
        errors = np.concatenate(unstated)
    if any(part.groups is not None for part in parts):
        groups = [name for part in parts for name in part.groups or [None] * len(part.values)]
    values = np.concatenate([part.values for part in parts])
    return Measured(np.concatenate(indices), values, errors=errors, groups=groups)


def _add_accounts(files: Sequence[File], readings: Sequence[Reading], axis: str | None, reading: Reading) -> None:
    """A note names its file, unless it holds for all. The corner and the recipe are the first file's."""
    accounts = [own.account for own in readings]
    reading.corner[:] = readings[0].corner
    whole, counts = reading.account, Counter(note for account in accounts for note in account.notes)
    whole.index_base, whole.encoding = accounts[0].index_base, accounts[0].encoding
    whole.recipe = accounts[0].recipe
    if axis is not None:
        labels = listed([file.label for file in files], 3)
        reading.note(f"The names of the files, {labels}, were read as labels of {quote(axis)}.")
    for file, account in zip(files, accounts, strict=True):
        whole.empty_rows += account.empty_rows
        whole.skipped_rows += account.skipped_rows
        whole.left_out += [{**own, "place": f"{quote(file.name)}, {own['place']}"} for own in account.left_out]
        for note in account.notes:
            reading.note(note if counts[note] == len(files) else f"In {quote(file.name)}: {note}")
