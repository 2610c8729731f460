"""`wedge complete`: from a file with gaps to one without, in this process."""

from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Annotated, cast

import typer

from wedge_cli._use import options, purpose
from wedge_cli._use.compiling import announcing_compilation
from wedge_cli._use.errors import CommandError
from wedge_cli._use.output import batch_lines, progress_bar, result_lines, shape_text, show
from wedge_cli._use.reading import Axes, Files, ReadingFlags, reads_new_tensor
from wedge_cli._use.wording import options_as_flags

if TYPE_CHECKING:
    from wedge_client.generated.models import Batch

_TABLES = (".csv", ".tsv", ".xlsx", ".parquet")
_OUTPUTS = (*_TABLES, ".npy", ".npz")


@reads_new_tensor
def complete(
    files: Files,
    output: Annotated[Path, typer.Option("--output", "-o", help="Gets a row for every combination of labels.")],
    reading: ReadingFlags,
    axes: Axes = None,
    keep_layout: Annotated[
        bool,
        typer.Option("--keep-layout", help="Write a wide table or plate maps back as such. xlsx marks filled cells."),
    ] = False,
    report: options.Report = None,
    level: Annotated[float, typer.Option(help="The probability that an interval holds a new measurement.")] = 0.9,
    method: options.Method = "auto",
    rank: options.Rank = None,
    nonnegative: options.Nonnegative = False,
    loss: options.Loss = "squared",
    bounds: options.Bounds = None,
    scale: options.Scale = None,
    units_axis: options.UnitsAxis = None,
    coordinates: options.Coordinates = None,
    continuous: options.Continuous = None,
    features: options.Features = None,
    forbid: options.Forbid = None,
    symmetric: options.Symmetric = False,
    seed: options.Seed = None,
    format: options.Format = None,
    as_json: options.AsJson = False,
) -> None:
    """Fill in a file's missing cells. Measured cells keep their values."""
    _check_outputs(files, output, report, keep_layout)
    if not 0 < level < 1:
        raise CommandError(f"--level must lie between 0 and 1, such as 0.9, not {level}.")
    if method == "subspace":
        raise CommandError("The method subspace predicts no cells. Give another --method.")
    request = {"method": method, "rank": rank, "nonnegative": nonnegative, "loss": loss}
    job = request | {"bounds": purpose.bounds(bounds), "scale": purpose.scale(scale) or "linear"}
    with options_as_flags(), progress_bar("reading") as tell:
        from wedge_cli._use.filling import Gapped  # loads Polars, which the help does not need

        gapped = Gapped.read(files, format, None if axes is None else options.names(axes), symmetric, reading)
        gapped = gapped.knowing(coordinates, features, continuous, forbid)
        gapped.check_room(output)
        with announcing_compilation():
            filled = gapped.fill(job, units_axis, seed, tell)
        tell("writing", None)
        count = filled.write(output, level, keep_layout)
        if report:
            filled.write_report(report)
    batch, result = gapped.batch(), filled.result.summary() | {"seconds": filled.seconds}
    fields = {"output": str(output), "shape": gapped.shape, "batch": batch, "result": result}
    show(
        as_json,
        fields | ({"report": str(report)} if report else {}),
        *batch_lines(cast("Batch", SimpleNamespace(**batch))),
        *result_lines(result, filled.rmse_by_label(), job["scale"]),
        f"Wrote {'' if count is None else f'{count:,} of the '}{shape_text(gapped.shape)} cells to {output}",
        "Its indices count from 0." if batch["index_base"] and output.suffix.lower() in _TABLES else "",
        f"Wrote the report to {report}" if report else "",
    )


def _check_outputs(files: list[Path], output: Path, report: Path | None, keep_layout: bool) -> None:
    """Refuse now what would otherwise fail after the work."""
    endings = _TABLES if keep_layout else _OUTPUTS
    if output.suffix.lower() not in endings:
        raise CommandError(f"The output's name must end in one of {', '.join(endings)}.")
    if report and report.resolve() == output.resolve():
        raise CommandError("The report would overwrite the output. Give it another name.")
    for path in filter(None, (output, report)):
        if not path.absolute().parent.is_dir():
            raise CommandError(f"The folder {path.parent} does not exist.")
        if path.is_dir():
            raise CommandError(f"{path} is a folder. Give the name of a file.")
        if path.exists() and any(map(path.samefile, files)):
            raise CommandError("The output would overwrite the measurements. Give it another name.")
