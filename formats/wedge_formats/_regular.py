"""Evenly spaced axes with steps that no row mentions: a note on them, or with the option `regular` their labels."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import numpy as np

from wedge_core import InvalidInputError

from ._cells.locales import column_locale
from ._labels import Axis
from ._reading import Account, Array, Measured, Reading
from ._spellings import Moment, Quantity, sense
from ._words import counted, listed, name_key, quote, setting

# A label may lie this share of a step off the grid, as 0.33 does for a third.
_ROUNDING = 0.05
# A gap is worth a note if at least this share of the neighbours, and this many, are one step apart.
_EVEN_SHARE, _EVEN_COUNT = 0.75, 5
# An axis that would grow by a larger factor has a stray label, not gaps.
_MOST_GROWTH = 20
_START = datetime(2000, 1, 1)


@dataclass(frozen=True, eq=False)
class _Grid:
    """Each label's number of steps from the lowest, and the label that any such number would have."""

    steps: Array
    label: Callable[[int], str]

    @property
    def size(self) -> int:
        return int(self.steps.max()) + 1


def regular_axes(axes: Sequence[Axis], measured: Measured, reading: Reading) -> tuple[list[Axis], Measured]:
    """Fill the gaps of the axes that the options name, and note those of the others."""
    keys, filled = [name_key(axis.name) for axis in axes], list(axes)
    asked = {name_key(name): name for name in reading.options.regular or ()}
    if unknown := [name for key, name in asked.items() if key not in keys]:
        names = listed([axis.name for axis in axes])
        raise InvalidInputError(f"The regular option names {quote(unknown[0])}, which is none of {names}.")
    for mode, axis in enumerate(axes):
        if axis.labels is None or axis.size < 2 or axis.targets:
            continue
        if keys[mode] not in asked:
            if axis.size > _EVEN_COUNT and (grid := _grid(axis, reading)):
                _note_gap(axis, grid, reading)
            continue
        grid = _grid(axis, reading)
        if grid is None or grid.size > _MOST_GROWTH * axis.size:
            raise InvalidInputError(
                f"The labels of {quote(axis.name)}, {listed(axis.labels, 5)}, are not numbers or times at even steps. "
                "Correct them, or leave out the regular option."
            )
        reading.check_labels(grid.size)
        known = dict(zip(grid.steps.tolist(), axis.labels, strict=True))
        labels = tuple(known.get(step) or grid.label(step) for step in range(grid.size))
        filled[mode], measured = replace(axis, size=grid.size, labels=labels), _moved(measured, mode, grid)
        if added := [label for step, label in enumerate(labels) if step not in known]:
            reading.note(f"Axis {quote(axis.name)} gained {counted(len(added), 'step')}: {listed(added, 3)}.")
    return filled, measured


def _note_gap(axis: Axis, grid: _Grid, reading: Reading) -> None:
    steps = np.sort(grid.steps)
    even = np.diff(steps) == 1
    if not even.all() and even.mean() >= _EVEN_SHARE and grid.size <= 2 * axis.size:
        reading.note(
            f"Axis {quote(axis.name)} is evenly spaced but for a gap: no row mentions "
            f"{counted(grid.size - axis.size, 'step')}, from {quote(grid.label(int(steps[even.argmin()]) + 1))}. "
            f"To add them, give {setting('regular', axis.name)}."
        )


def _moved(measured: Measured, mode: int, grid: _Grid) -> Measured:
    """The same cells, on the axis that has every step."""
    indices = measured.indices.astype(np.int32)
    indices[:, mode] = grid.steps[indices[:, mode]]
    forbidden = [
        rule | {mode: grid.steps[rule[mode]].tolist()} if mode in rule else rule for rule in measured.forbidden
    ]
    if (layout := measured.layout) and layout.orders:
        orders = list(layout.orders)
        is_falling = grid.steps[orders[mode][0]] > grid.steps[orders[mode][-1]]
        orders[mode] = np.arange(grid.size)[:: -1 if is_falling else 1]
        layout = replace(layout, orders=tuple(orders))
    return replace(measured, indices=indices, forbidden=forbidden, layout=layout)


def _grid(axis: Axis, reading: Reading) -> _Grid | None:
    """The step is the smallest distance between two labels."""
    if (scale := _scale(axis, reading)) is None:
        return None
    positions, spell = np.array(scale[0], np.float64), scale[1]
    distances = np.diff(np.sort(positions))
    if not np.isfinite(distances).all() or distances.min() <= distances.sum() / 2**31:
        return None
    lowest, step = positions.min(), distances.sum() / np.round(distances / distances.min()).sum()
    steps = (positions - lowest) / step
    if np.abs(steps - steps.round()).max() > _ROUNDING:
        return None
    return _Grid(steps.round().astype(np.int64), lambda number: spell(float(lowest + number * step)))


def _scale(axis: Axis, reading: Reading) -> tuple[Sequence[float], Callable[[float], str]] | None:
    """Where the labels lie, and how to write a position. The plainest spellings are tried first, for speed."""
    labels = axis.labels or ()
    with suppress(ValueError):
        if reading.options.decimal != "comma" and not all(len(label) == 8 and label.isdigit() for label in labels):
            return _numbers(list(map(float, labels)), "")
    with suppress(ValueError, OverflowError):
        return _times(list(map(datetime.fromisoformat, labels)))
    with suppress(ValueError):
        return _times([datetime.fromisoformat(f"{label}-01") for label in labels], "%Y-%m")
    if not all(any(map(str.isdigit, label)) for label in labels):
        return None
    locale = column_locale(axis.name, labels, None, replace(reading, account=Account()))
    if sense(labels[0], locale) is None:
        return None
    senses = [sense(label, locale) for label in labels]
    if len(numbers := [float(own) for own in senses if isinstance(own, Decimal)]) == len(labels):
        is_percent = all(label.endswith("%") for label in labels)
        return _numbers([100 * number for number in numbers], "%") if is_percent else _numbers(numbers, "")
    quantities = [own for own in senses if isinstance(own, Quantity)]
    if len(quantities) == len(labels) and len({own.unit for own in quantities}) == 1:
        return _numbers([float(own.number) for own in quantities], " " * (" " in labels[0]) + quantities[0].unit)
    moments = [own for own in senses if isinstance(own, Moment)]
    if len(moments) < len(labels):
        return None
    if not any(own.month for own in moments):
        return [own.seconds for own in moments], _clock
    with suppress(ValueError, OverflowError):
        return _times([datetime(own.year, own.month, own.day) + timedelta(seconds=own.seconds) for own in moments])
    return None


def _numbers(numbers: Sequence[float], unit: str) -> tuple[Sequence[float], Callable[[float], str]]:
    decimals = 12 - int(np.log10(np.nan_to_num(np.abs(numbers).max()) or 1))
    return numbers, lambda number: f"{round(number, decimals) + 0.0:.15g}{unit}"


def _times(times: Sequence[datetime], month: str = "%Y-%m-%d") -> tuple[Sequence[float], Callable[[float], str]]:
    """Times on the same day of each month go by months, which differ in length."""
    first = times[0]
    if first.day <= 28 and all((own.day, own.time()) == (first.day, datetime.min.time()) for own in times):

        def spell_month(months: float) -> str:
            year, rest = divmod(round(months), 12)
            return datetime(year, rest + 1, first.day).strftime(month)

        return [12 * own.year + own.month - 1 for own in times], spell_month
    if len({own.tzinfo is None for own in times}) > 1:
        raise ValueError
    start = _START.replace(tzinfo=first.tzinfo and UTC)
    has_clock = any(own.time() != datetime.min.time() for own in times)

    def spell(seconds: float) -> str:
        time = start + timedelta(seconds=round(seconds, 3))
        time = time.astimezone(first.tzinfo) if first.tzinfo else time
        if not has_clock:
            return time.date().isoformat()
        return time.isoformat(" ", "auto" if time.second or time.microsecond else "minutes")

    return [(own - start).total_seconds() for own in times], spell


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds, 3), 60)
    return f"{int(minutes // 60):02}:{int(minutes % 60):02}" + (f":{rest:02g}" if rest else "")
