"""What a user knows about an axis: its name and labels, where its indices lie, and what they are like."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InvalidInputError, LimitError
from .._runtime.serialization import read_header, write_header
from .._types import Array, Floats, Shape

# With fewer cells than this for each combination of plain indices, the values are more a table than a function.
_CELLS_PER_FUNCTION = 20
_MAX_TARGETS = 16


@dataclass(frozen=True, kw_only=True, eq=False)
class Axis:
    """A description of one axis of a tensor. All fields are optional.

    Attributes:
        name: What the advice calls the axis.
        labels: What the advice calls each index. Labels that are all numbers, or all ISO dates or times, also serve
            as coordinates.
        coordinates: Where each index lies, in any order and spacing, shape (length,).
        features: Numbers that describe each index, in any units, shape (length, features). With these or with
            `coordinates`, an index without observations is predicted too.
        continuous: The values vary smoothly along the coordinates, so there are predictions between them too.
        targets: The indices are outcomes of one experiment, such as yield and cost, each in its own units.
    """

    name: str | None = None
    labels: Sequence[str] | None = None
    coordinates: ArrayLike | None = None
    features: ArrayLike | None = None
    continuous: bool = False
    targets: bool = False

    @cached_property
    def positions(self) -> Floats | None:
        """The coordinates that were given, or else those that the labels spell, dates and times in seconds."""
        if self.coordinates is not None:
            return np.asarray(self.coordinates, float)
        labels = () if self.labels is None else self.labels
        for read in (float, _seconds_of_date, _seconds_of_day):
            try:
                numbers = np.array([read(label) for label in labels])
            except (TypeError, ValueError, OverflowError):
                continue
            if len(numbers) and np.isfinite(numbers).all():
                return numbers
        return None


def check_axes(shape: Shape, axes: Iterable[Axis] | None) -> tuple[Axis, ...]:
    """One `Axis` for each axis, its numbers as arrays. Raises `InvalidInputError` if they do not fit the shape."""
    given = (Axis(),) * len(shape) if axes is None else tuple(axes)
    if len(given) != len(shape) or not all(isinstance(axis, Axis) for axis in given):
        raise InvalidInputError(f"axes must hold one Axis for each of the {len(shape)} axes.")
    checked = []
    for number, (axis, length) in enumerate(zip(given, shape, strict=True)):
        if axis.labels is not None and len(axis.labels) != length:
            raise InvalidInputError(f"axes[{number}].labels has {len(axis.labels)} items, but the axis has {length}.")
        coordinates = _check_numbers(f"axes[{number}].coordinates", axis.coordinates, length, 1)
        features = _check_numbers(f"axes[{number}].features", axis.features, length, 2)
        checked.append(replace(axis, coordinates=coordinates, features=features, continuous=bool(axis.continuous)))
        if axis.continuous:
            _check_continuous(checked[-1], repr(axis.name) if axis.name else str(number))
    _check_targets(shape, checked)
    return tuple(checked)


def axes_to_arrays(axes: Sequence[Axis]) -> dict[str, Array]:
    """The stored form, which leaves out the features."""
    described = [
        {
            "name": axis.name,
            "labels": None if axis.labels is None else [str(label) for label in axis.labels],
            "continuous": axis.continuous,
            "targets": bool(axis.targets),
        }
        for axis in axes
    ]
    coordinates = {
        str(number): np.asarray(axis.coordinates) for number, axis in enumerate(axes) if axis.coordinates is not None
    }
    return write_header(axes=described) | coordinates


def axes_from_arrays(arrays: Mapping[str, Array]) -> tuple[Axis, ...]:
    stored = read_header(arrays)["axes"] if arrays else []
    return tuple(Axis(**fields, coordinates=arrays.get(str(number))) for number, fields in enumerate(stored))


def is_described(axis: Axis) -> bool:
    """Whether an index without observations can be predicted from similar ones, by coordinates or features."""
    return axis.continuous or axis.coordinates is not None or axis.features is not None


def are_few_functions(axes: Sequence[Axis], lengths: Shape, count: int) -> bool:
    """Whether `count` cells sample a few smooth functions: one for each combination of the plain axes' indices."""
    plain_lengths = [length for length, axis in zip(lengths, axes, strict=False) if not axis.continuous]
    return len(plain_lengths) < len(axes) and math.prod(plain_lengths) <= max(count / _CELLS_PER_FUNCTION, 1)


def _check_targets(shape: Shape, axes: Sequence[Axis]) -> None:
    marked = [number for number, axis in enumerate(axes) if axis.targets]
    if len(marked) > 1:
        raise InvalidInputError(f"The axes {marked[0]} and {marked[1]} both hold targets. Put all targets on one axis.")
    for number in marked:
        if axes[number].continuous:
            raise InvalidInputError(f"Axis {number} holds targets, so it cannot be continuous too.")
        if shape[number] > _MAX_TARGETS:
            raise LimitError(
                f"Axis {number} holds {shape[number]:,} targets, but each gets a model of its own, so at most "
                f"{_MAX_TARGETS} can be. Leave the axis plain, and give it to the job as units_axis."
            )


def _check_continuous(axis: Axis, name: str) -> None:
    if axis.positions is None:
        raise InvalidInputError(
            f"Axis {name} is continuous, but has no coordinates. Give it coordinates, or labels that are all numbers."
        )
    distinct, counts = np.unique(axis.positions, return_counts=True)
    if counts.max() > 1:
        raise InvalidInputError(
            f"Axis {name} is continuous, but has the coordinate {distinct[counts.argmax()]:g} twice. Give each once."
        )


def _seconds_of_date(label: str) -> float:
    moment = datetime.fromisoformat(label)
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _seconds_of_day(label: str) -> float:
    moment = time.fromisoformat(label.zfill(5) if label[1:2] == ":" else label)
    return _seconds_of_date(datetime.combine(date(2000, 1, 1), moment).isoformat())


def _check_numbers(name: str, given: ArrayLike | None, length: int, dimensions: int) -> Floats | None:
    if given is None:
        return None
    expected = f"{name} must hold {'a number' if dimensions == 1 else 'a row of numbers, all equally long,'} for each"
    try:
        numbers = np.asarray(given, float)
    except (TypeError, ValueError):
        raise InvalidInputError(f"{expected} index.") from None
    if numbers.ndim != dimensions or len(numbers) != length or not numbers.size:
        raise InvalidInputError(f"{expected} of the {length} indices, but has shape {numbers.shape}.")
    if not np.isfinite(numbers).all():
        place = np.argwhere(~np.isfinite(numbers))[0]
        raise InvalidInputError(f"{name}{''.join(f'[{at}]' for at in place)} is not a finite number.")
    return numbers
