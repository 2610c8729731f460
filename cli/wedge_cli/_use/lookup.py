"""From what a user typed to the thing that the service holds."""

from contextlib import suppress
from typing import TYPE_CHECKING

from wedge_cli._use.errors import CommandError
from wedge_cli._use.output import stale_line, tensor_argument, warn
from wedge_client import Client, Job, NotFoundError, Plan, Tensor
from wedge_client.generated.models import Batch

if TYPE_CHECKING:
    from wedge_formats import Axis

# What a job's options say about the values, whatever the method.
_KNOWN = ("nonnegative", "loss", "bounds", "scale", "units_axis")


def find(client: Client, text: str) -> Tensor | Plan | Batch | Job:
    """By any id, or by a tensor's name."""
    for prefix, fetch in (("job_", client.job), ("plan_", client.plan), ("batch_", client.batch)):
        if text.startswith(prefix):
            try:
                return fetch(text)
            except NotFoundError:
                with suppress(NotFoundError):  # A tensor from plan_2.csv has that name.
                    return client.tensor(text)
                raise
    return client.tensor(text)


def result_of(
    client: Client, found: Tensor | Plan | Batch | Job, *, refresh: bool = False, seed: int | None = None
) -> Job:
    """A job, or a tensor's latest result, with a warning if it is stale. `refresh` solves such a tensor again."""
    if isinstance(found, Tensor):
        job = next((own for own in found.jobs() if own.info.state == "succeeded"), None)
        if refresh and (job is None or job.info.stale or job.result.kind not in ("cp", "train", "targets")):
            earlier = job.info.options.to_dict() if job else {}
            known = {name: earlier.get(f"{name}_by_target") or earlier[name] for name in _KNOWN if name in earlier}
            job = found.solve(seed=seed, **known)
            warn(f"Solved the tensor as it is now: {job.id}")
        if job is None:
            raise CommandError(f"The tensor has no result yet. Run: wedge solve {tensor_argument(client, found.id)}")
    elif isinstance(found, Job):
        job = found
    else:
        raise CommandError(f"{found.id} has no result. Give a job or a tensor.")
    if line := stale_line(client, job):
        warn(line)
    return job


def axes_of(tensor: Tensor) -> list["Axis"]:
    from wedge_formats import Axis

    return [
        Axis(own.name, own.size, None if own.labels is None else tuple(own.labels), targets=bool(own.targets))
        for own in tensor.info.axes
    ]
