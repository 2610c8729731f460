"""`wedge batches`, `wedge withdraw`, `wedge cancel` and `wedge delete`."""

import sys
from typing import Annotated

import typer

from wedge_cli._use import options
from wedge_cli._use.errors import CommandError
from wedge_cli._use.lookup import find
from wedge_cli._use.output import printable, show, table_lines
from wedge_client import Client, Tensor
from wedge_client.generated.models import Batch

Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask before measurements are deleted.")]


def batches(
    tensor: options.TensorId, as_json: options.AsJson = False, url: options.Url = None, key: options.Key = None
) -> None:
    """List a tensor's batches of observations, newest first."""
    found = list(Client(url, key=key).tensor(tensor).batches())
    header = "batch", "stored (UTC)", "values", "unmeasurable", ""
    rows = [
        (own.id, f"{own.created_at:%Y-%m-%d %H:%M:%S}", own.count, own.unmeasurable_count, "replaces" * own.replace)
        for own in found
    ]
    lines = table_lines(header, rows) if found else ["The tensor has no batch."]
    show(as_json, {"batches": [own.to_dict() for own in found]}, *lines)


def withdraw(
    batch: Annotated[str, typer.Argument(help="An id that `wedge batches` lists.")],
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """Delete one batch of observations. Values that it replaced count again."""
    client = Client(url, key=key)
    found = client.batch(batch)
    client.delete_batch(found.id)
    show(as_json, found.to_dict(), f"Withdrew {found.id}, with {found.count:,} values.")


def cancel(
    job: Annotated[str, typer.Argument(help="A job's id, or a tensor's name or id for all its open jobs.")],
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """Stop a job that is queued or running."""
    client = Client(url, key=key)
    found = find(client, job)
    if isinstance(found, Tensor):
        jobs = [own for own in found.jobs() if own.info.state in ("queued", "running")]
    else:
        jobs = [client.job(job)]
    for own in jobs:
        own.cancel()
    lines = [f"{own.id}  State: {own.info.state}" for own in jobs] or ["The tensor has no open job."]
    show(as_json, {"jobs": [own.info.to_dict() for own in jobs]}, *lines)


def delete(
    id: Annotated[str, typer.Argument(help="A job's, plan's, batch's or tensor's id, or a tensor's name.")],
    yes: Yes = False,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """Delete a job, a plan, which frees its cells, a batch, or a tensor with all that it has."""
    client = Client(url, key=key)
    found = find(client, id)
    if isinstance(found, Tensor):
        _confirm(client, found, id, yes)
    if isinstance(found, Batch):
        client.delete_batch(found.id)
    else:
        found.delete()
    show(as_json, {"id": found.id}, f"Deleted {found.id}")


def _confirm(client: Client, tensor: Tensor, given: str, yes: bool) -> None:
    if given != tensor.id and len(ids := [own.id for own in client.tensors() if own.name == given]) > 1:
        raise CommandError(f"{len(ids)} tensors have this name. Give an id: {', '.join(ids[:5])}.")
    if yes or not tensor.info.observed:
        return
    warning = f"{printable(given)} has {tensor.info.observed:,} measured cells, which cannot be brought back."
    if not sys.stdin.isatty():
        raise CommandError(f"{warning} Give --yes to delete it.")
    typer.confirm(f"{warning} Delete it?", abort=True, err=True)
