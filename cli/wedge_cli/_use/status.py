"""`wedge status`."""

from itertools import islice
from typing import Annotated

import typer

from wedge_cli._use import options
from wedge_cli._use.output import job_lines, shape_text, show
from wedge_client import Client, Job

_LISTED = 20


def status(
    id: Annotated[
        str | None, typer.Argument(help="A tensor's, plan's or job's id. Without one, the newest of each.")
    ] = None,
    wait: Annotated[bool, typer.Option("--wait", help="Wait until the job has ended.")] = False,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """Show a job, a plan, a tensor, or what the service holds."""
    client = Client(url, key=key)
    if id is None:
        most = None if as_json else _LISTED
        tensors, jobs = list(islice(client.tensors(), most)), list(islice(client.jobs(), most))
        fields = {"tensors": [own.to_dict() for own in tensors], "jobs": [own.info.to_dict() for own in jobs]}
        lines = [f"{own.id}  {shape_text(own.shape)}  {own.name or ''}" for own in tensors]
        show(as_json, fields, *(lines or ["The service holds no tensor."]), *map(_job_line, jobs))
    elif id.startswith("tensor_"):
        tensor = client.tensor(id)
        info, recent = tensor.info, islice(tensor.jobs(), _LISTED)
        axes = ", ".join(f"{axis.name} ({axis.size:,})" for axis in info.axes)
        show(
            as_json,
            info.to_dict(),
            info.name or "",
            f"Axes: {axes}",
            f"Observed: {info.observed:,}",
            *map(_job_line, recent),
        )
    elif id.startswith("plan_"):
        plan = client.plan(id).info
        show(
            as_json,
            plan.to_dict(),
            f"{plan.entry_count:,} cells of {plan.tensor_id}, design {plan.design}",
            plan.reason,
        )
    else:
        job = client.job(id).wait() if wait else client.job(id)
        show(as_json, job.info.to_dict(), *job_lines(job), f"Report: {job.report_url}")


def _job_line(job: Job) -> str:
    return f"{job.id}  {job_lines(job)[0]}"
