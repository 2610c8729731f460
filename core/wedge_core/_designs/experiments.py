"""Plans on a tensor with targets. A design draws the cells of one target, and each stands for an experiment."""

from dataclasses import replace

import numpy as np

from .._data.cells import distinct_cells
from .._data.targets import target_names
from .._errors import InvalidInputError
from .._plan import Plan
from .._result import Result
from .request import Request


def at_one_target(request: Request, axis: int) -> Request:
    """The request for the target that leads the plan. An experiment is taken once any of its targets is."""
    target = _choose_leading_target(request, axis)
    exclude = request.exclude.copy()
    exclude[:, axis] = target
    result = request.result.targets[target] if request.result and request.result.targets else None
    return replace(
        request,
        exclude=distinct_cells(exclude),
        forbidden=request.forbidden.within({axis: [target]}),
        modes=tuple(mode for mode in request.modes if mode != axis) or (1 if axis == 0 else 0,),
        max_entries=max(request.max_entries // request.shape[axis], 1),
        result=result,
        all_targets=request.result,
        targets_axis=axis,
        goal=("max" if request.goals.signs[0] > 0 else "min") if request.goals else request.goal,
    )


def as_experiments(plan: Plan, request: Request, axis: int) -> Plan:
    """The plan with all of each experiment's targets that the rules of the original request allow."""
    count = request.shape[axis]
    cells = plan.indices.repeat(count, axis=0)
    cells[:, axis] = np.tile(np.arange(count), len(plan.indices))
    allowed = ~request.forbidden.holds(cells)
    return replace(plan, indices=cells[allowed], _stages=plan._stages.repeat(count)[allowed])


def _choose_leading_target(request: Request, axis: int) -> int:
    """The first with a goal, or else the one that is predicted worst."""
    result, rows = request.result, request.rows[axis]
    allowed = [int(target) for target in rows.at(np.arange(len(rows)))]
    if result and len(result.targets) != request.shape[axis]:
        raise InvalidInputError("The tensor has other targets than that job had. Solve it again, and plan from that.")
    if request.goals:
        for target in np.union1d(request.goals.targets, request.goals.required):
            if result and not _has_observations(result.targets[target]):
                name = target_names(request.axes, request.shape)[target]
                raise InvalidInputError(f"The target {name!r} has no observation, so no search can go by it yet.")
        return next((int(target) for target in request.goals.targets if target in allowed), allowed[0])
    if result is None:
        return allowed[0]
    observed = [target for target in allowed if _has_observations(result.targets[target])] or allowed
    errors = [result.targets[target].estimated_error for target in observed]
    return observed[int(np.argmax([np.inf if error is None else error for error in errors]))]


def _has_observations(result: Result) -> bool:
    return bool(result.diagnostics.row_counts[0].any())
