"""What a job's report is about."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from wedge_formats import report
from wedge_store import Job, Tensor

from .._context import Context
from .history import results_of

# The numbers that a search and a plan hold for each index of an axis, roughly.
_WORK = 50
_LATEST_PLANS = 50


def subject_of(context: Context, job: Job) -> report.Subject:
    result, tensor = context.result(job), context.tensor(job.tensor_id)
    context.weigh_observations(tensor)
    context.weigh(_WORK * sum(tensor.shape))
    rows = context.store.batches.rows(tensor)
    search = _newest_search(context, tensor)
    goals, require = search.get("goals") or {}, search.get("require") or {}
    subject = report.Subject(
        result=result,
        axes=context.axes(tensor),
        indices=rows.indices,
        values=rows.values,
        errors=rows.errors,
        units_axis=job.request.get("units_axis"),
        title=tensor.name or "Tensor",
        value_name=tensor.value_name or "value",
        symmetric=tensor.symmetric,
        forbidden=tensor.forbidden,
        seconds=(job.result or {}).get("seconds"),
        stale=job.stale,
        goal=search.get("goal"),
    )
    # A later plan may name a target that the job did not have.
    if {*goals, *require} <= set(subject.target_names):
        return replace(subject, goals=goals, require=require)
    return subject


def _newest_search(context: Context, tensor: Tensor) -> Mapping[str, Any]:
    """The details of the newest optimize plan, if one is among the latest plans."""
    plans = context.store.plans.list(tensor, page_size=_LATEST_PLANS, newest_first=True).items
    return next((plan.details for plan in plans if plan.details["design"] == "optimize"), {})
