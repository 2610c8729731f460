"""`wedge complete`: from a table with gaps to one without."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wedge_cli._operate import temporary_service
from wedge_cli._use import options
from wedge_cli._use.options import names
from wedge_cli._use.output import batch_lines, job_lines, shape_text, show
from wedge_cli._use.wording import options_as_flags
from wedge_client import Client, InvalidInputError

_OUTPUTS = (".csv", ".tsv", ".xlsx", ".parquet", ".npy", ".npz")


def complete(
    table: Annotated[
        Path, typer.Argument(exists=True, dir_okay=False, help="A long table: csv, tsv, xlsx or parquet.")
    ],
    axes: Annotated[str, typer.Option(help="The axis columns: site,day,hour.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="Gets a row for every combination of labels.")],
    value: options.Value = None,
    level: Annotated[float, typer.Option(help="The probability that an interval holds a new measurement.")] = 0.9,
    rank: options.Rank = None,
    nonnegative: options.Nonnegative = False,
    loss: options.Loss = "squared",
    symmetric: options.Symmetric = False,
    seed: options.Seed = None,
    format: options.Format = None,
    missing: options.Missing = None,
    empty_cells: options.EmptyCells = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
    sheet: options.Sheet = None,
    as_json: options.AsJson = False,
) -> None:
    """Fill in a table's missing cells. Measured cells keep their values."""
    _check_output(table, output, level)
    reading: dict[str, Any] = {"missing": missing, "empty_cells": empty_cells, "encoding": encoding, "sheet": sheet}
    reading |= {"decimal": decimal, "date_order": date_order, "symmetric": symmetric}
    column = value or "value"
    with temporary_service() as url, Client(url) as client, options_as_flags():
        tensor = client.import_table(table, axes=names(axes), value=column, format=format, **reading)
        batch = next(tensor.batches())
        job = tensor.solve(rank=rank, nonnegative=nonnegative, loss=loss, seed=seed)
        job.save_predictions(
            output, level=None if output.suffix.lower() == ".npy" else level, fill=True, value_column=column
        )
    fields = {"output": str(output), "shape": tensor.shape, "batch": batch.to_dict(), "result": job.result.to_dict()}
    show(as_json, fields, *batch_lines(batch), *job_lines(job), f"Wrote {shape_text(tensor.shape)} cells to {output}")


def _check_output(table: Path, output: Path, level: float) -> None:
    """Refuse now what would otherwise fail after the work."""
    if output.suffix.lower() not in _OUTPUTS:
        raise InvalidInputError(f"The output's name must end in one of {', '.join(_OUTPUTS)}.")
    if not output.absolute().parent.is_dir():
        raise InvalidInputError(f"The folder {output.parent} does not exist.")
    if output.exists() and output.samefile(table):
        raise InvalidInputError("The output would overwrite the measurements. Give it another name.")
    if not 0 < level < 1:
        raise InvalidInputError(f"--level must lie between 0 and 1, such as 0.9, not {level}.")
