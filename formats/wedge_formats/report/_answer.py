"""What a report opens with: the best cells, and the cells to measure next."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

import wedge_core

from .. import write_cells
from ._subject import LEVEL, Subject

GOALS = ("max", "min")
_LISTED = 5
# More than anyone fills in by hand. A larger round is better planned by `wedge plan`.
_MOST_PLANNED = 5000
# A search learns from each round, so its rounds are small.
_SEARCH_CELLS = 8


@dataclass(frozen=True)
class Ranking:
    """Each row has `indices` and `labels`, and as text `value`, `interval`, `measured` and perhaps `failure`."""

    rows: list[dict[str, Any]]
    proven: bool


@dataclass(frozen=True)
class Worksheet:
    count: int
    first: list[list[str]]
    file: bytes


def rankings(subject: Subject) -> dict[str, Ranking]:
    """The best cells for each goal."""
    if not subject.predicts:
        return {}
    found = {}
    for goal in GOALS:
        best = wedge_core.best(subject.result, goal=goal, count=_LISTED, forbidden=subject.rules_of_result, level=LEVEL)
        measured = subject.measured(best.indices)
        columns = zip(best.indices.tolist(), best.values, best.lower, best.upper, measured, strict=True)
        if rows := [_row(subject, *column) for column in columns]:
            if (chances := subject.result.failure_chance(best.indices)) is not None:
                rows = [row | {"failure": f"{chance:.0%}"} for row, chance in zip(rows, chances, strict=True)]
            found[goal] = Ranking(rows, best.proven)
    return found


def worksheets(subject: Subject) -> dict[str, Worksheet]:
    """The next cells: for "all" to improve every prediction, and for each goal to find the best cell."""
    if not subject.predicts:
        return {}
    result, requests = subject.result, dict[str, dict[str, Any]]()
    if more := result.diagnostics.more_cells:
        requests["all"] = {"design": "adaptive", "budget": min(more, _MOST_PLANNED)}
    if result.verdict != "exact":
        requests |= {goal: {"design": "optimize", "goal": goal, "budget": _SEARCH_CELLS} for goal in GOALS}
    tensor: dict[str, Any] = {"axes": subject.core_axes, "symmetric": subject.symmetric, "forbidden": subject.forbidden}
    found = {}
    for name, request in requests.items():
        try:
            plan = wedge_core.plan(subject.shape, result=result, exclude=subject.indices, seed=0, **tensor | request)
        except wedge_core.InvalidInputError:  # Not every method's result can guide a plan.
            continue
        if count := len(cells := plan.indices):
            file = write_cells("csv", subject.axes, cells, {subject.value_name: np.full(count, np.nan)}, True)
            found[name] = Worksheet(count, [subject.labels(cell) for cell in cells[:_LISTED].tolist()], file)
    return found


def number_text(number: float, digits: int = 3) -> str:
    if isinstance(number, int):
        return f"{number:,}"
    return f"{number:,.0f}" if 10 ** (digits - 1) <= abs(number) < 1e9 else f"{number:,.{digits}g}"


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
