"""What a user knows about axes, from the flags that say it: coordinates, features, and cells that cannot exist."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from wedge_cli._use.errors import CommandError
from wedge_cli._use.options import QUOTING, names
from wedge_cli._use.output import warn
from wedge_formats import Axis, experiment_axes, format_of, name_key, nearest, quote, read_number, read_rows

# One item of a list: up to the next comma outside double quotes.
_ITEM = re.compile(r'(?:"[^"]*"|[^,])+')
# The labels that a message lists.
_NAMED = 8


def axis_number(axes: Sequence[Axis], flag: str, text: str) -> int:
    """The axis of this name, or else of this number."""
    if (number := _named(axes, text)) is not None:
        return number
    if text.isdecimal() and int(text) < len(axes):
        return int(text)
    closest = nearest(text, [axis.name for axis in axes])
    raise CommandError(f"{flag}: no axis is named {quote(text)}. The nearest is {quote(closest)}.")


def assignment(axes: Sequence[Axis], flag: str, text: str, form: str) -> tuple[int, str]:
    """The axis and the rest of AXIS=REST, where `form` shows what REST should be."""
    name, _, rest = text.partition("=")
    if not rest:
        raise CommandError(f"{flag} takes AXIS={form}, not {quote(text)}.")
    return axis_number(axes, flag, name), rest


def descriptions(
    axes: Sequence[Axis], coordinates: list[str] | None, features: list[str] | None, continuous: list[str] | None = None
) -> dict[int, dict[str, Any]]:
    """For the axes that the flags name: `continuous`, and `coordinates` and `features` in their indices' order."""
    found: dict[int, dict[str, Any]] = {}
    for kind, given, form, read in (
        ("coordinates", coordinates, "0,1,4,24", _coordinates),
        ("features", features, "FILE", _features),
    ):
        for text in given or ():
            number, rest = assignment(axes, f"--{kind}", text, form)
            if kind in found.setdefault(number, {}):
                raise CommandError(f"--{kind} names the axis {quote(axes[number].name)} twice.")
            found[number][kind] = read(axes[number], rest)
    for name in (name for text in continuous or () for name in names(text)):
        found.setdefault(axis_number(axes, "--continuous", name), {})["continuous"] = True
    return found


def rules(axes: Sequence[Axis], given: list[str] | None) -> list[dict[int, list[int]]]:
    """Rules such as solvent=water,base=NaH,KH, by axis number and index."""
    return [_rule(axes, text, "A rule") for text in given or ()]


def chosen_labels(axes: Sequence[Axis], flag: str, given: list[str] | None) -> dict[str, list[str] | list[int]]:
    """The labels that any of these texts, which are written like rules, name on each axis."""
    chosen: dict[int, list[int]] = {}
    for text in given or ():
        for number, indices in _rule(axes, text, flag).items():
            chosen.setdefault(number, []).extend(indices)
    return {axes[number].name: axes[number].labels_at(dict.fromkeys(indices)) for number, indices in chosen.items()}


def experiments(axes: Sequence[Axis], flag: str, given: list[str] | None) -> list[list[str | int]]:
    """The labels of experiments such as ligand=XPhos,base=KOH, without the axis of targets."""
    varied, found = experiment_axes(axes), []
    for text in given or ():
        chosen = _rule(varied, text, flag)
        if wrong := [axis.name for number, axis in enumerate(varied) if len(chosen.get(number, ())) != 1]:
            raise CommandError(f"{flag} needs one label of each axis. Give one of {quote(wrong[0])} in {quote(text)}.")
        found.append([axis.labels_at(chosen[number])[0] for number, axis in enumerate(varied)])
    return found


def _named(axes: Sequence[Axis], name: str) -> int | None:
    return next((number for number, axis in enumerate(axes) if name_key(axis.name) == name_key(name)), None)


def _index(axis: Axis, text: str) -> int | None:
    if axis.labels is not None:
        return axis.match(text)
    return int(text) if text.strip().isdecimal() and int(text) < axis.size else None


def _rule(axes: Sequence[Axis], text: str, place: str) -> dict[int, list[int]]:
    rule: dict[int, list[int]] = {}
    number = None
    for item in _ITEM.findall(text):
        # A label may hold "=" too, as a formula does.
        name, sign, _ = item.partition("=")
        if number is None or (sign and _index(axes[number], "".join(names(item))) is None and '"' not in name):
            number, item = assignment(axes, place, item, "LABEL,LABEL")
        label = "".join(names(item))
        if (index := _index(axes[number], label)) is None:
            hint = f" {QUOTING}" if any("," in own for own in axes[number].labels or ()) else ""
            raise CommandError(f"{place}: {axes[number].unknown(label)}{hint}")
        rule.setdefault(number, []).append(index)
    if not rule:
        raise CommandError(f"{place} is empty. It looks like solvent=water,base=NaH,KH.")
    return rule


def _coordinates(axis: Axis, text: str) -> list[Any]:
    """Numbers in the order of the axis, or LABEL:NUMBER in any order."""
    pairs = [item.rpartition(":") for item in _ITEM.findall(text)]
    by_label = any(sign for _, sign, _ in pairs)
    found = {
        _index(axis, "".join(names(label))) if by_label else place: _finite(number)
        for place, (label, _, number) in enumerate(pairs)
    }
    numbers = [found.get(index) for index in range(axis.size)]
    if None in numbers or len(pairs) != axis.size:
        order = f", as LABEL:NUMBER or in the order {quote(', '.join(axis.labels[:_NAMED]))}" if axis.labels else ""
        raise CommandError(f"--coordinates: {quote(axis.name)} needs {axis.size} numbers{order}, not {quote(text)}.")
    if axis.labels and not by_label:  # Labels that came from a file may not be in the order that the user has in mind.
        read = ", ".join(f"{label}:{number:g}" for label, number in zip(axis.labels[:_NAMED], numbers, strict=False))
        warn(f"Coordinates of {quote(axis.name)}: {read}{', …' * (axis.size > _NAMED)}")
    return numbers


def _features(axis: Axis, file: str) -> list[list[Any]]:
    """A table has the labels in the column named like the axis, or else in the first. Other labels' rows may stay."""
    path = Path(file).expanduser()
    header, *rows = read_rows(format_of(path), path.read_bytes()) or [[]]
    key = next((place for place, name in enumerate(header) if name_key(name) == name_key(axis.name)), 0)
    found: dict[int, list[str]] = {}
    for row in rows:
        if (index := _index(axis, row[key])) is not None and found.setdefault(index, row) != row:
            raise CommandError(f"{file} has two rows for {quote(row[key])}, and they differ. Keep one.")
    if len(found) < axis.size:
        absent = str(axis.labels_at([next(index for index in range(axis.size) if index not in found)])[0])
        raise CommandError(f"{file} has no row for {quote(absent)} of axis {quote(axis.name)}. Add one.")
    rows = [found[index] for index in range(axis.size)]
    columns, words = [], []
    for place, name in enumerate(header):
        numbers = [_finite(row[place]) for row in rows]
        if place == key:
            continue
        if all(number is None for number in numbers):
            words.append(quote(name))
        elif None in numbers:
            row = rows[numbers.index(None)]
            raise CommandError(
                f"{file}, column {quote(name)}: {quote(row[place])} for {quote(row[key])} is not a number. "
                "Correct it, or delete the column."
            )
        else:
            columns.append(numbers)
    if not columns:
        raise CommandError(f"{file} has no column of numbers beside the labels.")
    if words:
        warn(f"{file}: columns without numbers are left out: {', '.join(words)}.")
    return [list(row) for row in zip(*columns, strict=True)]


def _finite(text: str) -> float | None:
    number = read_number(text)
    return number if number is not None and math.isfinite(number) else None
