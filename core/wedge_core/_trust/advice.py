"""What to do next, in numbers and in words."""

import math
from collections.abc import Sequence

import numpy as np

from .._cells import count_cells, degrees_of_freedom
from .._observations import Observations
from .._types import Floats, Ints, Mask
from .verdict import Verdict

# Wedges recover most tensors from this many cells for each parameter. A fit that failed shows no rank, so assume one.
_SAFE_MULTIPLE, _LEAST_RANK = 4, 3
# More cells are not advised once the model's own uncertainty is below this share of the squared error.
_SETTLED = 0.15
# A residual is gross at this many times the 85% quantile of the residuals: about nine standard deviations of noise.
_GROSS, _QUANTILE = 6.0, 0.85
_LISTED_ROWS, _NAMED = 10, 3


def empty_rows(data: Observations) -> tuple[Ints, ...]:
    """For each axis, the first few indices without an observation."""
    return tuple(
        np.setdiff1d(np.arange(min(length, len(rows) + _LISTED_ROWS)), rows)[:_LISTED_ROWS]
        for length, rows in zip(data.shape, data.rows, strict=True)
    )


def gross_errors(residual: Floats, least: float) -> Ints:
    """The cells whose residual is far beyond the others' and above `least`, the worst first."""
    size = np.abs(residual)
    found = np.flatnonzero(size > max(_GROSS * float(np.quantile(size, _QUANTILE)), least))
    return found[np.argsort(-size[found], kind="stable")]


def more_cells(data: Observations, verdict: Verdict | None, rank: int, unsettled: float, thin: Sequence[Mask]) -> int:
    """`unsettled` is the share of the squared error that comes from the model, and that more cells would remove."""
    if verdict is Verdict.UNDETERMINED:
        needed = _SAFE_MULTIPLE * degrees_of_freedom(data.shape, max(rank, _LEAST_RANK), data.symmetric)
        count = max(needed - len(data), len(data))
    else:
        lacking = [
            length - seen + int(own.sum()) for length, seen, own in zip(data.shape, data.lengths, thin, strict=True)
        ]
        count = 2 * rank * max(lacking)
        if verdict is Verdict.APPROXIMATE and unsettled > _SETTLED:
            count = max(count, len(data))
    digits = 10 ** max(0, len(str(count)) - 2)
    return min(math.ceil(count / digits) * digits, count_cells(data.shape, data.symmetric) - len(data))


def advise(
    data: Observations, verdict: Verdict | None, error: float | None, more: int, thin: Sequence[Mask], outliers: Ints
) -> str:
    sentences = [_opening(verdict, error, more)]
    for axis, rows in enumerate(empty_rows(data)[: 1 if data.symmetric else None]):
        if len(rows):
            named = _some([str(row) for row in rows], data.shape[axis] - data.lengths[axis])
            sentences.append(f"Axis {axis} has no observation at {named}, so nothing is predicted there.")
        if count := int(thin[axis].sum()):
            named = _some([str(row) for row in data.rows[axis][thin[axis]][:_NAMED]], count)
            sentences.append(f"Axis {axis} has fewer observations than the rank at {named}, so those are guesses.")
    if len(outliers):
        named = _some([str(tuple(cell)) for cell in outliers[:_NAMED].tolist()], len(outliers))
        sentences.append(
            f'Check the values at {named}: they look like gross errors, which the loss "robust" discounts.'
        )
    return " ".join(filter(None, sentences))


def _opening(verdict: Verdict | None, error: float | None, more: int) -> str:
    measure = f"Measure about {more:,} more {'cell' if more == 1 else 'cells'}"
    if verdict is None:
        return ""
    if verdict is Verdict.UNDETERMINED:
        if not more:
            return "Every cell is measured, but no low-rank structure could be confirmed. Use the measured values."
        cause = (
            "Too few cells are measured to check the model"
            if error is None
            else (
                "The model does not clearly beat predicting the mean: there are too few cells, or the values are noise"
            )
        )
        return f"Do not rely on the predictions. {cause}. {measure}, from an adaptive plan."
    if verdict is Verdict.EXACT:
        return "The model reproduces cells that it did not see. " + (
            f"{measure} for the rest." if more else "No more are needed."
        )
    typical = f"Predictions are off by about {100 * (error or 0):.2g}% of the spread of the values."
    if more:
        return f"{typical} {measure}, from an adaptive plan, to improve them."
    return f"{typical} Most of that is noise, or structure beyond this model, so more cells would help little."


def _some(names: list[str], count: int) -> str:
    shown = names[:_NAMED]
    return ", ".join(shown) + (f" and {count - len(shown):,} more" if count > len(shown) else "")
