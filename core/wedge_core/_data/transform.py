"""From the user's values to those that solvers fit, and from a model of those back to one of the user's."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Self

import numpy as np

from .._errors import InvalidInputError
from .._types import Floats, Ints, Mask, Shape
from .validation import check_count

Bounds = tuple[float | None, float | None]


@dataclass(frozen=True)
class _Domain:
    """The values that an option allows, in words and as a test, and the bounds that it puts on predictions."""

    words: str = ""
    allows: Callable[[Floats], Mask] = np.isfinite
    bounds: Bounds = (None, None)


SCALES = {"linear": _Domain(), "log": _Domain("above 0", lambda values: values > 0)}
LOSSES = {
    "squared": _Domain(),
    "robust": _Domain(),
    "poisson": _Domain("a count of 0 or more", lambda values: (values >= 0) & (values == np.round(values)), (0, None)),
    "bernoulli": _Domain("0 or 1", lambda values: (values == 0) | (values == 1), (0, 1)),
}


@dataclass(frozen=True, kw_only=True)
class Scale:
    """working value = (value, or its logarithm, - offsets[i]) / units[i], where `rows[i]` is on `units_axis`."""

    name: str = "linear"
    loss: str = "squared"
    bounds: Bounds = (None, None)
    units_axis: int | None = None
    rows: Ints | None = None
    offsets: Floats | None = None
    units: Floats | None = None

    @classmethod
    def check(
        cls, shape: Shape, name: str, loss: str, bounds: Iterable[float | None] | None, units_axis: int | None
    ) -> Self:
        for option, given, choices in (("scale", name, SCALES), ("loss", loss, LOSSES)):
            if not isinstance(given, str) or given not in choices:
                raise InvalidInputError(f"The {option} must be one of {', '.join(choices)}, not {given!r}.")
        if units_axis is not None and (units_axis := check_count("units_axis", units_axis, least=0)) >= len(shape):
            raise InvalidInputError(f"units_axis is {units_axis}, but the tensor has the axes 0 to {len(shape) - 1}.")
        if LOSSES[loss].words and (name != "linear" or units_axis is not None):
            raise InvalidInputError(f'The loss "{loss}" has a scale of its own. Leave out scale and units_axis.')
        scale = cls(name=name, loss=loss, units_axis=units_axis).within(_check_bounds(bounds))
        return scale.within(LOSSES[loss].bounds)

    def within(self, bounds: Bounds) -> Self:
        lows, highs = ([end for end in ends if end is not None] for ends in zip(self.bounds, bounds, strict=True))
        low, high = max(lows, default=None), min(highs, default=None)
        floor = 0.0 if self.log and low is None else low
        if floor is not None and high is not None and floor >= high:
            raise InvalidInputError(
                f"bounds and the other options leave no room between {floor:g} and {high:g}. Give wider bounds."
            )
        return replace(self, bounds=(low, high))

    @property
    def log(self) -> bool:
        return self.name == "log"

    @property
    def keeps_signs(self) -> bool:
        """Whether a model of the working values that has no negative entry is wanted for values that have none."""
        return not (self.log or self.units_axis is not None or LOSSES[self.loss].words)

    def inward(self, cells: Ints, values: Floats, name: Callable[[Ints], str]) -> tuple[Self, Floats]:
        """This scale with the units that the values show, and the working values. `name` spells a cell."""
        for option, domain in ((f'scale "{self.name}"', SCALES[self.name]), (f'loss "{self.loss}"', LOSSES[self.loss])):
            if domain.words and len(wrong := np.flatnonzero(~domain.allows(values))):
                others = f", and {len(wrong) - 1:,} more do not fit" if len(wrong) > 1 else ""
                raise InvalidInputError(
                    f"The {option} needs each value to be {domain.words}, but that of {name(cells[wrong[0]])} is "
                    f"{values[wrong[0]]:g}{others}. Correct it, or leave out the option."
                )
        values = np.log(values) if self.log else values
        if self.units_axis is None:
            return self, values
        rows, row = np.unique(cells[:, self.units_axis], return_inverse=True)
        offsets = np.bincount(row, values) / np.bincount(row)
        spreads = np.bincount(row, np.abs(values - offsets[row])) / np.bincount(row)
        units = np.where(spreads > 1e-13 * np.abs(offsets), spreads, np.where(offsets, np.abs(offsets), 1.0))
        return replace(self, rows=rows, offsets=offsets, units=units), (values - offsets[row]) / units[row]

    def outward(self, cells: Ints, working: Floats) -> Floats:
        """The user's values for working ones, without the bounds."""
        offsets, units = self._at(cells)
        values = offsets + units * working
        return np.exp(np.minimum(values, np.log(np.finfo(float).max) / 4)) if self.log else values

    def confine(self, cells: Ints, working: Floats) -> Floats:
        """Working values, kept where their own lie within the bounds."""
        offsets, units = self._at(cells)
        low, high = (default if end is None else end for end, default in zip(self.bounds, _ENDS, strict=True))
        if self.log:
            low, high = math.log(low) if low > 0 else -math.inf, math.log(high)
        return np.clip(working, (low - offsets) / units, (high - offsets) / units)

    def _at(self, cells: Ints) -> tuple[Floats | float, Floats | float]:
        if self.units_axis is None or self.rows is None or self.offsets is None or self.units is None:
            return 0.0, 1.0
        row = np.searchsorted(self.rows, cells[:, self.units_axis])
        return self.offsets[row], self.units[row]


_ENDS = (-math.inf, math.inf)


def _check_bounds(bounds: Iterable[float | None] | None) -> Bounds:
    ends = [None, None] if bounds is None else list(bounds) if isinstance(bounds, Iterable) else []
    numbers = [end for end in ends if end is not None]
    if len(ends) != 2 or not all(isinstance(end, Real) and not math.isnan(end) for end in numbers):
        raise InvalidInputError(f"bounds must be a lower and an upper end, each a number or none, not {bounds!r}.")
    low, high = (None if end in (None, free) else float(end or 0) for end, free in zip(ends, _ENDS, strict=True))
    if low is not None and high is not None and low >= high:
        raise InvalidInputError(f"bounds must give the lower end first, but {low:g} is not below {high:g}.")
    return low, high
