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


def report_of(
    context: Context, job: Job, *, saved: bool, target: int | None = None, axis: int | None = None
) -> dict[str, Any]:
    """The fields of a report. It shows the tensor as the job saw it, and plans for the tensor as it is today."""
    today = context.tensor(job.tensor_id)
    subject = _subject(context, job, context.store.tensors.of(job), job.revision)
    results = [own.id for own in results_of(context, today)] or [job.id]
    # A saved file does not know the service's address.
    newer_url = results[-1] if results[-1] > job.id and not saved else None
    subject = replace(subject, round=sum(own <= job.id for own in results), newer_url=newer_url)
    slices_url = f"../v1/jobs/{job.id}/slice"
    fields = report.report_fields(subject, slices_url=None if saved else slices_url, target=target, axis=axis)
    if job.stale:
        current = report.report_fields(_subject(context, job, today, None), slices_url=slices_url)
        others = {name: file for name, file in fields["data"]["files"].items() if not name.startswith("next-")}
        fields["sheets"], fields["data"]["files"] = current["sheets"], others | current["data"]["files"]
    return fields


def _subject(context: Context, job: Job, tensor: Tensor, revision: int | None) -> report.Subject:
    result = context.result(job)
    context.weigh_observations(tensor)
    context.weigh(job.value_count * (len(tensor.axes) + 1))
    context.weigh(_WORK * sum(tensor.shape))
    rows = context.store.batches.rows(tensor, revision=revision)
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
