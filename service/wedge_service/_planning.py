"""From a request to a stored plan."""

import math

import wedge_core
import wedge_store
from wedge_core import InvalidInputError, LimitError
from wedge_formats import quote
from wedge_store import Once, Plan, Tensor

from ._axes import axis_number
from ._context import Context
from ._limits import check_limit, most_cells
from ._purpose import Purpose
from ._schemas.plans import PlanRequest
from ._targets import target_names


def make_plan(context: Context, tensor: Tensor, request: PlanRequest, once: Once | None) -> Plan:
    order = len(tensor.axes)
    most = most_cells(context.settings, "max_plan_entries", order)
    check_limit(context.settings, "max_rank", request.rank or 0, "rank is {:,}", "Give a lower one.")
    axes = context.axes(tensor)
    _check_budget(context, tensor, (request.budget or 0) * max(len(target_names(axes)), 1), most)
    purpose = Purpose.read(request, axes)
    listed = sum(axes[number].size for number in purpose.without.keys() - purpose.only.keys())
    check_limit(context.settings, "max_labels", listed, "without names axes of {:,} indices", "Give only instead.")
    context.weigh(listed)
    same = _same(context, tensor, request)
    context.weigh_observations(tensor)
    context.weigh(order * sum(own.details["entry_count"] for own in context.store.plans.unanswered(tensor)))
    result = None if request.job_id is None else _result_for(context, tensor, request.job_id)
    with context.room(most, order) as room:
        plan = wedge_core.plan(
            tensor.shape,
            symmetric=tensor.symmetric,
            axes=context.core_axes(tensor),
            forbidden=tensor.forbidden,
            same=same,
            only=purpose.allowed(axes) or None,
            across=purpose.across,
            goals=purpose.goals,
            require=purpose.require,
            result=result,
            exclude=context.store.plans.taken(tensor, pending=request.avoid_pending),
            unmeasurable=context.store.batches.unmeasurable(tensor) if request.design == "optimize" else None,
            max_entries=room,
            **request.model_dump(
                exclude={"job_id", "same", "avoid_pending", "only", "without", "across", "goals", "require"}
            ),
        )
    details = {name: getattr(plan, name) for name in ("design", "seed", "wedge_count", "width", "reason")}
    details |= {"entry_count": len(plan.indices), **purpose.describe(axes)}
    if not len(plan.indices) and plan.design != "bernoulli":  # which may draw nothing by chance
        details["reason"] = _none_left(tensor, request)
    arrays = plan.to_arrays()
    del plan  # The arrays hold its cells in half the memory.
    return context.store.plans.create(tensor, arrays, details, avoid_pending=request.avoid_pending, once=once)


def _check_budget(context: Context, tensor: Tensor, budget: int, most: int) -> None:
    """A budget past the limit is fine for a small tensor, where it asks for all that is left."""
    order = len(tensor.axes)
    cells = math.comb(tensor.shape[0] + order - 1, order) if tensor.symmetric else math.prod(tensor.shape)
    if budget > most and cells - tensor.value_count > most:
        setting = "WEDGE_MAX_PLAN_ENTRIES" if most == context.settings.max_plan_entries else "WEDGE_MAX_INDICES"
        raise LimitError(
            f"The budget is {budget:,} cells, but a plan of order {order} has at most {most:,} ({setting}). "
            "Lower the budget, and make further plans as needed."
        )


def _same(context: Context, tensor: Tensor, request: PlanRequest) -> list[int] | None:
    axes, numbers = context.axes(tensor), []
    for place, given in enumerate(request.same or ()):
        if (number := axis_number(axes, given, f"same[{place}]")) in numbers:
            raise InvalidInputError(f"same[{place}] repeats axis {quote(axes[number].name)}. List each axis once.")
        numbers.append(number)
    return numbers or None


def _result_for(context: Context, tensor: Tensor, job_id: str) -> wedge_core.Result:
    job = context.job(job_id)
    if job.tensor_id != tensor.id:
        raise wedge_store.ConflictError(f"job_id: {job.id} belongs to another tensor. Name a job of {tensor.id}.")
    return context.result(job)


def _none_left(tensor: Tensor, request: PlanRequest) -> str:
    kinds = ["measured", *["forbidden"] * bool(tensor.forbidden), *["pending in another plan"] * request.avoid_pending]
    remedy = " Deleting a plan frees its pending cells." if request.avoid_pending else ""
    return f"No cell is left to measure: each is {', '.join(kinds)} or unmeasurable.{remedy}"
