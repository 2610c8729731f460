"""One call of the user's function, in this process or on an executor's worker."""

import pickle
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InvalidInputError
from ._files import Floats, Ints, measured_values

#: Takes an array of indices, or one point as keywords. With targets, it may return a mapping by target.
Measure: TypeAlias = Callable[..., ArrayLike | Mapping[Any, Any] | None]
Inputs: TypeAlias = Ints | list[dict[str, Any]]


@dataclass
class Outcome:
    """What a call gave. It carries the function's errors, so that whatever a future raises is the executor's.

    Attributes:
        values: One for each cell, or for the first cells if there is an `error`. With targets, a list for each.
        error: What stops the loop.
        failures: The tracebacks of the runs that are recorded as unmeasurable, by the kind of exception.
        started: By the worker's clock, as is `ended`.
    """

    values: list[float | list[float]] = field(default_factory=list)
    error: Exception | None = None
    failures: dict[str, str] = field(default_factory=dict)
    started: float = field(default_factory=time.time)
    ended: float = 0.0

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"error": None if self.error is None else _portable(self.error)}


def evaluate(measure: Measure, inputs: Inputs, record_errors: bool, targets: Sequence[str] = ()) -> Outcome:
    outcome = Outcome()
    try:
        for part in inputs if isinstance(inputs, list) else [inputs]:
            _call(measure, part, record_errors, targets, outcome)
    except Exception as error:
        outcome.error = error
    outcome.ended = time.time()
    return outcome


def _call(
    measure: Measure, part: Ints | dict[str, Any], record_errors: bool, targets: Sequence[str], outcome: Outcome
) -> None:
    count = 1 if isinstance(part, dict) else len(part)
    try:
        returned: Any = measure(**part) if isinstance(part, dict) else measure(part.copy())
    except Exception as error:
        if isinstance(part, dict):
            error.add_note(f"The point was {part}.")
        if not record_errors:
            raise
        if count == 1:
            outcome.failures.setdefault(type(error).__name__, traceback.format_exc())
            outcome.values.append([np.nan] * len(targets) if targets else np.nan)
            return
    else:
        values = _of_targets(returned, count, targets) if targets else _of_cells(returned, count)
        outcome.values += values.tolist()
        return
    for cell in np.asarray(part):  # Only the cells that raise on their own are to blame.
        _call(measure, cell[None], record_errors, targets, outcome)


def _of_cells(returned: Any, count: int) -> Floats:
    remedy = "For several outcomes, add an axis of them: Axis(labels=[...], targets=True)."
    if isinstance(returned, Mapping):
        raise InvalidInputError(f"measure returned a mapping where numbers belong. {remedy}")
    values = measured_values("What measure returns", returned).astype(np.float64).reshape(-1)
    if len(values) != count:
        several = f" {remedy}" if len(values) > count else ""
        raise InvalidInputError(
            f"measure returned {len(values)} values for {count} cells. Return one for each.{several}"
        )
    return values


def _of_targets(returned: Any, count: int, targets: Sequence[str]) -> Floats:
    """Shape (experiments, targets). A target that a mapping lacks could not be measured, and one NaN stands for all."""
    table = np.full((count, len(targets)), np.nan)
    if isinstance(returned, Mapping) or hasattr(returned, "columns"):
        for name in getattr(returned, "columns", returned):
            if str(name) not in targets:
                raise InvalidInputError(f"measure returned {name!r}, which is none of the targets {list(targets)}.")
            table[:, targets.index(str(name))] = _of_cells(returned[name], count)
        return table
    if isinstance(returned, tuple) and count > 1:
        # `return yields, costs` would pass for rows whenever there are as many experiments as targets.
        returned = np.transpose(measured_values("What measure returns", returned))
    values = measured_values("What measure returns", returned).astype(np.float64)
    if values.size == 1 and np.isnan(values).all():
        return table
    is_one_row_or_column = 1 in table.shape and values.size == table.size
    if not (values.shape == table.shape or is_one_row_or_column):
        raise InvalidInputError(
            f"measure returned numbers of shape {values.shape} for {count} experiments and the targets "
            f"{list(targets)}. Return an array of shape {table.shape}, or a mapping by target."
        )
    return values.reshape(table.shape)


def _portable(error: Exception) -> Exception:
    """A copy with its traceback as a note. An exception that cannot be unpickled would break a process pool."""
    try:
        copy: Exception = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = RuntimeError(f"{type(error).__name__}: {error}")
    copy.add_note("On the worker:\n" + "".join(traceback.format_tb(error.__traceback__)).rstrip())
    return copy
