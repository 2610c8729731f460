"""Create, read, list and delete tensors."""

from typing import Annotated

from fastapi import APIRouter

import wedge_store
from wedge_formats import axes_of, check_axes, describe_axes

from .._context import Context
from .._http.access import Caller
from .._http.bodies import Idempotency, json_body
from .._http.parameters import RECORDS_PER_PAGE, PageSize, PageToken
from .._limits import check_tensor_limits
from .._schemas.tensors import Tensor, TensorPage, TensorRequest, TensorSummary

router = APIRouter(tags=["tensors"])


@router.post("/tensors", status_code=201)
def create_tensor(
    context: Caller, body: Annotated[TensorRequest, json_body(TensorRequest)], once: Idempotency
) -> Tensor:
    """Create a tensor of order 2 or more. It costs nothing until cells are measured, however large its shape."""
    check_tensor_limits(context.settings, body.lengths, sum(len(axis.labels or ()) for axis in body.axes or ()))
    axes = axes_of(body.lengths, [vars(axis) for axis in body.axes or ()])
    check_axes(axes, body.symmetric)
    stored = [wedge_store.Axis(axis.size, axis.name, axis.labels) for axis in axes]
    tensor = context.store.tensors.create(context.tenant, stored, symmetric=body.symmetric, name=body.name, once=once)
    return tensor_answer(context, tensor)


@router.get("/tensors")
def list_tensors(context: Caller, page_size: PageSize = RECORDS_PER_PAGE, page_token: PageToken = None) -> TensorPage:
    """List your tensors, newest first."""
    page = context.store.tensors.list(context.tenant, page_size=page_size, page_token=page_token, newest_first=True)
    return TensorPage(tensors=[_summary(tensor) for tensor in page.items], next_page_token=page.next_page_token)


@router.get("/tensors/{tensor_id}")
def get_tensor(context: Caller, tensor_id: str) -> Tensor:
    """Read a tensor's axes, and how many of its cells are observed."""
    return tensor_answer(context, context.tensor(tensor_id))


@router.delete("/tensors/{tensor_id}", status_code=204)
def delete_tensor(context: Caller, tensor_id: str) -> None:
    """Delete a tensor with its plans, observations and jobs. Its running jobs stop."""
    context.store.tensors.delete(context.tenant, tensor_id)


def tensor_answer(context: Context, tensor: wedge_store.Tensor) -> Tensor:
    axes, observed = describe_axes(context.axes(tensor)), context.store.observed(tensor)
    return Tensor.model_validate({**vars(_summary(tensor)), "axes": axes, "observed": observed})


def _summary(tensor: wedge_store.Tensor) -> TensorSummary:
    return TensorSummary.model_validate(tensor, from_attributes=True)
