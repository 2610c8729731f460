"""Axes with names and labels, and the way between labels and indices."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

import wedge_core
from wedge_core import InvalidInputError, check_shape

from ._spellings import LOCALES, Locale, by_sense, find_sense, sense, unguard
from ._words import name_key, nearest, quote, tidy

_UNWRITABLE = re.compile("[\x00\ud800-\udfff]")


@dataclass(frozen=True)
class Axis:
    """One axis of a tensor. Without labels, its rows go by their indices."""

    name: str
    size: int
    labels: tuple[str, ...] | None = None
    coordinates: tuple[float, ...] | None = None
    features: tuple[tuple[float, ...], ...] | None = None
    continuous: bool = False
    targets: bool = False

    def to_core(self) -> wedge_core.Axis:
        return wedge_core.Axis(
            name=self.name,
            labels=self.labels,
            coordinates=self.coordinates,
            features=self.features,
            continuous=self.continuous,
            targets=self.targets,
        )

    @cached_property
    def positions(self) -> NDArray[np.float64]:
        """The coordinates that were given, or else those that the labels spell. Empty without either."""
        positions = self.to_core().positions
        return np.zeros(0) if positions is None else positions

    @property
    def goes_by_coordinates(self) -> bool:
        """Whether tables name its rows by their coordinates, as those of a continuous axis without labels."""
        return self.continuous and self.labels is None

    @cached_property
    def _label_indices(self) -> dict[str, int]:
        return {tidy(label): index for index, label in enumerate(self.labels or ())}

    def find(self, label: str) -> int | None:
        """The index of a label, or None if the axis has no such label."""
        index = self._label_indices.get(label)
        return self._label_indices.get(tidy(label)) if index is None else index

    @cached_property
    def _senses(self) -> dict[Locale, dict[Hashable, list[int]]]:
        return {}

    def senses(self, locale: Locale) -> dict[Hashable, list[int]]:
        """The indices of the labels that are numbers or dates, by what they mean."""
        if locale not in self._senses:
            self._senses[locale] = by_sense(self.labels or (), locale)
        return self._senses[locale]

    def _candidates(self, text: str) -> list[int]:
        bare = unguard(text.strip())
        for spelling in (text, bare):
            if (index := self.find(spelling)) is not None:
                return [index]
        meant = {locale: own for locale in LOCALES if (own := sense(bare, locale)) is not None}
        return sorted({index for locale, own in meant.items() for index in find_sense(self.senses(locale), own)})

    def match(self, text: str) -> int | None:
        """The index of the one label that `text` spells, as `80.0` does `80`. None if there are none or several."""
        found = self._candidates(text)
        return found[0] if len(found) == 1 else None

    def index(self, label: str, place: str) -> int:
        """The index of a label in any spelling. `place` says where the user wrote it, for the error."""
        found = self._candidates(label)
        if len(found) > 1:
            first, second = (quote(str(own)) for own in self.labels_at(found[:2]))
            raise InvalidInputError(f"{place}: {quote(label)} may be the label {first} or {second}. Write it exactly.")
        if not found:
            raise InvalidInputError(f"{place}: {self.unknown(label)}")
        return found[0]

    def unknown(self, label: str) -> str:
        """Why `label` names no row of this axis, and what may have been meant."""
        if self.labels is None:
            return f"axis {quote(self.name)} has no labels. Give an index below {self.size}, not {quote(label)}."
        closest = nearest(label, self.labels)
        return f"{quote(label)} is not a label of axis {quote(self.name)}. The nearest label is {quote(closest)}."

    def labels_at(self, indices: Iterable[int] | NDArray[np.integer[Any]]) -> list[str] | list[int]:
        """The labels of these rows, or their indices on an axis without labels."""
        rows: list[int] = indices.tolist() if isinstance(indices, np.ndarray) else list(indices)
        return rows if self.labels is None else [self.labels[row] for row in rows]


def axes_of(shape: Sequence[int], described: Sequence[Mapping[str, Any]] | None = None) -> tuple[Axis, ...]:
    """The axes of a shape, from a mapping of `Axis`'s fields for each. One without a name is `axis_0`, `axis_1`, …"""
    axes = []
    for mode, (size, axis) in enumerate(zip(shape, described or [{}] * len(shape), strict=True)):
        name = f"axis_{mode}" if axis.get("name") is None else axis["name"]
        labels, coordinates, features = (
            None if axis.get(own) is None else tuple(axis[own]) for own in ("labels", "coordinates", "features")
        )
        rows = features and tuple(map(tuple, features))
        axes.append(
            Axis(name, size, labels, coordinates, rows, bool(axis.get("continuous")), bool(axis.get("targets")))
        )
    return tuple(axes)


def free_name(name: str, axes: Sequence[Axis]) -> str:
    """The name of a column beside the axes' own: `value`, or `value_2` if an axis is called so."""
    taken = {name_key(axis.name) for axis in axes}
    names = (name, *(f"{name}_{number}" for number in range(2, len(axes) + 2)))
    return next(name for name in names if name_key(name) not in taken)


def describe_axes(axes: Sequence[Axis]) -> list[dict[str, Any]]:
    """The axes as plain JSON, which `axes_of` reads back."""
    return [
        {"name": axis.name, "size": axis.size, "labels": None if axis.labels is None else list(axis.labels)}
        for axis in axes
    ]


def check_axes(axes: Sequence[Axis], symmetric: bool = False) -> None:
    """Refuse axes whose names or labels could not be told apart in a file."""
    check_shape([axis.size for axis in axes], symmetric)
    names: dict[str, str] = {}
    for mode, axis in enumerate(axes):
        key = name_key(axis.name)
        if not key or _UNWRITABLE.search(axis.name):
            raise InvalidInputError(f"axes[{mode}].name: {quote(axis.name)} cannot head a column. Choose another name.")
        if key in names:
            raise InvalidInputError(
                f"axes[{mode}].name: {quote(axis.name)} and {quote(names[key])} would head the same column, "
                "since letter case, spaces, '_' and '-' do not count. Rename one."
            )
        names[key] = axis.name
        _check_labels(axis, f"axes[{mode}].labels")
        if symmetric and axis.labels != axes[0].labels:
            raise InvalidInputError(f"axes[{mode}].labels: give every axis of a symmetric tensor the same labels.")


def _check_labels(axis: Axis, place: str) -> None:
    if axis.labels is None:
        return
    if len(axis.labels) != axis.size:
        raise InvalidInputError(f"{place}: {len(axis.labels)} labels for a size of {axis.size}. Give one of the two.")
    for index, label in enumerate(axis.labels):
        if _UNWRITABLE.search(label):
            raise InvalidInputError(f"{place}[{index}]: {quote(label)} holds a character that is not text. Remove it.")
        if (last := axis.find(label)) != index:
            raise InvalidInputError(f"{place}: {quote(label)} is at both {index} and {last}. Give each label once.")


def to_labels(axes: Sequence[Axis], indices: NDArray[np.integer[Any]]) -> list[list[str | int]]:
    """Cells as JSON rows: labels where the axis has them, indices elsewhere."""
    columns = [axis.labels_at(indices[:, mode]) for mode, axis in enumerate(axes)]
    return list(map(list, zip(*columns, strict=True)))
