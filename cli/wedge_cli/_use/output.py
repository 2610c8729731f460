"""What the commands print: words for people, or JSON for scripts."""

import json
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import typer

from wedge_cli._use.wording import as_flags

if TYPE_CHECKING:
    from wedge_client import Client, Job, Plan, Tensor
    from wedge_client.generated.models import Batch

# Indices of a units axis whose errors are printed. `--json` has the others.
_LISTED_ERRORS = 10
# The same for places in a file whose numbers were left out.
_LISTED_PLACES = 5


def show(as_json: bool, fields: dict[str, Any], *lines: str) -> None:
    if as_json:
        typer.echo(json.dumps(fields))
    else:
        typer.echo("\n".join(printable(line) for line in lines if line))


def warn(text: str) -> None:
    """On standard error, which keeps it out of JSON and CSV."""
    typer.echo(printable(text), err=True)


def table_lines(header: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    texts = [[printable(str(cell)) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in texts]


def printable(text: str) -> str:
    """A user's text cannot steer the terminal."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def shape_text(shape: list[int] | tuple[int, ...]) -> str:
    return " × ".join(f"{length:,}" for length in shape)


def plan_size(plan: "Plan", tensor: "Tensor") -> str:
    """In experiments, if the plan has every target of each."""
    narrowed = [name for field in ("only", "without") for name in plan.info.to_dict().get(field) or ()]
    targets = next((axis.size for axis in tensor.info.axes if axis.targets and axis.name not in narrowed), None)
    return _counted(plan.info.entry_count // (targets or 1), "experiment" if targets else "cell")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _cells_have(count: int) -> str:
    return "1 cell has" if count == 1 else f"{count:,} cells have"


def tensor_argument(client: "Client", tensor_id: str) -> str:
    """For a command to copy: the tensor's name if that finds it, since a newer tensor may have the same."""
    name = client.tensor(tensor_id).info.name
    if name and name.isprintable() and not name.startswith("-") and client.tensor(name).id == tensor_id:
        return shlex.quote(name)
    return tensor_id


def left_out_line(count: int) -> str:
    return f"The rules leave {_counted(count, 'measured value')} out of the fit." if count else ""


def batch_lines(batch: "Batch") -> list[str]:
    sentences = [f"Stored {_counted(batch.count, 'value')}."]
    if batch.unmeasurable_count:
        sentences.append(f"{_counted(batch.unmeasurable_count, 'cell')} could not be measured.")
    if batch.empty_rows:
        sentences.append(f"{_cells_have(batch.empty_rows)} no value yet.")
    if batch.index_base is not None:
        sentences.append(f"Indices were read as counting from {batch.index_base}.")
    left_out = [own if isinstance(own, dict) else own.to_dict() for own in batch.left_out or ()]
    return [" ".join(sentences), *account_lines(batch.notes, left_out, batch.repeated or 0)]


def account_lines(
    notes: Sequence[str], left_out: Sequence[Mapping[str, Any]], repeated: int, *, every_place: bool = False
) -> list[str]:
    """What became of a file's numbers."""
    lines = []
    if repeated and not any(note.startswith("Values are repeated") for note in notes):
        lines.append(f"{_cells_have(repeated)} several values.")
    shown = left_out if every_place else left_out[:_LISTED_PLACES]
    for own in shown:
        numbers = _counted(own["numbers"], "number")
        lines.append(f"Left out {numbers}, {own['place']}: {own['reason'].removesuffix('.')}.")
    if rest := sum(own["numbers"] for own in left_out[len(shown) :]):
        lines.append(f"Left out {rest:,} more. `wedge inspect` and --json list them all.")
    return list(map(as_flags, [*notes, *lines]))


def job_lines(job: "Job") -> list[str]:
    info = job.info
    if info.state != "succeeded":
        progress = f"{info.progress.stage}, {info.progress.fraction:.0%}" if info.state == "running" else ""
        return [f"State: {info.state}", info.error or progress]
    options = info.options.to_dict()
    scale = options.get("scale_by_target") or options.get("scale")
    return result_lines(job.result.to_dict(), job.rmse_by_label(), scale)


def is_stale(job: "Job") -> bool:
    return bool(job.info.stale) and job.info.state == "succeeded"


def stale_line(client: "Client", job: "Job") -> str:
    if not is_stale(job):
        return ""
    tensor = tensor_argument(client, job.info.tensor_id)
    return f"This result is out of date: the tensor has changed since. Run: wedge solve {tensor}"


def axis_lines(tensor: "Tensor") -> list[str]:
    """The axes' lengths, and then the axes that have coordinates or features, or are continuous."""
    axes = tensor.info.to_dict()["axes"]
    lines = ["Axes: " + ", ".join(f"{axis['name']} ({axis['size']:,})" for axis in axes)]
    for kind in ("coordinates", "features"):
        if having := [axis["name"] for axis in axes if axis.get(kind)]:
            lines.append(f"With {kind}: {', '.join(having)}")
    if continuous := [axis["name"] for axis in axes if axis.get("continuous")]:
        lines.append(f"Continuous: {', '.join(continuous)}")
    if tensor.info.value_name:
        lines.append(f"Values: {tensor.info.value_name}")
    for axis in axes:
        if axis.get("targets"):
            lines.append(f"Targets: {', '.join(axis['labels'] or map(str, range(axis['size'])))}")
    return lines


def rule_lines(tensor: "Tensor") -> list[str]:
    """Each rule as `wedge forbid` takes it."""

    def listed(labels: Sequence[object]) -> str:
        return ",".join(
            '"' + text.replace('"', '""') + '"' if {*text} & {*',"='} else text for text in map(str, labels)
        )

    return [
        "Forbidden: " + ",".join(f"{name}={listed(own)}" for name, own in rule.items()) for rule in tensor.forbidden
    ]


def result_lines(
    result: Mapping[str, Any], rmse_by_label: Mapping[str | int, float | None], scale: object
) -> list[str]:
    """`result` and `scale` are as in the API. On a log scale the error is a factor, which the advice gives."""

    def is_linear(target: object = None) -> bool:
        return bool((scale.get(target) if isinstance(scale, Mapping) else scale) != "log")

    error = "" if result["estimated_error"] is None else f", estimated error {result['estimated_error']:.3g}"
    how = "{method}, rank {rank}, {seconds:.1f} s".format_map(result)
    lines = [f"Verdict: {result['verdict'] or 'none'}{error} ({how})"]
    if (rmse := result.get("rmse")) is not None and is_linear():
        lines.append(f"Error in the values' units (RMSE): {rmse:.3g}")
    if errors := [
        f"{label} {error:.3g}" for label, error in rmse_by_label.items() if error is not None and is_linear(label)
    ]:
        more = f", and {len(errors) - _LISTED_ERRORS:,} more" if len(errors) > _LISTED_ERRORS else ""
        lines.append(f"In each one's own units: {', '.join(errors[:_LISTED_ERRORS])}{more}")
    lines += [_target_line(target, is_linear(target["name"])) for target in result.get("targets") or ()]
    if groups := result.get("groups"):
        lines.append(f"Groups: {len({group['name'] for group in groups}):,}. Predictions are for a typical one.")
    if (noise := result.get("noise")) is not None:
        lines.append(f"Noise of one measurement, from replicates: {noise:.3g}")
    if (share := result.get("predictable")) is not None and share < 1:
        lines.append(f"Predictable: {min(share, 0.999):.1%} of the unmeasured cells")
    return [*lines, as_flags(result["advice"])]


def _target_line(target: Mapping[str, Any], is_linear: bool) -> str:
    errors = {"estimated error": target["estimated_error"], "RMSE": target["rmse"] if is_linear else None}
    stated = "".join(f", {name} {error:.3g}" for name, error in errors.items() if error is not None)
    return f"Target {target['name']}: {target['verdict'] or 'none'}{stated}"


@contextmanager
def progress_bar(stage: str = "starting") -> Iterator[Callable[[str, float | None], None]]:
    """Yields a function to call with the stage and its share done, if known. Only a terminal shows the bar."""
    if not sys.stderr.isatty():
        yield lambda stage, fraction: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(stage, total=None)
        yield lambda stage, fraction: bar.update(
            task, description=stage, completed=fraction, total=None if fraction is None else 1
        )
