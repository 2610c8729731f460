"""An axis of targets: several outcomes of one experiment, and what a campaign wants of each."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Self, TypeAlias

import numpy as np

from .._errors import InvalidInputError
from .._types import Floats, Ints, Mask, Shape
from .axes import Axis

#: A target's label, or its index.
Target: TypeAlias = str | int
#: What a value is multiplied by, so that higher is better.
GOALS = {"max": 1.0, "min": -1.0}


def find_targets_axis(axes: Sequence[Axis]) -> int | None:
    return next((number for number, axis in enumerate(axes) if axis.targets), None)


def target_names(axes: Sequence[Axis], shape: Shape) -> list[str]:
    """Their labels, or else their indices as text."""
    if (axis := find_targets_axis(axes)) is None:
        raise InvalidInputError("The tensor has no targets. Mark the axis that holds the outcomes with targets=true.")
    labels = axes[axis].labels
    return [str(name) for name in (range(shape[axis]) if labels is None else labels)]


def find_target(axes: Sequence[Axis], shape: Shape, target: Target) -> int:
    """Its index on the axis of targets."""
    names = target_names(axes, shape)
    if isinstance(target, str) and target in names:
        return names.index(target)
    if isinstance(target, Integral) and not isinstance(target, bool) and 0 <= int(target) < len(names):
        return int(target)
    raise InvalidInputError(f"There is no target {target!r}. The targets are {', '.join(map(repr, names))}.")


def check_goal(goal: object) -> str:
    if not isinstance(goal, str) or goal not in GOALS:
        raise InvalidInputError(f"The goal must be one of {', '.join(GOALS)}, not {goal!r}.")
    return goal


@dataclass(frozen=True, eq=False)
class Goals:
    """What a campaign wants.

    Attributes:
        targets: The indices of the targets that have a goal.
        signs: For each of those, 1 to raise it and -1 to lower it.
        lows: For every target, the least value that is required of it, or -inf.
        highs: Likewise the most, or inf.
    """

    targets: Ints
    signs: Floats
    lows: Floats
    highs: Floats

    @classmethod
    def check(
        cls,
        axes: Sequence[Axis],
        shape: Shape,
        goals: Mapping[Target, str] | None,
        require: Mapping[Target, Iterable[float | None]] | None,
    ) -> Self:
        names = target_names(axes, shape)
        if not isinstance(goals, Mapping) or not goals:
            raise InvalidInputError(f'goals must give at least one target a goal, as in {{"{names[0]}": "max"}}.')
        if not isinstance(require, Mapping | None):
            raise InvalidInputError(f'require must map targets to ranges, as in {{"{names[0]}": [50, null]}}.')
        signs = {find_target(axes, shape, target): GOALS[check_goal(goal)] for target, goal in goals.items()}
        lows, highs = np.full(len(names), -np.inf), np.full(len(names), np.inf)
        for target, ends in (require or {}).items():
            index = find_target(axes, shape, target)
            lows[index], highs[index] = _check_range(names[index], ends)
        return cls(np.array(sorted(signs)), np.array([signs[index] for index in sorted(signs)]), lows, highs)

    @property
    def required(self) -> Ints:
        """The indices of the targets that have a requirement."""
        return np.flatnonzero(np.isfinite(self.lows) | np.isfinite(self.highs))

    @property
    def is_trade_off(self) -> bool:
        """Whether there is more to it than one goal."""
        return len(self.targets) > 1 or len(self.required) > 0

    def are_met(self, values: Floats) -> Mask:
        """Which experiments meet all requirements. `values` has shape (experiments, targets)."""
        within = (self.lows <= values) & (values <= self.highs)
        return np.asarray(within[:, self.required].all(axis=1))


def _check_range(name: str, given: Iterable[float | None]) -> tuple[float, float]:
    ends = list(given) if isinstance(given, Iterable) else []
    if len(ends) != 2 or not all(end is None or (isinstance(end, Real) and not math.isnan(end)) for end in ends):
        raise InvalidInputError(f"require needs a lower and an upper end for {name!r}, each a number or none.")
    low, high = -math.inf if ends[0] is None else float(ends[0]), math.inf if ends[1] is None else float(ends[1])
    if low > high:
        raise InvalidInputError(f"require asks for {name!r} from {low:g} to {high:g}, which nothing can meet.")
    return low, high
