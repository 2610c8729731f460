"""Axes as requests name, describe and extend them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import wedge_core
import wedge_store
from wedge_core import InvalidInputError
from wedge_formats import Axis, axes_of, check_axes, name_key, nearest, quote
from wedge_store import Settings, Tensor

from ._limits import check_tensor_limits

_LISTS = ("labels", "coordinates", "features")
_DESCRIPTION = (*_LISTS, "continuous", "targets")


def axis_number(axes: Sequence[Axis], given: str | int, place: str) -> int:
    """The position of an axis that is given by its name or by its number. A name goes first."""
    names = [axis.name for axis in axes]
    if isinstance(given, str):
        if name_key(given) in (keys := list(map(name_key, names))):
            return keys.index(name_key(given))
        if given not in map(str, range(len(axes))):
            raise InvalidInputError(
                f"{place}: there is no axis {quote(given)}. Did you mean {quote(nearest(given, names))}? "
                f"The axes are {', '.join(map(quote, names))}, or by number 0 to {len(axes) - 1}."
            )
    if int(given) >= len(axes):
        raise InvalidInputError(
            f"{place}: there is no axis {given}. Give a name, or a number from 0 to {len(axes) - 1}."
        )
    return int(given)


def stored_axis(axis: Axis) -> wedge_store.Axis:
    return wedge_store.Axis(axis.size, axis.name, **{own: getattr(axis, own) for own in _DESCRIPTION})


def addition(count: int, lists: Mapping[str, Any]) -> wedge_store.Axis:
    """New indices, with the labels, coordinates and features that `lists` has."""
    return replace(stored_axis(axes_of([count], [lists])[0]), name=None)


def core_axes(axes: Sequence[wedge_store.Axis]) -> tuple[wedge_core.Axis, ...]:
    return tuple(wedge_core.Axis(name=axis.name, **{own: getattr(axis, own) for own in _DESCRIPTION}) for axis in axes)


def check_stored_axes(settings: Settings, axes: Sequence[wedge_store.Axis], symmetric: bool) -> None:
    check_tensor_limits(settings, axes)
    shape = tuple(axis.size for axis in axes)
    check_axes(axes_of(shape, list(map(vars, axes))), symmetric)
    wedge_core.check_axes(shape, core_axes(axes))
    if symmetric and any(axis.targets for axis in axes):
        raise InvalidInputError("The axes of a symmetric tensor are all alike, so none can hold targets.")


def changed_together(tensor: Tensor, number: int) -> Sequence[int]:
    """The axes of a symmetric tensor are one."""
    return range(len(tensor.axes)) if tensor.symmetric else [number]


def check_additions(
    settings: Settings, tensor: Tensor, axes: Sequence[Axis], additions: Mapping[int, wedge_store.Axis]
) -> None:
    """Refuse new indices that repeat a label, or are not described as the earlier ones are."""
    grown = list(tensor.axes)
    for number, added in additions.items():
        old = tensor.axes[number]
        _check_lists(tensor, axes[number], old, added)
        _check_new_labels(axes[number], added.labels or ())
        joined = {own: getattr(old, own) + getattr(added, own) for own in _LISTS if getattr(old, own)}
        grown[number] = replace(old, size=old.size + added.size, **joined)
    check_stored_axes(settings, grown, tensor.symmetric)


def _check_lists(tensor: Tensor, axis: Axis, old: wedge_store.Axis, added: wedge_store.Axis) -> None:
    name = quote(axis.name)
    for own in _LISTS:
        if getattr(old, own) and not getattr(added, own):
            raise InvalidInputError(
                f"{own}: axis {name} has {own}, so new indices need them too. "
                f"Append the indices with their {own}, by POST /v1/tensors/{tensor.id}/axes/AXIS/labels."
            )
        if getattr(added, own) and not getattr(old, own):
            remedy = (
                "Give the count of new indices." if own == "labels" else "Append first, then describe the whole axis."
            )
            raise InvalidInputError(f"{own}: axis {name} has no {own}. {remedy}")
    for place, row in enumerate(added.features or ()):
        if old.features and len(row) != len(old.features[0]):
            raise InvalidInputError(
                f"features[{place}] has {len(row):,} numbers, but axis {name} has {len(old.features[0]):,} features."
            )


def _check_new_labels(axis: Axis, labels: Sequence[str]) -> None:
    new = Axis(axis.name, len(labels), tuple(labels))
    for place, label in enumerate(labels):
        if (index := axis.match(label)) is not None:
            raise InvalidInputError(
                f"labels[{place}]: axis {quote(axis.name)} already has the label {quote(label)}, "
                f"as {quote(str(axis.labels_at([index])[0]))} at index {index}. "
                "Give each label once."
            )
        if (other := new.find(label)) != place:
            raise InvalidInputError(f"labels: {quote(label)} is at both {place} and {other}. Give each label once.")
