"""A job's best cells."""

from typing import Any

import numpy as np

import wedge_core
from wedge_formats import Selection
from wedge_store import Job

from ._context import Context
from ._rules import rules_within


def best_cells(
    context: Context, job: Job, *, goal: str, count: int, level: float, within: Selection | None = None
) -> dict[str, Any]:
    """The fields of `wedge_core.Best`, and `measured`. A cell that was forbidden after the job is left out too."""
    result, tensor = context.result(job), context.countable(job.tensor_id)
    at = None if within is None else [_part(pick) for pick in within.picks]
    later = rules_within(tensor.forbidden, result.model.shape)
    best = wedge_core.best(result, goal=goal, count=count, at=at, forbidden=later or None, level=level)
    with context.counting(tensor):
        measured = ~np.isnan(context.store.earlier(tensor, best.indices).values)
    fields = {name: getattr(best, name) for name in ("indices", "values", "lower", "upper")}
    return fields | {"measured": measured, "proven": bool(best.proven)}


def _part(pick: int | range) -> int | slice:
    if isinstance(pick, int):
        return pick
    return slice(pick.start, None if pick.stop < 0 else pick.stop, pick.step) if pick else slice(0)
