"""Make plans, and page through their cells and wedges."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response

import wedge_core
import wedge_store

from .._context import Context
from .._http.access import Caller
from .._http.bodies import Idempotency, json_body
from .._http.parameters import CELLS_PER_PAGE, RECORDS_PER_PAGE, PageSize, PageToken, WithLabels, page_range
from .._json import Items, array_answer, cell_fields
from .._limits import check_limit
from .._schemas.plans import EntryPage, Plan, PlanPage, PlanRequest, WedgePage

router = APIRouter(tags=["plans"])

Stage = Annotated[
    Literal["wedge", "uniform"] | None, Query(description="Keep one stage's cells. A cell can be in both.")
]


@router.post("/tensors/{tensor_id}/plans", status_code=201)
def create_plan(
    context: Caller, tensor_id: str, body: Annotated[PlanRequest, json_body(PlanRequest)], once: Idempotency
) -> Plan:
    """Choose cells to measure. Any prefix of a plan is balanced, so a collector may stop early."""
    if first := context.store.replay(context.tenant, once, wedge_store.Plan):
        return _answer(first)
    tensor = context.tensor(tensor_id)
    check_limit(context.settings, "max_rank", body.rank or 0, "rank is {:,}", "Give a lower one.")
    plan = wedge_core.plan(
        tensor.shape,
        symmetric=tensor.symmetric,
        result=None if body.job_id is None else _result_for(context, tensor, body.job_id),
        exclude=context.store.batches.rows(tensor).indices,
        max_entries=context.settings.max_plan_entries,
        **body.model_dump(exclude={"job_id"}),
    )
    details = {name: getattr(plan, name) for name in ("design", "seed", "wedge_count", "width", "reason")}
    details["entry_count"] = len(plan.indices)
    return _answer(context.store.plans.create(tensor, plan.to_arrays(), details, once=once))


@router.get("/tensors/{tensor_id}/plans")
def list_plans(
    context: Caller, tensor_id: str, page_size: PageSize = RECORDS_PER_PAGE, page_token: PageToken = None
) -> PlanPage:
    """List a tensor's plans, newest first."""
    tensor = context.tensor(tensor_id)
    page = context.store.plans.list(tensor, page_size=page_size, page_token=page_token, newest_first=True)
    return PlanPage(plans=[_answer(plan) for plan in page.items], next_page_token=page.next_page_token)


@router.get("/plans/{plan_id}")
def get_plan(context: Caller, plan_id: str) -> Plan:
    """Read a plan's design and size."""
    return _answer(context.plan(plan_id))


@router.delete("/plans/{plan_id}", status_code=204)
def delete_plan(context: Caller, plan_id: str) -> None:
    """Delete a plan. The observations made from it stay."""
    context.store.plans.delete(context.tenant, plan_id)


@router.get("/plans/{plan_id}/entries", response_model=EntryPage)
def list_entries(
    context: Caller,
    plan_id: str,
    stage: Stage = None,
    labels: WithLabels = False,
    page_size: PageSize = CELLS_PER_PAGE,
    page_token: PageToken = None,
) -> Response:
    """List a plan's cells: each once, in the order to measure them."""
    plan = context.plan(plan_id)
    cells = context.entries(plan, stage)
    start, stop, token = page_range(page_token, page_size, len(cells))
    fields = cell_fields(cells[start:stop], context.axes(plan) if labels else None)
    return array_answer({**fields, "next_page_token": token})


@router.get("/plans/{plan_id}/wedges", response_model=WedgePage)
def list_wedges(
    context: Caller, plan_id: str, page_size: PageSize = CELLS_PER_PAGE, page_token: PageToken = None
) -> Response:
    """List a plan's wedges. Mode 1, rows [4, 9] and column [7, 2] are the cells (7, 4, 2) and (7, 9, 2)."""
    plan = context.load_plan(context.plan(plan_id))
    start, stop, token = page_range(page_token, page_size, plan.wedge_count)
    wedges = plan.wedges(start, stop)

    def between(first: int, last: int) -> list[dict[str, Any]]:
        parts = (part[first:last].tolist() for part in (wedges.modes, wedges.rows, wedges.columns))
        return [{"mode": mode, "rows": rows, "column": column} for mode, rows, column in zip(*parts, strict=True)]

    return array_answer({"wedges": Items(stop - start, between), "next_page_token": token})


def _result_for(context: Context, tensor: wedge_store.Tensor, job_id: str) -> wedge_core.Result:
    job = context.job(job_id)
    if job.tensor_id != tensor.id:
        raise wedge_store.ConflictError(f"job_id: {job.id} belongs to another tensor. Name a job of {tensor.id}.")
    return context.result(job)


def _answer(plan: wedge_store.Plan) -> Plan:
    return Plan(id=plan.id, tensor_id=plan.tensor_id, created_at=plan.created_at, **plan.details)
