"""A job's best cells, and its best trade-offs between targets."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

import wedge_core
from wedge_formats import Selection, targets_axis
from wedge_store import Job, Tensor

from ._context import Context
from ._rules import rules_within
from ._targets import by_target, target_names


def best_cells(
    context: Context,
    job: Job,
    *,
    goal: str,
    count: int,
    level: float,
    within: Selection | None = None,
    per: int | None = None,
    across: int | None = None,
    target: str | int | None = None,
) -> dict[str, Any]:
    """The fields of `wedge_core.Best`, and `measured`. A cell that was forbidden after the job is left out too."""
    result, tensor = context.result(job), context.countable(job.tensor_id)
    at = None if within is None else [_part(pick) for pick in within.picks]
    later = rules_within(tensor.forbidden, result.model.shape)
    best = wedge_core.best(
        result,
        goal=goal,
        count=count,
        at=at,
        forbidden=later or None,
        level=level,
        per=per,
        across=across,
        target=target,
    )
    if across is None:
        measured = _are_measured(context, tensor, best.indices)
    else:
        rows = range(result.model.shape[across]) if within is None else within.picks[across]
        measured = np.asarray(_are_measured_along(context, tensor, best.indices, across, rows).all(axis=1))
    fields = {name: getattr(best, name) for name in ("indices", "values", "lower", "upper")}
    return fields | {"measured": measured, "proven": bool(best.proven)}


def best_trade_offs(
    context: Context, job: Job, goals: Mapping[str, Any], require: Mapping[str, Any] | None, *, level: float
) -> dict[str, Any]:
    """The fields of `wedge_core.Front`, `targets` and `measured`. Later rules count here too."""
    result, tensor, axes = context.result(job), context.countable(job.tensor_id), context.axes(job)
    wanted: dict[Any, Any] = by_target(axes, goals, "goals")
    required: dict[Any, Any] = by_target(axes, require or {}, "require")
    later = rules_within(tensor.forbidden, result.model.shape)
    front = wedge_core.front(result, wanted, required or None, level=level, forbidden=later or None)
    axis, names = targets_axis(axes), target_names(axes)
    assert axis is not None
    cells = np.insert(front.indices, axis, 0, axis=1)
    measured = _are_measured_along(context, tensor, cells, axis, range(len(names))).any(axis=1)
    fields = {name: getattr(front, name) for name in ("indices", "values", "lower", "upper")}
    return fields | {"targets": names, "measured": measured, "proven": bool(front.proven)}


def _are_measured(context: Context, tensor: Tensor, cells: NDArray[Any]) -> NDArray[np.bool_]:
    with context.counting(tensor):
        return ~np.isnan(context.store.earlier(tensor, cells).values)


def _are_measured_along(
    context: Context, tensor: Tensor, cells: NDArray[Any], axis: int, rows: int | range
) -> NDArray[np.bool_]:
    """For each cell with each of these indices in place of its own on one axis. Shape (cells, indices)."""
    indices = [rows] if isinstance(rows, int) else rows
    context.weigh(cells.size * len(indices))
    fibers = np.repeat(cells[:, None], len(indices), axis=1)
    fibers[:, :, axis] = indices
    return _are_measured(context, tensor, fibers.reshape(-1, cells.shape[1])).reshape(fibers.shape[:2])


def _part(pick: int | range) -> int | slice:
    if isinstance(pick, int):
        return pick
    return slice(pick.start, None if pick.stop < 0 else pick.stop, pick.step) if pick else slice(0)
