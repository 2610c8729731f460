"""Checks of the input, made once at the library's edge."""

import secrets
from collections.abc import Iterable
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InvalidInputError
from .._types import Array, Floats, Ints, Shape

# Indices are stored as 32-bit integers.
MAX_AXIS_LENGTH = 2**31 - 1


def check_count(name: str, value: object, *, least: int = 1) -> int:
    """The value as an int, if it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InvalidInputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def check_seed(seed: int | None) -> int:
    """The seed, or a fresh one that JSON and JavaScript hold exactly."""
    return secrets.randbits(31) if seed is None else check_count("seed", seed, least=0)


def check_shape(shape: Iterable[int], symmetric: bool = False) -> Shape:
    """The shape as a tuple of ints. Raises `InvalidInputError` if no tensor can have it."""
    if not isinstance(shape, Iterable):
        raise InvalidInputError(f"shape must list the length of each axis, not be {shape!r}.")
    lengths = tuple(check_count(f"shape[{axis}]", length) for axis, length in enumerate(shape))
    if len(lengths) < 2:
        raise InvalidInputError(f"shape must have at least 2 axes, not {len(lengths)}.")
    for axis, length in enumerate(lengths):
        if length > MAX_AXIS_LENGTH:
            raise InvalidInputError(f"shape[{axis}] is {length:,}, but an axis is at most {MAX_AXIS_LENGTH:,} long.")
    if symmetric and len(set(lengths)) > 1:
        raise InvalidInputError(f"A symmetric tensor needs axes of equal length, but shape is {list(lengths)}.")
    return lengths


def check_indices(shape: Shape, indices: ArrayLike) -> Ints:
    """The indices as an int64 array of shape (cells, order). The error names the first bad row and its axis."""
    order = len(shape)
    array = _numbers("indices", indices, f"rows of {order} whole numbers")
    if array.shape == (0,):
        array = array.reshape(0, order)
    if array.ndim != 2 or array.shape[1] != order:
        raise InvalidInputError(
            f"indices must have one row per cell and {order} columns, one per axis, but has shape {array.shape}."
        )
    if array.dtype.kind == "f" and (fractional := array != np.floor(array)).any():
        row, axis = np.argwhere(fractional)[0]
        raise InvalidInputError(f"indices[{row}][{axis}] is {array[row, axis]}, but an index is a whole number.")
    may_exceed = array.max(initial=0) >= min(shape)  # one pass in order is faster than one for each axis
    exceeds = may_exceed and any(array[:, axis].max() >= n for axis, n in enumerate(shape))
    if exceeds or array.min(initial=0) < 0:
        row, axis = np.argwhere((array < 0) | (array >= np.array(shape)))[0]
        raise InvalidInputError(
            f"indices[{row}][{axis}] is {array[row, axis]}, but axis {axis} has the indices 0 to {shape[axis] - 1}."
        )
    return array.astype(np.int64, copy=False)


def check_values(values: ArrayLike, count: int) -> Floats:
    """One finite float64 for each of `count` cells."""
    array = _numbers("values", values, "real numbers", kinds="biuf").astype(np.float64, copy=False)
    if array.shape != (count,):
        raise InvalidInputError(
            f"values must hold one number for each of the {count} cells, but has shape {array.shape}."
        )
    if not (finite := np.isfinite(array)).all():
        row = int(np.argmin(finite))
        raise InvalidInputError(f"values[{row}] is {array[row]}. Leave out the cells that could not be measured.")
    return array


def check_errors(errors: ArrayLike | None, count: int) -> Floats | None:
    """A positive standard error, or NaN, for each of `count` values. None if no error is stated."""
    if errors is None:
        return None
    array = _numbers("errors", errors, "positive numbers").astype(np.float64, copy=False)
    if array.shape != (count,):
        raise InvalidInputError(
            f"errors must hold one number for each of the {count} values, but has shape {array.shape}."
        )
    if (wrong := (array <= 0) | np.isinf(array)).any():
        row = int(np.argmax(wrong))
        raise InvalidInputError(
            f"errors[{row}] is {array[row]:g}, but a standard error is a finite number above 0. Give NaN for none."
        )
    return None if np.isnan(array).all() else array


def _numbers(name: str, given: ArrayLike, expected: str, kinds: str = "iuf") -> Array:
    try:
        array = np.asarray(given)
    except ValueError:
        raise InvalidInputError(f"{name} must hold {expected}, but its rows differ in length.") from None
    if array.dtype.kind not in kinds:
        raise InvalidInputError(f"{name} must hold {expected}, not items of type {array.dtype}.")
    return array
