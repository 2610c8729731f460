"""Cells as the keyword arguments of a function of one point."""

import ast
import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ._axes import Axes, Axis
from ._errors import InvalidInputError
from ._files import Ints
from .generated.models import TensorAxis


def with_listed_labels(axes: Axes) -> tuple[Axes, dict[str, list[Any]]]:
    """The same axes with labels that can be read twice, and those labels as the caller's own objects."""
    listed, labels = dict(axes), {}
    for name, axis in axes.items():
        if isinstance(axis, Axis) and axis.labels is not None:
            labels[name] = list(axis.labels)
            listed[name] = replace(axis, labels=labels[name])
        elif isinstance(axis, Axis) and isinstance(axis.features, Mapping) and axis.size is None:
            labels[name] = list(axis.features)
        elif isinstance(axis, Iterable):
            listed[name] = labels[name] = list(axis)
    return listed, labels


class Points:
    """Turns indices into points. `labels` has the caller's objects for those axes where they are known."""

    def __init__(self, axes: Sequence[TensorAxis], labels: Mapping[str, Sequence[Any]]) -> None:
        self._arguments = {axis.name: _arguments(axis, labels.get(axis.name)) for axis in axes}

    def __call__(self, cells: Ints) -> list[dict[str, Any]]:
        return [
            {name: arguments[index] for (name, arguments), index in zip(self._arguments.items(), cell, strict=True)}
            for cell in cells.tolist()
        ]

    def check(self, function: Callable[..., Any]) -> None:
        """Refuse a function that could take no point, before its errors are blamed on the cells."""
        try:
            signature = inspect.signature(function)
        except ValueError:  # Compiled functions may have none.
            return
        try:
            signature.bind(**self._arguments)
        except TypeError as error:
            raise InvalidInputError(
                f"With by_name, measure must take the axes {list(self._arguments)} as keywords: {error}."
            ) from None


def _arguments(axis: TensorAxis, given: Sequence[Any] | None) -> Sequence[Any]:
    """What the function gets for each index."""
    if axis.continuous or not axis.labels:
        return [float(number) for number in axis.coordinates or axis.labels or ()] or range(axis.size)
    return given or _literals(axis.labels)


def _literals(labels: Sequence[str]) -> Sequence[Any]:
    """The service keeps labels as text. If all were written from Python literals, such as 20 or False, those."""
    try:
        values = [ast.literal_eval(label) for label in labels]
    except (ValueError, TypeError, SyntaxError):
        return labels
    return values if list(map(str, values)) == list(labels) else labels
