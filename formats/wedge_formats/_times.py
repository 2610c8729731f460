"""The option `split`: axes such as day and hour, made of one axis of times."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import TypeAlias

import numpy as np

from wedge_core import InvalidInputError

from ._arrays.entries import Entries
from ._cells.locales import column_locale
from ._labels import Axis
from ._reading import Measured, Reading
from ._spellings import Moment, sense, serial_date
from ._words import listed, name_key, quote

_Read: TypeAlias = Callable[[Reading], tuple[list[Axis], Measured]]

_PARTS = ("year", "month", "week", "weekday", "day", "hour", "time")
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
# A day is one of the clock on the wall, so the offset from UTC is dropped.
_OFFSET = re.compile(r"(?<=:\d\d)((?:[.,]\d+)?) ?[+-]\d\d:?\d\d$")


@dataclass(frozen=True)
class Split:
    """The column or axis of times, and the axes to make of it."""

    source: str
    parts: Sequence[str]

    def before(self, names: Sequence[str]) -> list[str]:
        """The axes that the file has, for these of the tensor."""
        keys = list(map(name_key, names))
        if name_key(self.source) in keys and not set(self.parts) <= set(keys):
            return list(names)
        if lacking := [part for part in self.parts if part not in keys]:
            raise InvalidInputError(
                f"The split option makes the axis {quote(lacking[0])}, which is none of {listed(names)}. "
                "Name it in axis_columns."
            )
        first = min(map(keys.index, self.parts))
        return [
            self.source if mode == first else name
            for mode, name in enumerate(names)
            if mode == first or keys[mode] not in self.parts
        ]

    def apply(self, axes: Sequence[Axis], measured: Measured, reading: Reading) -> tuple[list[Axis], Measured]:
        """The parts take the place of the source."""
        keys = [name_key(axis.name) for axis in axes]
        if name_key(self.source) not in keys:
            names = listed([axis.name for axis in axes])
            raise InvalidInputError(f"The split option names {quote(self.source)}, which is none of {names}.")
        mode = keys.index(name_key(self.source))
        moments = _moments(axes[mode], reading, needs_date=not set(self.parts) <= {"hour", "time"})
        made, columns = [], []
        for part in self.parts:
            own = [_part(moment, part, self.parts) for moment in moments]
            positions = {pair: index for index, pair in enumerate(sorted(set(own)))}
            made.append(Axis(part, len(positions), tuple(label for _, label in positions)))
            columns.append(np.array([positions[pair] for pair in own], np.int32)[measured.indices[:, mode]])
        indices = np.column_stack([measured.indices[:, :mode], *columns, measured.indices[:, mode + 1 :]])
        return [*axes[:mode], *made, *axes[mode + 1 :]], replace(measured, indices=indices, layout=None)


def splits(reading: Reading) -> list[Split]:
    """What the options ask for."""
    found = []
    for text in reading.options.split or ():
        source, _, rest = text.rpartition("=")
        parts = [part.strip().casefold() for part in rest.split(",")]
        if not source or not set(parts) <= set(_PARTS) or len(set(parts)) < len(parts):
            raise InvalidInputError(
                f"The split option takes a column and its parts, as in timestamp=day,hour, not {quote(text)}. "
                f"The parts are {', '.join(_PARTS)}."
            )
        found.append(Split(source.strip(), parts))
    return found


def split_tensor(read: _Read, reading: Reading) -> tuple[list[Axis], Measured]:
    """A file's axes and cells, with axes of times split as the options say."""
    if not (asked := splits(reading)):
        return read(reading)
    names = whole = reading.options.axis_columns
    for split in asked:
        whole = whole and split.before(whole)
    unsplit = replace(reading, options=replace(reading.options, axis_columns=whole, tied="keep"))
    axes, measured = read(unsplit)
    for split in asked:
        axes, measured = split.apply(axes, measured, reading)
    keys, wanted = [name_key(axis.name) for axis in axes], list(map(name_key, names or ()))
    if not wanted or not set(wanted) <= set(keys):
        return axes, measured
    modes = [*map(keys.index, wanted), *(mode for mode, key in enumerate(keys) if key not in wanted)]
    return [axes[mode] for mode in modes], replace(measured, indices=measured.indices[:, modes])


def split_batch(read: _Read, axes: Sequence[Axis], with_columns: Sequence[Axis], reading: Reading) -> Measured:
    """The file is read as a tensor of its own, whose labels are then matched with those of the known one."""
    options = reading.options
    names = options.axis_columns or [axis.name for axis in with_columns]
    apart = replace(reading, options=replace(options, axis_columns=names, add_labels=False, join=None))
    own_axes, measured = split_tensor(read, apart)
    entries = Entries(
        shape=tuple(axis.size for axis in own_axes),
        indices=measured.indices,
        values=measured.values,
        errors=measured.errors,
        groups=measured.groups,
        names=[axis.name for axis in own_axes],
        labels=[axis.labels for axis in own_axes],
    )
    for own, axis in zip(own_axes, axes, strict=False):
        if axis.labels is None and own.labels not in (None, tuple(map(str, range(axis.size)))):
            raise InvalidInputError(f"Axis {quote(axis.name)} has no labels, which the split option needs.")
    return entries.as_batch(axes, False, replace(reading, options=replace(options, axis_columns=None, labels=None)))


def _moments(axis: Axis, reading: Reading, *, needs_date: bool) -> list[datetime]:
    if axis.labels is None:
        raise InvalidInputError(f"Axis {quote(axis.name)} has no labels, so the split option finds no times there.")
    locale, moments = column_locale(axis.name, axis.labels, None, reading), []
    for label in axis.labels:
        meant = sense(_OFFSET.sub(r"\1", label), locale)
        meant = serial_date(meant) or meant
        try:
            if not isinstance(meant, Moment) or (needs_date and not meant.year):
                raise ValueError
            day = datetime(meant.year or 2000, meant.month or 1, meant.day or 1)
            moments.append(day + timedelta(seconds=meant.seconds))
        except (ValueError, OverflowError):
            raise InvalidInputError(
                f"On axis {quote(axis.name)}, {quote(label)} is no {'date' if needs_date else 'time'}, so it cannot "
                "be split. Write it as 2024-01-31 13:00, or name another column in the split option."
            ) from None
    return moments


def _part(moment: datetime, part: str, parts: Sequence[str]) -> tuple[int, str]:
    """A number to sort by, and the label. A month, week or day holds the year unless another axis does."""
    week = moment.isocalendar()
    match part:
        case "year":
            number = week.year if "week" in parts else moment.year
        case "month" if "year" in parts:
            number = moment.month
        case "month":
            return 12 * moment.year + moment.month, f"{moment.year:04}-{moment.month:02}"
        case "week" if "year" in parts:
            number = week.week
        case "week":
            return 53 * week.year + week.week, f"{week.year:04}-W{week.week:02}"
        case "day" if "month" in parts:
            number = moment.day
        case "day" if "week" in parts:
            number = week.weekday
        case "day" if "year" in parts:
            number = moment.timetuple().tm_yday
        case "day":
            return moment.toordinal(), moment.date().isoformat()
        case "weekday":
            return week.weekday, _WEEKDAYS[moment.weekday()]
        case "hour":
            number = moment.hour
        case _:
            return 0, moment.time().isoformat("auto" if moment.second or moment.microsecond else "minutes")
    return number, str(number)
