"""What a job's report shows."""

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
_PREDICTIONS = "predictions.csv"


def report_of(
    context: Context, job: Job, *, saved: bool, target: int | None = None, axis: int | None = None
) -> dict[str, Any]:
    """A report has the measurements that its job saw. What it recommends keeps to today's labels and rules."""
    tensor = context.tensor(job.tensor_id)
    results = [own.id for own in results_of(context, tensor)] or [job.id]
    # A saved file does not know the service's address.
    newer_url = results[-1] if results[-1] > job.id and not saved else None
    subject = replace(_subject(context, job, tensor), round=sum(own <= job.id for own in results), newer_url=newer_url)
    if not saved:
        return report.report_fields(subject, slices_url=f"../v1/jobs/{job.id}/slice", target=target, axis=axis)
    fields = report.report_fields(subject)
    files, rules = fields["data"]["files"], context.store.tensors.of(job).forbidden
    if rules != tensor.forbidden and _PREDICTIONS in files:
        # The served download has the job's own rules.
        files[_PREDICTIONS] = report.report_fields(replace(subject, forbidden=rules))["data"]["files"][_PREDICTIONS]
    return fields


def _subject(context: Context, job: Job, tensor: Tensor) -> report.Subject:
    result = context.result(job)
    context.weigh_observations(tensor)
    context.weigh(job.value_count * (len(tensor.axes) + 1))
    context.weigh(_WORK * sum(tensor.shape))
    rows = context.store.batches.rows(tensor, revision=job.revision)
    search = _newest_search(context, tensor)
    goals, require = search.get("goals") or {}, search.get("require") or {}
    subject = report.Subject(
        result=result,
        axes=context.axes(tensor),
        indices=rows.indices,
        values=rows.values,
        errors=rows.errors,
        tried_since=context.store.batches.rows(tensor).indices if job.stale else None,
        units_axis=job.request.get("units_axis"),
        title=tensor.name or "Tensor",
        tensor_name=tensor.name or tensor.id,
        solved_at=job.ended_at,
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
