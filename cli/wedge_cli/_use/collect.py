"""`wedge plan` and `wedge observe`."""

from pathlib import Path
from typing import Annotated

import typer

from wedge_cli._use import options
from wedge_cli._use.options import names, numbers
from wedge_cli._use.output import batch_lines, shape_text, show
from wedge_cli._use.wording import options_as_flags
from wedge_client import Client, InvalidInputError, Tensor, WedgeError


def plan(
    tensor: Annotated[
        str | None, typer.Argument(help="A tensor's id. Without one, --shape or --axis creates it.")
    ] = None,
    shape: Annotated[str | None, typer.Option(help="The lengths of a new tensor's axes: 100,80,60.")] = None,
    axis: Annotated[
        list[str] | None, typer.Option(help="One axis of a new tensor: hour=24, or ligand=XPhos,SPhos. Repeat it.")
    ] = None,
    name: Annotated[str | None, typer.Option(help="The name of a new tensor.")] = None,
    symmetric: options.Symmetric = False,
    budget: Annotated[
        int | None, typer.Option(help="The most cells to measure. From --rank alone, it is recommended.")
    ] = None,
    rank: options.Rank = None,
    noisy: Annotated[bool, typer.Option("--noisy", help="The values will be noisy.")] = False,
    design: Annotated[
        str | None, typer.Option(help="wedge, fiber, uniform, adaptive or bernoulli.", show_default="auto")
    ] = None,
    job: Annotated[str | None, typer.Option(help="Plan adaptively, from this job's result.")] = None,
    width: Annotated[int | None, typer.Option(help="For wedge: the rows in a bundle.")] = None,
    modes: Annotated[str | None, typer.Option(help="The unfoldings to draw wedges from: 0,2.")] = None,
    p: Annotated[float | None, typer.Option(help="For bernoulli: the probability of each wedge.")] = None,
    q: Annotated[float | None, typer.Option(help="For bernoulli: the probability of each single cell.")] = None,
    seed: options.Seed = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the worksheet: csv, xlsx, parquet, npz.")
    ] = None,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """Choose cells to measure, and write them as a worksheet."""
    client = Client(url, key=key)
    if [tensor, shape, axis].count(None) < 2 or not (tensor or shape or axis or job):
        raise InvalidInputError("Give one of a tensor's id, --shape and --axis.")
    if shape or axis:
        target = client.create_tensor(
            numbers("--shape", shape) if shape else _axes(axis or []), symmetric=symmetric, name=name
        )
    else:
        target = client.tensor(tensor or client.job(job or "").info.tensor_id)
    request = {
        "budget": budget,
        "rank": rank,
        "noisy": noisy,
        "width": width,
        "p": p,
        "q": q,
        "seed": seed,
        "job_id": job,
    }
    try:
        made = target.plan(design=design or (job and "adaptive"), modes=modes and numbers("--modes", modes), **request)
    except WedgeError:
        if shape or axis:
            target.delete()
        raise
    if output:
        made.save(output)
    show(
        as_json,
        made.info.to_dict(),
        f"Tensor: {target.id} ({shape_text(target.shape)})",
        f"Plan: {made.id} ({made.info.entry_count:,} cells, design {made.info.design})",
        made.info.reason,
        f"Fill in {output}, then: wedge observe {target.id} {output}"
        if output
        else f"Next: wedge export {made.id} -o plan.csv",
    )


def observe(
    arguments: Annotated[
        list[str], typer.Argument(metavar="[TENSOR] FILE", help="Without a tensor's id, --axes creates one.")
    ],
    axes: Annotated[str | None, typer.Option(help="The table's axis columns: site,day,hour.")] = None,
    name: Annotated[str | None, typer.Option(help="The name of a new tensor.", show_default="the file's")] = None,
    symmetric: options.Symmetric = False,
    format: options.Format = None,
    value: options.Value = None,
    labels: options.Labels = None,
    index_base: options.IndexBase = None,
    missing: options.Missing = None,
    empty_cells: options.EmptyCells = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
    sheet: options.Sheet = None,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """Send the values in a file, or create a tensor from a table."""
    if len(arguments) > 2 or (len(arguments) == 1 and axes is None):
        raise InvalidInputError("Give a tensor's id and a file, or a table and its --axes.")
    client, file = Client(url, key=key), Path(arguments[-1])
    reading = {"format": format, "labels": labels, "index_base": index_base, "missing": missing, "sheet": sheet}
    reading |= {"empty_cells": empty_cells, "encoding": encoding, "decimal": decimal, "date_order": date_order}
    with options_as_flags():
        if len(arguments) == 2:
            target: Tensor = client.tensor(arguments[0])
            batch = target.upload(file, axis_columns=axes and names(axes), value_column=value, **reading)  # type: ignore[arg-type]
        else:
            new = {"name": name or file.name, "symmetric": symmetric} | reading
            target = client.import_table(file, axes=names(axes or ""), value=value or "value", **new)  # type: ignore[arg-type]
            batch = next(target.batches())
    heading = f"Tensor: {target.id} ({shape_text(target.shape)})", f"Batch: {batch.id}"
    show(as_json, batch.to_dict(), *heading, *batch_lines(batch), f"Next: wedge solve {target.id}")


def _axes(given: list[str]) -> dict[str, int | list[str]]:
    axes: dict[str, int | list[str]] = {}
    for text in given:
        name, _, rest = text.partition("=")
        if not rest or name in axes:
            raise InvalidInputError(
                f"--axis takes NAME=LENGTH or NAME=LABEL,LABEL with a new name each time, not {text!r}."
            )
        axes[name] = int(rest) if rest.isdecimal() else names(rest)
    return axes
