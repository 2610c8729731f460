"""What a report opens with: the best cells, and the cells to measure next."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

import wedge_core

from .. import Worksheet, write_cells
from ._subject import LEVEL, Subject, row_names

GOALS = ("max", "min")
_LISTED = 5
# More than anyone fills in by hand. A larger round is better planned by `wedge plan`.
_MOST_PLANNED = 5000
# A search learns from each round, so its rounds are small.
_SEARCH_CELLS = 8
# The longest axis whose indices a table lists.
_MOST_INDICES = 100


@dataclass(frozen=True)
class Ranking:
    """Each row has `indices` and `labels`, and as text `value`, `interval`, `measured` and perhaps `failure`.

    The row of a cell also says whether it is `unmeasurable`.
    """

    rows: list[dict[str, Any]]
    proven: bool


@dataclass(frozen=True)
class AxisRankings:
    """For each goal: the best cell at each index of an axis, and the best settings on average over it."""

    per: dict[str, Ranking]
    across: dict[str, Ranking]


@dataclass(frozen=True)
class NextCells:
    count: int
    first: list[list[str]]
    file: bytes


def rankings(subject: Subject, count: int = _LISTED, **options: Any) -> dict[str, Ranking]:
    """The best cells for each goal. The `options` are those of `wedge_core.best`."""
    if not subject.predicts:
        return {}
    found = {}
    for goal in _goals(subject):
        best = wedge_core.best(
            subject.result, goal=goal, count=count, forbidden=subject.rules_of_result, level=LEVEL, **options
        )
        are_cells = "across" not in options
        measured = subject.measured(best.indices) if are_cells else np.full(len(best.values), np.nan)
        columns = zip(best.indices.tolist(), best.values, best.lower, best.upper, measured, strict=True)
        if rows := [_row(subject, *column) for column in columns]:
            if are_cells:
                marks = subject.unmeasurable(best.indices).tolist()
                rows = [row | {"unmeasurable": mark} for row, mark in zip(rows, marks, strict=True)]
            if are_cells and (chances := subject.result.failure_chance(best.indices)) is not None:
                rows = [row | {"failure": f"{chance:.0%}"} for row, chance in zip(rows, chances, strict=True)]
            found[goal] = Ranking(rows, best.proven)
    return found


def axis_rankings(subject: Subject, first: int | None, count: int) -> dict[int, AxisRankings | None]:
    """For each axis that can be listed, its rankings or None. `count` axes get them, and `first` always does."""
    if not subject.predicts or subject.symmetric or len(subject.modes) < 2:
        return {}
    sizes = subject.result.model.shape
    listed = [mode for mode in subject.modes if 1 < sizes[mode] <= _MOST_INDICES and not subject.axes[mode].continuous]
    ranked = [first, *listed[:count]]
    return {
        mode: AxisRankings(rankings(subject, 1, per=mode), rankings(subject, across=mode)) if mode in ranked else None
        for mode in listed
    }


def _goals(subject: Subject) -> list[str]:
    """Both, beginning with the one that is being searched."""
    return sorted(GOALS, key=lambda goal: goal != subject.goal)


def worksheets(subject: Subject) -> dict[str, NextCells]:
    """The next cells: for "all" to improve every prediction, and for each goal to find the best cell.

    With targets, they are experiments, and "front" searches for the best trade-offs.
    """
    if not subject.predicts:
        return {}
    result, requests = subject.result, dict[str, dict[str, Any]]()
    search = {"design": "optimize", "budget": _SEARCH_CELLS}
    if result.targets and subject.goals and result.verdict != "exact":
        requests["front"] = search | {"goals": subject.goals, "require": subject.require or None}
    if more := result.diagnostics.more_cells:
        requests["all"] = {"design": "adaptive", "budget": min(more, _MOST_PLANNED)}
    if not result.targets and result.verdict != "exact":
        requests |= {goal: search | {"goal": goal} for goal in _goals(subject)}
    tensor: dict[str, Any] = {"axes": subject.core_axes, "symmetric": subject.symmetric, "forbidden": subject.forbidden}
    found = {}
    for name, request in requests.items():
        try:
            plan = wedge_core.plan(subject.shape, result=result, exclude=subject.tried, seed=0, **tensor | request)
        except wedge_core.InvalidInputError:  # Not every method's result can guide a plan.
            continue
        if len(cells := plan.indices):
            axes, rows, columns = Worksheet(name=name, value_name=subject.value_name).table(subject.axes, cells)
            first = [
                [row_names(axis, [index])[0] for axis, index in zip(axes, row, strict=True)] for row in rows[:_LISTED]
            ]
            found[name] = NextCells(len(rows), first, write_cells("csv", axes, rows, columns, True))
    return found


def number_text(number: float, digits: int = 3) -> str:
    if isinstance(number, int):
        return f"{number:,}"
    return f"{number:,.0f}" if 10 ** (digits - 1) <= abs(number) < 1e9 else f"{number:,.{digits}g}"


def factor_text(factor: float) -> str:
    """With two digits of what it adds to 1, up to four decimals."""
    return number_text(factor, 3 if factor >= 1.1 else 4 if factor >= 1.01 else 5)


def _row(subject: Subject, cell: list[int], value: float, low: float, high: float, measured: float) -> dict[str, Any]:
    # Two digits of the interval's width, but not all the digits of an exact result.
    ratio = abs(value) / (high - low) if high > low else math.inf
    digits = 6 if ratio > 1e6 else 2 + math.ceil(math.log10(max(ratio, 1.1)))
    return {
        "indices": cell,
        "labels": subject.labels(cell),
        "value": number_text(value, digits),
        "interval": "" if math.isnan(low) else f"{number_text(low, digits)} to {number_text(high, digits)}",
        "measured": "" if math.isnan(measured) else number_text(measured, max(digits, 4)),
    }
