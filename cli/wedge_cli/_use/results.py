"""`wedge solve`, `wedge predict` and `wedge export`."""

import tempfile
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from wedge_cli._use import options, purpose, worksheets
from wedge_cli._use.errors import CommandError
from wedge_cli._use.lookup import find, result_of
from wedge_cli._use.options import names, numbers, selection
from wedge_cli._use.output import job_lines, show, stale_line
from wedge_cli._use.reading import ReadingFlags, reads_cells
from wedge_cli._use.wording import options_as_flags
from wedge_client import Client, Plan, Tensor


def solve(
    tensor: options.TensorId,
    method: options.Method = "auto",
    rank: options.Rank = None,
    nonnegative: options.Nonnegative = False,
    loss: options.Loss = "squared",
    bounds: options.Bounds = None,
    scale: options.Scale = None,
    units_axis: options.UnitsAxis = None,
    start: Annotated[str | None, typer.Option(help="An earlier job to start from.")] = None,
    mode: Annotated[int | None, typer.Option(help="For subspace: the unfolding.")] = None,
    variant: Annotated[str | None, typer.Option(help="robust, or paper with --plan.")] = None,
    plan: Annotated[str | None, typer.Option(help="The bernoulli plan that was measured.")] = None,
    seed: options.Seed = None,
    wait: Annotated[bool, typer.Option(help="Wait for the result. Ctrl-C leaves the job running.")] = True,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """Complete a tensor from its observations."""
    request = {"method": method, "rank": rank, "nonnegative": nonnegative, "loss": loss, "seed": seed, "mode": mode}
    known = {"bounds": purpose.bounds(bounds), "scale": purpose.scale(scale)}
    client = Client(url, key=key)
    target = client.tensor(tensor)
    is_number = units_axis and units_axis.isdecimal() and all(axis.name != units_axis for axis in target.info.axes)
    units = int(units_axis) if units_axis and is_number else units_axis
    with options_as_flags():
        job = target.submit(variant=variant, plan_id=plan, start_job_id=start, units_axis=units, **request, **known)
    if not as_json:
        show(False, {}, f"Job: {job.id}", f"Report: {job.report_url}")
    if wait:
        with options_as_flags():
            job.wait()
    show(as_json, job.info.to_dict(), *job_lines(job), stale_line(client, job))


@reads_cells
def predict(
    job: options.JobId,
    reading: ReadingFlags,
    file: Annotated[
        Path | None, typer.Argument(help="A table or npz file of cells. Or give --cell, --point, --at or --select.")
    ] = None,
    cell: Annotated[list[str] | None, typer.Option(help="One cell's indices: 3,0,7. Repeat it for several.")] = None,
    point: Annotated[
        list[str] | None,
        typer.Option(help="One point, with a coordinate on each continuous axis and an index on the others: 0.07,2."),
    ] = None,
    at: options.At = None,
    select: options.Select = None,
    level: options.Level = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Where to write.", show_default="CSV on standard output")
    ] = None,
    axes: Annotated[
        str | None, typer.Option(help="The file's axis columns, if they are not named like the axes.")
    ] = None,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """Predict the cells of a file, single cells or points, or a block."""
    if [bool(file), bool(cell), bool(point), bool(at or select)].count(True) != 1:
        raise CommandError(
            "Give one of a file, --cell, --point, and --at or --select. `wedge export` writes every cell."
        )
    client = Client(url, key=key)
    found = result_of(client, find(client, job))
    with tempfile.TemporaryDirectory() as scratch, options_as_flags():
        path = output or Path(scratch, "predictions.parquet" if as_json else "predictions.csv")
        if cell:
            cells = [numbers("--cell", text) for text in cell]
            if len(set(map(len, cells))) > 1:
                raise CommandError("Every --cell needs one index for each axis.")
            np.savez(file := Path(scratch, "cells.npz"), indices=cells)
        if point:
            points = [options.point(text) for text in point]
            if len(set(map(len, points))) > 1:
                raise CommandError("Every --point needs one number for each axis.")
            np.savez(file := Path(scratch, "points.npz"), points=points)
        if file:
            found.predict_file(file, path, format=None, level=level, axis_columns=axes and names(axes), **reading)
        else:
            by_label = reading.get("labels", True)
            found.save_predictions(path, at=at, select=selection(select), level=level, labels=by_label)
        if output:
            show(as_json, {"job_id": found.id, "output": str(output)}, f"Wrote {output}")
        elif as_json:
            import polars

            show(True, {"job_id": found.id, "predictions": polars.read_parquet(path).to_dicts()})
        else:
            typer.echo(path.read_text(encoding="utf-8-sig"), nl=False)


def export(
    id: Annotated[
        str,
        typer.Argument(
            help="A job for its predictions, a plan for its worksheet, or a tensor for its observations. "
            "With options that only a job has, a tensor stands for its latest result."
        ),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write. NAME.html gets the report.")],
    format: options.Format = None,
    model: Annotated[
        bool, typer.Option("--model", help="A job's model, as npz or ktensor, not its predictions.")
    ] = False,
    at: options.At = None,
    select: options.Select = None,
    level: options.Level = None,
    fill: Annotated[bool, typer.Option("--fill", help="Measured cells keep their measured values.")] = False,
    indices: options.Indices = False,
    target: Annotated[str | None, typer.Option(help="With --model: only this target's.")] = None,
    plate: worksheets.Plate = None,
    replicates: worksheets.Replicates = None,
    control: worksheets.Control = None,
    control_replicates: worksheets.ControlReplicates = None,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """Write predictions, a model, a report, a worksheet or observations to a file."""
    kind = format or output.suffix.lower().lstrip(".")
    model, report, block = model or kind == "ktensor", kind in ("html", "htm"), bool(at or select or level or fill)
    if block and (model or report):
        raise CommandError("--at, --select, --level and --fill go only with a job's predictions.")
    if target and not model:
        raise CommandError("--target goes with --model. For one target's predictions, give --select AXIS=TARGET.")
    client, worksheet = Client(url, key=key), worksheets.WorksheetFlags(plate, replicates, control, control_replicates)
    with options_as_flags():
        found = find(client, id)
        if worksheet.are_given and not isinstance(found, Plan):
            raise CommandError("--plate, --replicates and --control go only with a plan.")
        if model:
            result_of(client, found).save_model(output, format=format, target=target)
        elif report:
            result_of(client, found).save_report(output)
        elif isinstance(found, Plan) and not block:
            worksheet.save(client, found, output, format=format, labels=not indices)
        elif isinstance(found, Tensor) and not block:
            found.save_observations(output, format=format, labels=not indices)
        else:
            result_of(client, found).save_predictions(
                output, format=format, at=at, select=selection(select), level=level, fill=fill, labels=not indices
            )
    show(as_json, {"id": id, "output": str(output)}, f"Wrote {output}")
