"""What to do next, in numbers and in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._data.cells import degrees_of_freedom
from .._data.constraints import Forbidden
from .._data.names import Names
from .._data.observations import Observations
from .._data.ranks import CELLS_PER_TERM, MIN_RANK
from .._types import Ints
from .._verdict import Verdict
from .failures import describe_failures
from .unmeasured import Unmeasured

# Wedges recover most tensors from this many cells for each parameter.
_SAFE_MULTIPLE = 4
# Cells that a group without links needs for each term.
_LINKS_PER_TERM = 10
_LISTED_ROWS, _LISTED_UNITS = 10, 3


@dataclass(frozen=True, kw_only=True)
class Findings:
    """What the advice rests on.

    Attributes:
        error_factor: Under the scale "log", the ratio by which predictions are typically off.
        empty: For each axis, the first few indices that get no prediction though they can exist, and their number.
        thin: For each axis, the indices with fewer observations than the model has terms.
        unlinked: The axes whose indices fall into two groups that nothing links, each with both groups.
        rise_from_halving: By what share the error is higher from half of the cells, if that is known to be little.
        constant: The value that all observations have, if they do.
        option: A sentence on a job option that the values call for.
    """

    data: Observations
    names: Names
    unmeasured: Unmeasured
    verdict: Verdict | None = None
    error: float | None = None
    rmse: float | None = None
    rmse_by_index: dict[int, float] | None = None
    error_factor: float | None = None
    terms: int
    empty: list[tuple[Ints, int]]
    thin: list[Ints]
    unlinked: Sequence[tuple[int, Ints, Ints]] = ()
    outliers: Ints
    robust: bool = False
    log: bool = False
    units_axis: int | None = None
    rise_from_halving: float | None = None
    constant: float | None = None
    option: str = ""


def empty_rows(data: Observations, forbidden: Forbidden) -> list[tuple[Ints, int]]:
    """For each axis, the first few indices that the model lacks, and how many there are."""
    found = []
    for axis, rows in enumerate(data.rows):
        length = len(allowed := forbidden.open_rows(axis))
        first = allowed.at(np.arange(min(length, len(rows) + _LISTED_ROWS)))
        found.append((np.setdiff1d(first, rows, assume_unique=True)[:_LISTED_ROWS], max(length - len(rows), 0)))
    return found


def more_cells(found: Findings) -> int:
    data, terms = found.data, found.terms
    if found.verdict is Verdict.UNDETERMINED:
        needed = _SAFE_MULTIPLE * degrees_of_freedom(data.shape, max(terms, MIN_RANK), data.symmetric)
        count = max(needed - len(data), len(data))
    else:
        # An index that was tried as often as it needs, and gave no value, is given up.
        lacking = max(
            empty + len(thin) - int(np.sum(tries >= CELLS_PER_TERM * terms))
            for (_, empty), thin, tries in zip(found.empty, found.thin, found.unmeasured.tries, strict=True)
        )
        count = terms * (CELLS_PER_TERM * max(lacking, 0) + (_LINKS_PER_TERM if found.unlinked else 0))
        if found.verdict is Verdict.APPROXIMATE and found.rise_from_halving is None:
            count = max(count, len(data))
    step = 10 ** max(0, len(str(count)) - 2)  # rounds up to two significant digits
    return min(math.ceil(count / step) * step, found.unmeasured.measurable)


def advise(found: Findings, more: int) -> str:
    names, sentences = found.names, [_opening(found, more)]
    if found.unlinked:
        sides = [
            f"on axis {names.axis(axis)}, {names.indices(axis, near)} against {names.indices(axis, others)}"
            for axis, near, others in found.unlinked[:2]
        ]
        sentences.append(
            f"The observations fall into groups that nothing links firmly enough: {'; '.join(sides)}. "
            f"That leaves {1 - found.unmeasured.predictable:.0%} of the unmeasured cells without a prediction."
            + (" An adaptive plan links the groups first." if more else "")
        )
    for axis, (rows, count) in enumerate(found.empty[: 1 if found.data.symmetric else None]):
        if len(rows):
            named = names.indices(axis, rows, count)
            sentences.append(f"Axis {names.axis(axis)} has no observation at {named}, so nothing is predicted there.")
        if len(thin := found.thin[axis]):
            named = names.indices(axis, thin)
            sentences.append(
                f"Axis {names.axis(axis)} has fewer observations than the rank at {named}, so those are guesses."
            )
    if any(count for _, count in found.empty):
        sentences.append(
            "To predict such an index, measure a few of its cells, or give its axis coordinates or features."
        )
    if found.unmeasured.failures:
        sentences.append(describe_failures(found.unmeasured.failures, names))
    if len(found.outliers):
        looks = "they look like gross errors" if len(found.outliers) > 1 else "that looks like a gross error"
        remedy = "which the fit has discounted" if found.robust else 'which the loss "robust" discounts'
        sentences.append(f"Check the values at {names.cells(found.outliers)}: {looks}, {remedy}.")
    return " ".join(filter(None, [*sentences, found.option]))


def _opening(found: Findings, more: int) -> str:
    if found.verdict is None:
        return ""
    measure = f"Measure about {more:,} more {'cell' if more == 1 else 'cells'}"
    none_left = "No cell is left to measure." if not found.unmeasured.measurable else ""
    if found.constant is not None and found.unmeasured.count:
        # By the rule of three, a share of 3 / n goes unseen by n random cells one time in twenty.
        share = min(3 / len(found.data), 1.0)
        return (
            f"Every measured value is {found.constant:g}. That does not prove the others to be: up to "
            f"{_rounded(100 * share)}% of the cells could still differ, and more if the measured ones were not random. "
            + (none_left or "Twice as many cells would halve that share.")
        )
    if found.verdict is Verdict.UNDETERMINED:
        if not found.unmeasured.count:
            return "Every cell is measured, but no low-rank structure could be confirmed. Use the measured values."
        cause = "The model does not clearly beat predicting the mean: there are too few cells, or the values are noise"
        if found.error is None:
            cause = "Too few cells are measured to check the model"
        return f"Do not rely on the predictions. {cause}. {none_left or f'{measure}, from an adaptive plan.'}"
    if found.verdict is Verdict.EXACT:
        ending = none_left if found.unmeasured.predictable < 1 else "No more are needed."
        if more:
            ending = f"{measure} for the rest."
        return f"The model reproduces cells that it did not see. {ending}".strip()
    predicts = found.unmeasured.predictable > 0
    subject = "Predictions are" if predicts else "No unmeasured cell can be predicted. On measured ones, the model is"
    typical = (
        f"{subject} off by about {_errors_in_own_units(found)}, which is "
        f"{_rounded(100 * (found.error or 0))}% of the spread of {'their logarithms' if found.log else 'the values'}."
    )
    if more or none_left:
        purpose = ", to improve them" if predicts else ""
        return f"{typical} {none_left or f'{measure}, from an adaptive plan{purpose}.'}"
    return (
        f"{typical} From half of the cells the error was only {max(found.rise_from_halving or 0, 0.01):.0%} higher, "
        "so more cells would help little."
    )


def _errors_in_own_units(found: Findings) -> str:
    if found.error_factor is not None:
        return f"a factor of {found.error_factor:.3g}" if found.error_factor > 1.01 else "1% of each value, or less"
    if found.units_axis is None or not found.rmse_by_index:
        return f"{_rounded(found.rmse or 0)} in the values' units"
    first = list(found.rmse_by_index.items())[:_LISTED_UNITS]
    listed = ", ".join(f"{_rounded(rmse)} at {found.names.index(found.units_axis, index)}" for index, rmse in first)
    return listed + (" and so on" if len(found.rmse_by_index) > _LISTED_UNITS else "")


def _rounded(number: float) -> str:
    return f"{float(f'{number:.2g}'):,.0f}" if 99.5 <= number < 1e9 else f"{number:.2g}"
