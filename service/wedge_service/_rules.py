"""Rules for cells that cannot exist: between the names and labels of a request, and the numbers that are stored."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wedge_core import Forbidden, InvalidInputError
from wedge_formats import Axis, quote
from wedge_store import Rules

from ._axes import axis_number

# Cells that are checked against the rules at once.
_STEP = 1 << 20


def read_rules(rules: Sequence[Mapping[str, Sequence[str | float]]], axes: Sequence[Axis]) -> Rules:
    return tuple(_read_rule(rule, axes, f"rules[{place}]") for place, rule in enumerate(rules))


def describe_rules(rules: Rules, axes: Sequence[Axis]) -> list[dict[str, list[str] | list[int]]]:
    return [{axes[number].name: axes[number].labels_at(rows) for number, rows in rule.items()} for rule in rules]


def rules_within(rules: Rules, shape: Sequence[int]) -> Rules:
    """What the rules say of an earlier, smaller shape."""
    cut = ({axis: tuple(row for row in rows if row < shape[axis]) for axis, rows in rule.items()} for rule in rules)
    return tuple(rule for rule in cut if all(rule.values()))


def count_forbidden(rules: Forbidden, cells: NDArray[Any], values: NDArray[Any]) -> int:
    """How many of these values belong to cells that cannot exist."""
    parts = (slice(start, start + _STEP) for start in range(0, len(values), _STEP))
    return sum(int((rules.holds(cells[part]) & ~np.isnan(values[part])).sum()) for part in parts)


def _read_rule(
    rule: Mapping[str, Sequence[str | float]], axes: Sequence[Axis], place: str
) -> dict[int, tuple[int, ...]]:
    if not rule:
        raise InvalidInputError(f"{place} names no axis, so it would forbid every cell. Name one, or leave it out.")
    return read_labels(rule, axes, place)


def read_labels(
    given: Mapping[str, Sequence[str | float]], axes: Sequence[Axis], place: str
) -> dict[int, tuple[int, ...]]:
    """From labels by the names of axes to indices by their numbers."""
    read: dict[int, tuple[int, ...]] = {}
    for name, items in given.items():
        axis = axes[number := axis_number(axes, name, place)]
        if number in read:
            raise InvalidInputError(f"{place} names axis {quote(axis.name)} twice. Put its labels in one list.")
        if not items:
            raise InvalidInputError(
                f"{place}: the list for axis {quote(axis.name)} is empty. List some labels, or leave the axis out."
            )
        read[number] = tuple(sorted({_index(axis, item, place) for item in items}))
    return read


def _index(axis: Axis, item: str | float, place: str) -> int:
    """On an axis with labels, 80 is the label '80' and never an index, which would silently forbid other cells."""
    if axis.labels is not None or isinstance(item, str):
        return axis.index(str(item), place)
    if not (0 <= item < axis.size and item == int(item)):
        raise InvalidInputError(
            f"{place}: {item} is not an index of axis {quote(axis.name)}. Give one from 0 to {axis.size - 1}."
        )
    return int(item)
