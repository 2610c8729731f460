"""Create, read, change, list and delete tensors."""

from typing import Annotated

from fastapi import APIRouter, Query

import wedge_store
from wedge_formats import axes_of

from .._axes import check_stored_axes, stored_axis
from .._context import Context
from .._http.access import Caller
from .._http.bodies import Idempotency, json_body
from .._http.parameters import RECORDS_PER_PAGE, PageSize, PageToken
from .._rules import describe_rules
from .._schemas.tensors import Tensor, TensorChange, TensorPage, TensorRequest, TensorSummary

router = APIRouter(tags=["tensors"])


@router.post("/tensors", status_code=201)
def create_tensor(
    context: Caller, body: Annotated[TensorRequest, json_body(TensorRequest)], once: Idempotency
) -> Tensor:
    """Create a tensor of order 2 or more. It costs nothing until cells are measured, however large its shape."""
    stored = list(map(stored_axis, axes_of(body.lengths, [vars(axis) for axis in body.axes or ()])))
    check_stored_axes(context.settings, stored, body.symmetric)
    tensor = context.store.tensors.create(
        context.tenant, stored, symmetric=body.symmetric, name=body.name, value_name=body.value_name, once=once
    )
    return tensor_answer(context, tensor)


@router.get("/tensors")
def list_tensors(
    context: Caller,
    page_size: PageSize = RECORDS_PER_PAGE,
    page_token: PageToken = None,
    named: Annotated[str | None, Query(max_length=1000, description="Keep the tensors of exactly this name.")] = None,
) -> TensorPage:
    """List your tensors, newest first."""
    tensors = context.store.tensors
    page = tensors.list(context.tenant, name=named, page_size=page_size, page_token=page_token, newest_first=True)
    return TensorPage(tensors=[_summary(tensor) for tensor in page.items], next_page_token=page.next_page_token)


@router.get("/tensors/{tensor_id}")
def get_tensor(context: Caller, tensor_id: str) -> Tensor:
    """Read a tensor's axes, and how many of its cells are observed."""
    return tensor_answer(context, context.countable(tensor_id))


@router.patch("/tensors/{tensor_id}")
def change_tensor(context: Caller, tensor_id: str, body: Annotated[TensorChange, json_body(TensorChange)]) -> Tensor:
    """Name a tensor's values. Its jobs stay up to date."""
    tensor = context.countable(tensor_id)
    if "value_name" in body.model_fields_set:
        tensor = context.store.tensors.name_values(tensor, body.value_name)
    return tensor_answer(context, tensor)


@router.delete("/tensors/{tensor_id}", status_code=204)
def delete_tensor(context: Caller, tensor_id: str) -> None:
    """Delete a tensor with its plans, observations and jobs. Its running jobs stop."""
    context.store.tensors.delete(context.tenant, tensor_id)


def tensor_answer(context: Context, tensor: wedge_store.Tensor) -> Tensor:
    axes = context.axes(tensor)
    with context.counting(tensor):
        observed = context.store.observed(tensor)
    more = {"axes": list(map(vars, axes)), "observed": observed, "forbidden": describe_rules(tensor.forbidden, axes)}
    return Tensor.model_validate(vars(_summary(tensor)) | more | {"value_name": tensor.value_name})


def _summary(tensor: wedge_store.Tensor) -> TensorSummary:
    return TensorSummary.model_validate(tensor, from_attributes=True)
