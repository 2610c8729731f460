"""`wedge status`."""

from contextlib import suppress
from itertools import islice
from typing import Annotated

import numpy as np
import typer

from wedge_cli._use import options
from wedge_cli._use.lookup import axes_of, find
from wedge_cli._use.output import (
    axis_lines,
    batch_lines,
    is_stale,
    job_lines,
    left_out_line,
    plan_size,
    rule_lines,
    shape_text,
    show,
    stale_line,
)
from wedge_client import Client, Job, LimitError, Plan, Tensor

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
        left_out = _forbidden_values(found)
        lines += [left_out_line(left_out or 0), *(_plan_line(plan, found) for plan in islice(found.plans(), _LISTED))]
        lines += map(_job_line, islice(found.jobs(), _LISTED))
        show(as_json, found.info.to_dict() | {"forbidden_values": left_out}, *lines)
    elif isinstance(found, Plan):
        plan = found.info
        heading = f"{plan_size(found, client.tensor(plan.tensor_id))} of {plan.tensor_id}, design {plan.design}"
        show(as_json, plan.to_dict(), heading, plan.reason)
    elif isinstance(found, Job):
        job = found.wait() if wait else found
        show(as_json, job.info.to_dict(), *job_lines(job), stale_line(client, job), f"Report: {job.report_url}")
    else:
        show(as_json, found.to_dict(), f"Tensor: {found.tensor_id}", *batch_lines(found))


def _forbidden_values(tensor: Tensor) -> int | None:
    """How many measured values the rules cover. None if the service will not send so many."""
    if not (tensor.forbidden and tensor.info.observed):
        return 0
    from wedge_core import Forbidden

    axes = {axis.name: (number, axis) for number, axis in enumerate(axes_of(tensor))}
    rules = [
        {
            axes[name][0]: [axes[name][1].index(label, name) if isinstance(label, str) else label for label in labels]
            for name, labels in rule.items()
        }
        for rule in tensor.forbidden
    ]
    with suppress(LimitError):
        indices, values = tensor.observations()
        return int(
            Forbidden.check(tensor.shape, rules, tensor.info.symmetric).holds(indices[np.isfinite(values)]).sum()
        )
    return None


def _plan_line(plan: Plan, tensor: Tensor) -> str:
    return f"{plan.id}  {plan_size(plan, tensor)}, design {plan.info.design}"


def _job_line(job: Job) -> str:
    return f"{job.id}  {job_lines(job)[0]}{', out of date' if is_stale(job) else ''}"
