"""Which cells a slice asks for: NumPy's index syntax in `at`, and labels in `select`."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wedge_core import InvalidInputError

from ._labels import Axis
from ._words import name_key, nearest, quote

_INDEX = re.compile(r"[+-]?[0-9]{1,18}")


@dataclass(frozen=True)
class Selection:
    """For each axis, the one index it is fixed at or the range of it that is kept."""

    picks: tuple[int | range, ...]

    @property
    def kept(self) -> dict[int, range]:
        """The axes that the slice has, by their position in the tensor."""
        return {mode: pick for mode, pick in enumerate(self.picks) if isinstance(pick, range)}

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(rows) for rows in self.kept.values())

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def extent(self) -> int:
        """The size, with empty axes counted as 1: an empty slice still lists the rows of its other axes."""
        return math.prod(max(length, 1) for length in self.shape)

    def cells(self, start: int = 0, stop: int | None = None, *, last: int | None = None) -> NDArray[np.int64]:
        """The slice's cells from `start` to `stop`, in row-major order, or as if the axis `last` came last."""
        positions = np.arange(start, self.size if stop is None else min(stop, self.size))
        cells = np.empty((len(positions), len(self.picks)), np.int64)
        for mode, pick in sorted(enumerate(self.picks), key=lambda pair: (pair[0] != last, -pair[0])):
            if isinstance(pick, range):
                positions, steps = np.divmod(positions, max(len(pick), 1))
                cells[:, mode] = pick.start + pick.step * steps
            else:
                cells[:, mode] = pick
        return cells


def select_cells(axes: Sequence[Axis], at: str | None, select: Sequence[str] = ()) -> Selection:
    """Read `at`, such as `3,:,10:20`, then fix the axes that `select` names, such as `ligand=XPhos`."""
    terms = _terms(at, len(axes))
    picks = [_pick(term, mode, axis) for mode, (term, axis) in enumerate(zip(terms, axes, strict=True))]
    for choice in select:
        mode, label = _split(choice, axes)
        axis = axes[mode]
        if not isinstance(picks[mode], range) or terms[mode] != ":":
            raise InvalidInputError(f"select: axis {quote(axis.name)} is chosen twice. Choose it in one place.")
        if axis.labels is None and _INDEX.fullmatch(label.strip()):
            picks[mode] = _within(int(label), "select", mode, axis)
        else:
            picks[mode] = axis.index(label, "select")
    return Selection(tuple(picks))


def _terms(at: str | None, order: int) -> list[str]:
    terms = [term.strip() for term in at.split(",")] if at and at.strip() else []
    if "..." not in terms:
        terms.append("...")
    if len(terms) - 1 > order:
        raise InvalidInputError(
            f"at: {len(terms) - 1} items for {order} axes. Give one for each axis, as in 3,:,10:20."
        )
    gap = terms.index("...")
    return terms[:gap] + [":"] * (order - len(terms) + 1) + terms[gap + 1 :]


def _pick(term: str, mode: int, axis: Axis) -> int | range:
    parts = [part.strip() for part in term.split(":")]
    if not term or len(parts) > 3 or not all(_INDEX.fullmatch(part) for part in parts if part):
        hint = f" To choose by label, use select={axis.name}=LABEL." if axis.labels is not None else ""
        raise InvalidInputError(
            f"at: {quote(term)} for axis {mode} is neither an index like 3 nor a range like 10:20 or ':'.{hint}"
        )
    if len(parts) == 1:
        return _within(int(term), "at", mode, axis)
    bounds = slice(*(int(part) if part else None for part in parts))
    if bounds.step == 0:
        raise InvalidInputError(f"at: {quote(term)} for axis {mode} has a step of 0. Give another step, or none.")
    return range(axis.size)[bounds]


def _within(index: int, parameter: str, mode: int, axis: Axis) -> int:
    if not -axis.size <= index < axis.size:
        raise InvalidInputError(
            f"{parameter}: {index} is outside axis {mode}. Give an index from 0 to {axis.size - 1}."
        )
    return index % axis.size


def _split(choice: str, axes: Sequence[Axis]) -> tuple[int, str]:
    """Split AXIS=LABEL at the last '=' that ends an axis name: names and labels may hold '=' too."""
    modes = {name_key(axis.name): mode for mode, axis in enumerate(axes)}
    for sign in reversed([match.start() for match in re.finditer("=", choice)][:64]):
        if (mode := modes.get(name_key(choice[:sign]))) is not None:
            return mode, choice[sign + 1 :]
    closest = nearest(choice.partition("=")[0], [axis.name for axis in axes])
    raise InvalidInputError(
        f"select: {quote(choice)} is not of the form AXIS=LABEL. The nearest axis is {quote(closest)}."
    )
