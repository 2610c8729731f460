"""`wedge plan` and `wedge observe`."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Annotated

import typer

from wedge_cli._use import options
from wedge_cli._use.errors import CommandError
from wedge_cli._use.lookup import find, result_of
from wedge_cli._use.options import names, numbers
from wedge_cli._use.output import batch_lines, shape_text, show
from wedge_cli._use.reading import ReadingFlags, reads_file
from wedge_cli._use.wording import as_flags, options_as_flags
from wedge_client import Client, InvalidInputError, Plan, Tensor, WedgeError

# A round of a search, as in `Client.optimize`.
_SEARCH_CELLS = 5


def plan(
    tensor: Annotated[
        str | None, typer.Argument(help="A tensor's name or id. Without one, --shape or --axis creates it.")
    ] = None,
    shape: Annotated[str | None, typer.Option(help="The lengths of a new tensor's axes: 100,80,60.")] = None,
    axis: Annotated[
        list[str] | None,
        typer.Option(help=f"One axis of a new tensor: hour=24, or ligand=XPhos,SPhos. Repeat it. {options.QUOTING}"),
    ] = None,
    name: Annotated[str | None, typer.Option(help="The name of a new tensor.")] = None,
    symmetric: options.Symmetric = False,
    coordinates: options.Coordinates = None,
    continuous: options.Continuous = None,
    features: options.Features = None,
    forbid: options.Forbid = None,
    budget: Annotated[
        int | None, typer.Option(help="The most cells to measure. From --rank alone, it is recommended. For --goal, 5.")
    ] = None,
    rank: options.Rank = None,
    noisy: Annotated[bool, typer.Option("--noisy", help="The values will be noisy.")] = False,
    design: Annotated[
        str | None, typer.Option(help="wedge, fiber, uniform, adaptive, optimize or bernoulli.", show_default="auto")
    ] = None,
    job: Annotated[str | None, typer.Option(help="Plan adaptively, from this job's result.")] = None,
    goal: Annotated[
        str | None, typer.Option(help="max or min: search for the best cell. The tensor is solved first if need be.")
    ] = None,
    same: Annotated[
        list[str] | None, typer.Option(help="An axis on which all cells share one index, as on one plate. Repeat it.")
    ] = None,
    avoid_pending: Annotated[
        bool, typer.Option("--avoid-pending", help="Leave out the cells of other plans that have no answer yet.")
    ] = False,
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
        raise CommandError("Give one of a tensor's name or id, --shape and --axis.")
    if goal not in (None, "max", "min"):
        raise CommandError(f"--goal must be max or min, not {goal!r}.")
    with options_as_flags(), ExitStack() as stack:
        guide = result_of(find(client, job)) if job else None
        if shape or axis:
            with _quoting_hint():
                lengths = numbers("--shape", shape) if shape else _axes(axis or [])
                target = client.create_tensor(lengths, symmetric=symmetric, name=name)
            stack.enter_context(_setting_up(target, coordinates, features, continuous, forbid))
        else:
            _refuse_knowledge(coordinates, features, continuous, forbid)
            target = client.tensor(guide.info.tensor_id if guide and not tensor else tensor or "")
        design = design or ("optimize" if goal else "adaptive" if guide else None)
        if design in ("optimize", "adaptive") and guide is None and target.info.observed:
            guide = result_of(target, refresh=True, seed=seed)
        budget = _SEARCH_CELLS if goal and budget is None else budget
        request = {"budget": budget, "rank": rank, "noisy": noisy, "width": width, "p": p, "q": q, "seed": seed}
        made = target.plan(
            design=design,
            goal=goal,
            job_id=guide and guide.id,
            modes=modes and numbers("--modes", modes),
            same=same and [own for text in same for own in names(text)],
            avoid_pending=avoid_pending or None,
            **request,
        )
    if output:
        made.save(output)
    info = made.info
    show(
        as_json,
        info.to_dict(),
        f"Tensor: {target.id} ({shape_text(target.shape)})",
        *_cut_labels(axis or []),
        f"Plan: {made.id} ({info.entry_count:,} cells, design {info.design})",
        as_flags(info.reason),
        f"Open plans have {info.pending_count:,} of these cells too. --avoid-pending leaves those out."
        if info.pending_count
        else "",
        _next_step(target, made, output),
    )


@reads_file
def observe(
    arguments: Annotated[
        list[str], typer.Argument(metavar="[TENSOR] FILE", help="Without a tensor's name or id, the file creates one.")
    ],
    reading: ReadingFlags,
    axes: Annotated[str | None, typer.Option(help="The table's axis columns: site,day,hour.")] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="These values supersede earlier ones for their cells.")
    ] = False,
    name: Annotated[str | None, typer.Option(help="The name of a new tensor.", show_default="the file's")] = None,
    symmetric: options.Symmetric = False,
    coordinates: options.Coordinates = None,
    continuous: options.Continuous = None,
    features: options.Features = None,
    forbid: options.Forbid = None,
    format: options.Format = None,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """Send the values in a file, or create a tensor from a table or an array."""
    if len(arguments) > 2:
        raise CommandError("Give a tensor and a file, or a table and its --axes.")
    client, file, columns = Client(url, key=key), Path(arguments[-1]), names(axes) if axes else None
    with options_as_flags(), _quoting_hint():
        if len(arguments) == 2:
            _refuse_knowledge(coordinates, features, continuous, forbid)
            target = client.tensor(arguments[0])
            batch = target.upload(file, format=format, axis_columns=columns, replace=replace or None, **reading)
            target = client.tensor(target.id) if reading.get("add_labels") else target
        else:
            if replace or reading.pop("add_labels", False):
                raise CommandError("--replace and --add-labels change a tensor. Give its name or id before the file.")
            new = {"value": reading.pop("value_column", "value"), "name": name or file.name, "symmetric": symmetric}
            target = client.import_table(file, axes=columns, format=format, **new, **reading)
            with _setting_up(target, coordinates, features, continuous, forbid):
                batch = next(target.batches())
    heading = f"Tensor: {target.id} ({shape_text(target.shape)})", f"Batch: {batch.id}"
    show(as_json, batch.to_dict(), *heading, *batch_lines(batch), f"Next: wedge solve {target.id}")


@contextmanager
def _setting_up(tensor: Tensor, *knowledge: list[str] | None) -> Iterator[None]:
    """Store what is known about a new tensor. A command that is refused leaves no tensor behind."""
    try:
        if any(knowledge):
            from wedge_cli._use.change import tell

            tell(tensor, *knowledge)
        yield
    except Exception:
        with suppress(WedgeError):
            tensor.delete()
        raise


def _refuse_knowledge(*knowledge: list[str] | None) -> None:
    if any(knowledge):
        raise CommandError(
            "--coordinates, --continuous, --features and --forbid go with a new tensor. For this one, use "
            "`wedge describe`, `wedge add-labels` or `wedge forbid`."
        )


@contextmanager
def _quoting_hint() -> Iterator[None]:
    """A label that was cut at its comma shows as a repeated number, or later as an unknown label."""
    try:
        yield
    except InvalidInputError as error:
        if re.search(r"'[^']*,[^']*' is not a label|labels: .* is at both", str(error)):
            raise InvalidInputError(f"{error} In --axis, a{options.QUOTING[1:]}") from None
        raise


def _next_step(tensor: Tensor, made: Plan, output: Path | None) -> str:
    if not made.info.entry_count:
        return ""
    if output:
        return f"Fill in {output}, then: wedge observe {tensor.id} {output}"
    return f"Next: wedge export {made.id} -o plan.csv"


def _axes(given: list[str]) -> dict[str, int | list[str]]:
    axes: dict[str, int | list[str]] = {}
    for text in given:
        name, _, rest = text.partition("=")
        if not rest or name in axes:
            raise CommandError(f"--axis takes NAME=LENGTH or NAME=LABEL,LABEL with a new name each time, not {text!r}.")
        axes[name] = int(rest) if rest.isdecimal() else names(rest)
    return axes


def _cut_labels(given: list[str]) -> Iterator[str]:
    """Notes on names such as 1,4-dioxane or N,N-dimethylformamide that were not quoted."""
    for text in given:
        if found := re.search(r"[=,](\w'?,\w'?-[^\W\d][^,]*)", re.sub(r'"[^"]*"', '""', text)):
            yield f"{found[1]!r} was read as two labels. {options.QUOTING}"
