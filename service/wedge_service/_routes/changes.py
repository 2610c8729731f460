"""Change a tensor while its campaign runs: append labels, describe an axis, and forbid cells."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Path

import wedge_core
import wedge_store

from .._axes import addition, axis_number, changed_together, check_additions, check_stored_axes
from .._context import Context
from .._http.access import Caller
from .._http.bodies import Idempotency, json_body
from .._retrying import on_latest
from .._rules import count_forbidden, describe_rules, read_rules
from .._schemas.tensors import DescriptionRequest, LabelsRequest, RuleList, RulesRequest, Tensor
from .tensors import tensor_answer

router = APIRouter(tags=["tensors"])

AxisInPath = Annotated[str, Path(description="The axis's name, or its number from 0.")]


@router.post("/tensors/{tensor_id}/axes/{axis:path}/labels")
def add_labels(
    context: Caller,
    tensor_id: str,
    axis: AxisInPath,
    body: Annotated[LabelsRequest, json_body(LabelsRequest)],
    once: Idempotency,
) -> Tensor:
    """Append indices to an axis. Earlier plans and jobs keep their shape, and later plans favour the new indices."""

    def extend(tensor: wedge_store.Tensor) -> wedge_store.Tensor:
        axes = context.axes(tensor)
        numbers = changed_together(tensor, axis_number(axes, axis, "axis"))
        additions = dict.fromkeys(numbers, addition(body.length, vars(body)))
        check_additions(context.settings, tensor, axes, additions)
        return context.store.tensors.extend(tensor, additions, once=once)

    first = context.store.replay(context.tenant, once, wedge_store.Tensor)
    return tensor_answer(context, first) if first else _apply(context, tensor_id, extend)


@router.patch("/tensors/{tensor_id}/axes/{axis:path}")
def describe_axis(
    context: Caller,
    tensor_id: str,
    axis: AxisInPath,
    body: Annotated[DescriptionRequest, json_body(DescriptionRequest)],
) -> Tensor:
    """Set the coordinates or the features of an axis, or whether it is continuous, for later plans and jobs."""

    def describe(tensor: wedge_store.Tensor) -> wedge_store.Tensor:
        axes, given = list(tensor.axes), addition(0, vars(body))
        numbers = changed_together(tensor, axis_number(context.axes(tensor), axis, "axis"))
        for number in numbers:
            axes[number] = replace(axes[number], **{name: getattr(given, name) for name in body.model_fields_set})
        check_stored_axes(context.settings, axes, tensor.symmetric)
        return context.store.tensors.describe(tensor, {number: axes[number] for number in numbers})

    return _apply(context, tensor_id, describe)


@router.put("/tensors/{tensor_id}/forbidden")
def set_forbidden(context: Caller, tensor_id: str, body: Annotated[RulesRequest, json_body(RulesRequest)]) -> Tensor:
    """Replace the rules for cells that cannot exist. Earlier plans and jobs keep theirs, and observations stay.

    `forbidden_values` in the answer says how many of those later jobs will leave out.
    """
    left_out = 0

    def forbid(tensor: wedge_store.Tensor) -> wedge_store.Tensor:
        nonlocal left_out
        rules = read_rules(body.rules, context.axes(tensor))
        checked = wedge_core.Forbidden.check(tensor.shape, rules, tensor.symmetric)
        if rules and tensor.value_count:
            context.weigh_observations(tensor)
            rows = context.store.batches.rows(tensor)
            left_out = count_forbidden(checked, rows.indices, rows.values)
        return context.store.tensors.forbid(tensor, rules)

    answer = _apply(context, tensor_id, forbid)
    answer.forbidden_values = left_out
    return answer


@router.get("/tensors/{tensor_id}/forbidden")
def get_forbidden(context: Caller, tensor_id: str) -> RuleList:
    """Read the rules for cells that cannot exist."""
    tensor = context.tensor(tensor_id)
    return RuleList.model_validate({"rules": describe_rules(tensor.forbidden, context.axes(tensor))})


def _apply(context: Context, tensor_id: str, change: Callable[[wedge_store.Tensor], wedge_store.Tensor]) -> Tensor:
    context.countable(tensor_id)
    return tensor_answer(context, on_latest(context, tensor_id, change))
