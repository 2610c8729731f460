"""Make plans, and page through their cells and wedges."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response

import wedge_store

from .._http.access import Caller
from .._http.bodies import Idempotency, json_body
from .._http.parameters import CELLS_PER_PAGE, RECORDS_PER_PAGE, PageSize, PageToken, WithLabels, page_range
from .._json import Items, array_answer, cell_fields, written_size
from .._planning import make_plan
from .._retrying import on_latest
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
    return _answer(on_latest(context, tensor_id, lambda tensor: make_plan(context, tensor, body, once)))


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
    """Delete a plan, so that its cells are no longer pending. The observations made from it stay."""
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
    axes = context.axes(plan) if labels else None
    context.weigh(written_size(stop - start, cells.shape[1], axes))
    fields = cell_fields(cells[start:stop], axes)
    return array_answer({**fields, "next_page_token": token})


@router.get("/plans/{plan_id}/wedges", response_model=WedgePage)
def list_wedges(
    context: Caller, plan_id: str, page_size: PageSize = CELLS_PER_PAGE, page_token: PageToken = None
) -> Response:
    """List a plan's wedges. Mode 1, rows [4, 9] and column [7, 2] are the cells (7, 4, 2) and (7, 9, 2)."""
    plan = context.load_plan(context.plan(plan_id))
    start, stop, token = page_range(page_token, page_size, plan.wedge_count)
    context.weigh(written_size(stop - start, len(plan.shape) + 2))
    wedges = plan.wedges(start, stop)

    def between(first: int, last: int) -> list[dict[str, Any]]:
        parts = (part[first:last].tolist() for part in (wedges.modes, wedges.rows, wedges.columns))
        return [{"mode": mode, "rows": rows, "column": column} for mode, rows, column in zip(*parts, strict=True)]

    return array_answer({"wedges": Items(stop - start, between), "next_page_token": token})


def _answer(plan: wedge_store.Plan) -> Plan:
    return Plan.model_validate(vars(plan) | plan.details)
