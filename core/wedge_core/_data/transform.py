"""From the user's values to the standardised ones that solvers fit, and back."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Self

import numpy as np

from .._errors import InvalidInputError
from .._types import Floats, Ints, Mask, Shape
from .observations import Observations
from .spread import root_mean_square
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
#: Losses that are likelihoods with a link function. Their values keep their zero, and only the sampler fits them.
LINKED_LOSSES = ("poisson", "bernoulli")

# Values whose median lies more than this many standard deviations from zero are centred. Nearer values are not, since
# low rank is a property about zero, and centring would cost a term.
_FAR_FROM_ZERO = 4.0
# The share of a normal distribution within one standard deviation, and the quantile that a robust scale is read at.
_ONE_SIGMA, _ROBUST_QUANTILE = 0.68, 0.85
# Under the robust loss, values are winsorised at this many robust scales: still outliers, but with finite squares.
_WINSOR_LIMIT = 1e4
# Values that differ by less than this share of their size are equal but for rounding.
_ROUNDING = 4 * float(np.finfo(float).eps)
# The unit of an index whose values are all equal, as a share of their size.
_CONSTANT_UNIT = 1e-12
# A factor's column has length 1, so units that differ by more decades than this would underflow in it.
_MAX_DECADES = 280
_UNBOUNDED = (-math.inf, math.inf)


@dataclass(frozen=True, kw_only=True)
class Transform:
    """The one chain from a measurement y to the standardised value z that every solver fits.

        u = log y, if `log`
        v = (u - offsets[i]) / units[i], where i is the cell's position on `units_axis`, if there is one
        z = (v - centre) / scale, with the `centre` and the `scale` that the observations keep

    `bounds` apply to y, and only on the way back.
    """

    log: bool = False
    loss: str = "squared"
    bounds: Bounds = (None, None)
    units_axis: int | None = None
    offsets: Floats | None = None
    units: Floats | None = None

    @classmethod
    def check(
        cls, shape: Shape, scale: str, loss: str, bounds: Iterable[float | None] | None, units_axis: int | None
    ) -> Self:
        """The transform that these job options ask for, before it has seen values."""
        for option, given, choices in (("scale", scale, SCALES), ("loss", loss, LOSSES)):
            if not isinstance(given, str) or given not in choices:
                raise InvalidInputError(f"The {option} must be one of {', '.join(choices)}, not {given!r}.")
        if units_axis is not None:
            units_axis = check_count("units_axis", units_axis, least=0)
            if units_axis >= len(shape):
                raise InvalidInputError(
                    f"units_axis is {units_axis}, but the tensor has the axes 0 to {len(shape) - 1}."
                )
        if loss in LINKED_LOSSES and (scale != "linear" or units_axis is not None):
            raise InvalidInputError(f'The loss "{loss}" has a scale of its own. Leave out scale and units_axis.')
        transform = cls(log=scale == "log", loss=loss, units_axis=units_axis)
        return transform.within(_check_bounds(bounds)).within(LOSSES[loss].bounds)

    def within(self, bounds: Bounds) -> Self:
        """With these bounds too."""
        lows, highs = ([end for end in ends if end is not None] for ends in zip(self.bounds, bounds, strict=True))
        low, high = max(lows, default=None), min(highs, default=None)
        floor = max(low or 0.0, 0.0) if self.log else low
        if floor is not None and high is not None and floor >= high:
            raise InvalidInputError(
                f"bounds and the other options leave no room between {floor:g} and {high:g}. Give wider bounds."
            )
        return replace(self, bounds=(low, high))

    @property
    def keeps_signs(self) -> bool:
        """Whether the factors are those of the values themselves, so that `nonnegative` can apply to them."""
        return not (self.log or self.units_axis is not None or self.loss in LINKED_LOSSES)

    def check_values(self, cells: Ints, values: Floats, name_cell: Callable[[Ints], str]) -> None:
        """Raise `InvalidInputError` for a value that the scale or the loss does not allow."""
        scale = "log" if self.log else "linear"
        for option, domain in ((f'scale "{scale}"', SCALES[scale]), (f'loss "{self.loss}"', LOSSES[self.loss])):
            if domain.words and len(wrong := np.flatnonzero(~domain.allows(values))):
                others = f", and {len(wrong) - 1:,} more do not fit" if len(wrong) > 1 else ""
                raise InvalidInputError(
                    f"The {option} needs each value to be {domain.words}, but that of {name_cell(cells[wrong[0]])} is "
                    f"{values[wrong[0]]:g}{others}. Correct it, or leave out the option."
                )

    def take_logarithms(self, values: Floats, errors: Floats | None) -> tuple[Floats, Floats | None]:
        """The first step, which comes before replicates are averaged. The error of log y is that of y, over y."""
        if not self.log:
            return values, errors
        return np.log(values), None if errors is None else (errors / values).clip(np.finfo(float).tiny)

    def standardise(self, data: Observations, *, may_centre: bool) -> tuple[Self, Observations]:
        """The other steps, on observations of u. Returns this transform with its units, and observations of z."""
        transform, robust = self, self.loss == "robust"
        if self.units_axis is not None:
            positions = data.positions[:, self.units_axis]
            offsets, units = _units_by_index(data.values, positions, data.lengths[self.units_axis], robust)
            if np.ptp(np.log10(units)) > _MAX_DECADES:
                raise InvalidInputError(
                    f"The units of axis {self.units_axis} range from {units.min():.0e} to {units.max():.0e}, which one "
                    "model cannot hold. Give some of its indices in other units."
                )
            transform = replace(self, offsets=offsets, units=units)
            data = _rescaled(data, offsets[positions], units[positions])
        centre = _centre_of(data.values) if may_centre and self.loss not in LINKED_LOSSES else 0.0
        scale = _scale_of(data.values - centre, robust)
        if scale <= _ROUNDING * abs(centre):
            data, scale = replace(data, values=np.full(len(data), centre)), abs(centre) or 1.0
        data = replace(_rescaled(data, centre, scale), centre=centre, scale=scale)
        return transform, _winsorised(data) if robust else data

    def inverse(self, data: Observations, positions: Ints, standardised: Floats) -> Floats:
        """y for z at these cells, without the bounds."""
        offsets, units = self._affine(data, positions)
        values = offsets + units * standardised
        return np.exp(np.minimum(values, np.log(np.finfo(float).max) - 1)) if self.log else values

    def slope(self, data: Observations, positions: Ints, standardised: Floats) -> Floats:
        """dy / dz at these cells, which turns a small error of z into one of y."""
        units = np.broadcast_to(self._affine(data, positions)[1], len(positions))
        return units * self.inverse(data, positions, standardised) if self.log else units

    def clip(self, data: Observations, positions: Ints, standardised: Floats) -> Floats:
        """z at these cells, kept where its y lies within the bounds."""
        offsets, units = self._affine(data, positions)
        low, high = (default if end is None else end for end, default in zip(self.bounds, _UNBOUNDED, strict=True))
        if self.log:
            low, high = math.log(low) if low > 0 else -math.inf, math.log(high)
        with np.errstate(over="ignore"):
            return np.clip(standardised, (low - offsets) / units, (high - offsets) / units)

    def _affine(self, data: Observations, positions: Ints) -> tuple[Floats | float, Floats | float]:
        """a and b in u = a + b z."""
        if self.offsets is None or self.units is None:
            return data.centre, data.scale
        along = positions[:, self.units_axis]
        return self.offsets[along] + self.units[along] * data.centre, self.units[along] * data.scale


def about_zero(data: Observations) -> Observations:
    """The observations without their centring, for a method that can fit no intercept."""
    if not data.centre:
        return data
    values = data.values - data.zero
    size = _scale_of(values, robust=False) or 1.0
    return data.with_values(values / size, centre=0.0, scale=data.scale * size, measurements=None)


def _centre_of(values: Floats) -> float:
    """The median if it lies far from zero, and otherwise 0."""
    # Most values far from zero have one sign, and counting them is much cheaper than two quantiles.
    if max(np.count_nonzero(values > 0), np.count_nonzero(values < 0)) < _ONE_SIGMA * (len(values) - 1):
        return 0.0
    median = float(np.quantile(values, 0.5, method="lower"))
    half_deviation = np.quantile(np.abs(values / 2 - median / 2), _ONE_SIGMA)  # halving keeps the difference finite
    return median if abs(median) / 2 / _FAR_FROM_ZERO > half_deviation else 0.0


def _scale_of(values: Floats, robust: bool) -> float:
    """The root mean square, or a high quantile of the absolute values."""
    if robust and (quantile := float(np.quantile(np.abs(values), _ROBUST_QUANTILE, method="lower"))):
        return quantile
    return root_mean_square(values)


def _units_by_index(values: Floats, positions: Ints, length: int, robust: bool) -> tuple[Floats, Floats]:
    """The mean and the mean absolute deviation of the values at each position of an axis; if `robust`, medians."""
    counts = np.bincount(positions, minlength=length)
    starts = np.cumsum(counts) - counts

    def average(numbers: Floats) -> Floats:
        if robust:
            return numbers[np.lexsort([numbers, positions])][starts + (counts - 1) // 2]
        return np.bincount(positions, numbers / counts[positions], length).astype(float)

    offsets = average(values)
    deviations = np.abs(values - offsets[positions])
    units = average(deviations)
    units = np.where(units > 0, units, np.bincount(positions, deviations / counts[positions], length))
    # An index whose values are all equal is predicted at that value, whatever a model makes of its zeros.
    least = _CONSTANT_UNIT * np.where(offsets, np.abs(offsets), np.abs(offsets).max() or 1.0)
    return offsets, np.maximum(units, least).clip(np.finfo(float).smallest_normal)  # so that 1 / unit is finite


def _rescaled(data: Observations, offsets: Floats | float, units: Floats | float) -> Observations:
    with np.errstate(over="ignore"):  # only under a robust scale, whose values are then winsorised
        measurements = data.measurements.divided_by(units) if data.measurements else None
        return replace(data, values=(data.values - offsets) / units, measurements=measurements)


def _winsorised(data: Observations) -> Observations:
    measurements = data.measurements
    if measurements:
        measurements = replace(measurements, deviations=measurements.deviations.clip(-_WINSOR_LIMIT, _WINSOR_LIMIT))
    return replace(data, values=data.values.clip(-_WINSOR_LIMIT, _WINSOR_LIMIT), measurements=measurements)


def _check_bounds(bounds: Iterable[float | None] | None) -> Bounds:
    if bounds is None:
        return None, None
    ends = list(bounds) if isinstance(bounds, Iterable) else []
    numbers = [end for end in ends if end is not None]
    if len(ends) != 2 or not all(isinstance(end, Real) and not math.isnan(end) for end in numbers):
        raise InvalidInputError(f"bounds must be a lower and an upper end, each a number or none, not {bounds!r}.")
    low, high = (None if end in (None, free) else float(end or 0) for end, free in zip(ends, _UNBOUNDED, strict=True))
    if low is not None and high is not None and low >= high:
        raise InvalidInputError(f"bounds must give the lower end first, but {low:g} is not below {high:g}.")
    return low, high
