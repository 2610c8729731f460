"""`wedge status`."""

from itertools import islice
from typing import Annotated

import typer

from wedge_cli._use import options
from wedge_cli._use.lookup import find
from wedge_cli._use.output import axis_lines, batch_lines, job_lines, rule_lines, shape_text, show, stale_line
from wedge_client import Client, Job, Plan, Tensor

_LISTED = 20


def status(
    id: Annotated[
        str | None, typer.Argument(help="Any id, or a tensor's name. Without one, the newest tensors and jobs.")
    ] = None,
    wait: Annotated[bool, typer.Option("--wait", help="Wait until the job has ended.")] = False,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """Show a job, a plan, a batch, a tensor, or what the service holds."""
    client = Client(url, key=key)
    if id is None:
        most = None if as_json else _LISTED
        tensors, jobs = list(islice(client.tensors(), most)), list(islice(client.jobs(), most))
        fields = {"tensors": [own.to_dict() for own in tensors], "jobs": [own.info.to_dict() for own in jobs]}
        lines = [f"{own.id}  {shape_text(own.shape)}  {own.name or ''}" for own in tensors]
        show(as_json, fields, *(lines or ["The service holds no tensor."]), *map(_job_line, jobs))
        return
    found = find(client, id)
    if isinstance(found, Tensor):
        lines = [found.info.name or "", *axis_lines(found), f"Observed: {found.info.observed:,}", *rule_lines(found)]
        lines += [*map(_plan_line, islice(found.plans(), _LISTED)), *map(_job_line, islice(found.jobs(), _LISTED))]
        show(as_json, found.info.to_dict(), *lines)
    elif isinstance(found, Plan):
        plan = found.info
        heading = f"{plan.entry_count:,} cells of {plan.tensor_id}, design {plan.design}"
        show(as_json, plan.to_dict(), heading, plan.reason)
    elif isinstance(found, Job):
        job = found.wait() if wait else found
        show(as_json, job.info.to_dict(), *job_lines(job), f"Report: {job.report_url}")
    else:
        show(as_json, found.to_dict(), f"Tensor: {found.tensor_id}", *batch_lines(found))


def _plan_line(plan: Plan) -> str:
    return f"{plan.id}  {plan.info.entry_count:,} cells, design {plan.info.design}"


def _job_line(job: Job) -> str:
    return f"{job.id}  {job_lines(job)[0]}{', out of date' if stale_line(job) else ''}"
