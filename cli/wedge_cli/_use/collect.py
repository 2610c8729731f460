"""`wedge plan` and `wedge observe`."""

import re
import shlex
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from wedge_cli._use import options, purpose, worksheets
from wedge_cli._use.errors import CommandError
from wedge_cli._use.lookup import axes_of, find, result_of
from wedge_cli._use.options import names, numbers
from wedge_cli._use.output import batch_lines, plan_size, shape_text, show, tensor_argument
from wedge_cli._use.reading import ReadingFlags, reads_file, title_of
from wedge_cli._use.wording import as_flags, options_as_flags
from wedge_client import Axis, Client, InvalidInputError, NotFoundError, Plan, Tensor, WedgeError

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
    value: Annotated[
        str | None,
        typer.Option(help="What is measured in a new tensor: yield. Several become its targets: yield,cost."),
    ] = None,
    symmetric: options.Symmetric = False,
    coordinates: options.Coordinates = None,
    continuous: options.Continuous = None,
    features: options.Features = None,
    forbid: options.Forbid = None,
    budget: Annotated[
        int | None,
        typer.Option(help="The most experiments to run. From --rank alone, it is recommended. For --goal, 5."),
    ] = None,
    rank: options.Rank = None,
    noisy: Annotated[bool, typer.Option("--noisy", help="The values will be noisy.")] = False,
    design: Annotated[
        str | None, typer.Option(help="wedge, fiber, uniform, adaptive, optimize or bernoulli.", show_default="auto")
    ] = None,
    job: Annotated[str | None, typer.Option(help="Plan adaptively, from this job's result.")] = None,
    goal: Annotated[
        list[str] | None,
        typer.Option(
            help="Search for the best: max, min, or yield=max,cost=min. The tensor is solved first if need be.",
            rich_help_panel=purpose.PANEL,
        ),
    ] = None,
    require: purpose.Require = None,
    across: Annotated[
        str | None,
        typer.Option(help="Search for the settings whose mean over this axis is best.", rich_help_panel=purpose.PANEL),
    ] = None,
    only: purpose.Only = None,
    without: purpose.Without = None,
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
    plate: worksheets.Plate = None,
    replicates: worksheets.Replicates = None,
    control: worksheets.Control = None,
    control_replicates: worksheets.ControlReplicates = None,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """Choose cells to measure, and write them as a worksheet."""
    client = Client(url, key=key)
    if [tensor, shape, axis].count(None) < 2 or not (tensor or shape or axis or job):
        raise CommandError("Give one of a tensor's name or id, --shape and --axis.")
    if value and not (shape or axis):
        raise CommandError("--value goes with a new tensor. For this one, use `wedge describe --value`.")
    goals, required = purpose.goals(goal), purpose.requirements(require)
    if required and not isinstance(goals, dict):
        raise CommandError(f"--require needs a goal for a target, as in --goal {next(iter(required))}=max.")
    worksheet = worksheets.WorksheetFlags(plate, replicates, control, control_replicates)
    if worksheet.are_given and not output:
        raise CommandError("--plate, --replicates and --control shape the worksheet. Give --output too.")
    searches = bool(goals or across)
    with options_as_flags(), ExitStack() as stack:
        guide = result_of(client, find(client, job)) if job else None
        if shape or axis:
            with _quoting_hint():
                lengths = numbers("--shape", shape) if shape else _axes(axis or [])
                target = _create(client, lengths, names(value or ""), symmetric, name)
            stack.enter_context(_setting_up(target, coordinates, features, continuous, forbid))
        else:
            _refuse_knowledge(coordinates, features, continuous, forbid)
            target = client.tensor(guide.info.tensor_id if guide and not tensor else tensor or "")
        if isinstance(goals, dict) and not required and list(goals) == [target.info.value_name]:
            goals = next(iter(goals.values()))  # a plain goal that names the values
        labels = _chosen_labels(target, only, without)
        design = design or ("optimize" if searches else "adaptive" if guide else None)
        if design in ("optimize", "adaptive") and guide is None and target.info.observed:
            guide = result_of(client, target, refresh=True, seed=seed)
        budget = _SEARCH_CELLS if searches and budget is None else budget
        request = {"budget": budget, "rank": rank, "noisy": noisy, "width": width, "p": p, "q": q, "seed": seed}
        made = target.plan(
            design=design,
            goal=goals if isinstance(goals, str) else None,
            goals=goals if isinstance(goals, dict) else None,
            require=required,
            across=across,
            job_id=guide and guide.id,
            modes=modes and numbers("--modes", modes),
            same=same and [own for text in same for own in names(text)],
            avoid_pending=avoid_pending or None,
            **labels,
            **request,
        )
        if output:
            with _deleted_if_refused(made):
                worksheet.save(client, made, output)
    info = made.info
    show(
        as_json,
        info.to_dict(),
        f"Tensor: {target.id} ({shape_text(target.shape)})",
        *_cut_labels(axis or []),
        f"Plan: {made.id} ({plan_size(made, target)}, design {info.design})",
        as_flags(info.reason),
        f"Open plans have {info.pending_count:,} of these cells too. --avoid-pending leaves those out."
        if info.pending_count
        else "",
        _next_step(client, target, made, output),
    )


@reads_file
def observe(
    arguments: Annotated[
        list[str],
        typer.Argument(metavar="[TENSOR] FILE...", help="Without a tensor's name or id, the files create one."),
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
    """Send the values in files, or create a tensor from a table or an array."""
    client, columns = Client(url, key=key), names(axes) if axes else None
    with options_as_flags(), _quoting_hint():
        names_tensor = _starts_with_tensor(client, arguments, columns)
        files = list(map(Path, arguments[1:] if names_tensor else arguments))
        file = files if len(files) > 1 else files[0]
        if names_tensor:
            _refuse_knowledge(coordinates, features, continuous, forbid)
            if reading.keys() & {"tied", "targets_axis"}:
                raise CommandError("--tied and --targets-axis go with a new tensor. Give only the file and its --axes.")
            if "regular" in reading:
                raise CommandError("--regular goes with a new tensor. For this one, use `wedge add-labels`.")
            target = client.tensor(arguments[0])
            batch = target.upload(file, format=format, axis_columns=columns, replace=replace or None, **reading)
            target = client.tensor(target.id) if reading.get("add_labels") else target
        else:
            if replace or reading.pop("add_labels", False):
                raise CommandError("--replace and --add-labels change a tensor. Give its name or id before the file.")
            new = {
                "value": reading.pop("value_column", "value"),
                "name": name or title_of(files),
                "symmetric": symmetric,
            }
            target = client.import_table(file, axes=columns, format=format, **new, **reading)
            with _setting_up(target, coordinates, features, continuous, forbid):
                batch = next(target.batches())
    heading = f"Tensor: {target.id} ({shape_text(target.shape)})", f"Batch: {batch.id}"
    show(
        as_json,
        batch.to_dict(),
        *heading,
        *batch_lines(batch),
        f"Next: wedge solve {tensor_argument(client, target.id)}",
    )


def _starts_with_tensor(client: Client, arguments: list[str], columns: list[str] | None) -> bool:
    """A tensor is named after its file by default, so a name may be both. It then means the tensor."""
    if len(arguments) == 1 or not Path(arguments[0]).is_file():
        return len(arguments) > 1
    try:
        tensor = client.tensor(arguments[0])
    except NotFoundError:
        return False
    return len(columns or ()) <= len(tensor.shape)


def _create(
    client: Client, shape: list[int] | dict[str, int | list[str]], values: list[str], symmetric: bool, name: str | None
) -> Tensor:
    """One of `values` is their name, and several are the labels of a last axis, which holds targets."""
    if len(values) < 2:
        return client.create_tensor(shape, symmetric=symmetric, name=name, value_name=next(iter(values), None))
    axes = shape if isinstance(shape, dict) else {f"axis_{number}": size for number, size in enumerate(shape)}
    targets = {"target_2" if "target" in map(str.casefold, axes) else "target": Axis(labels=values, targets=True)}
    return client.create_tensor({**axes, **targets}, symmetric=symmetric, name=name)


def _chosen_labels(tensor: Tensor, only: list[str] | None, without: list[str] | None) -> dict[str, Any]:
    if not (only or without):
        return {}
    from wedge_cli._use.knowledge import chosen_labels  # loads Polars

    given = {"only": only, "without": without}
    return {field: chosen_labels(axes_of(tensor), f"--{field}", texts) for field, texts in given.items() if texts}


@contextmanager
def _deleted_if_refused(new: Tensor | Plan) -> Iterator[None]:
    """A command that is refused leaves no tensor behind, and no plan whose cells would count as pending."""
    try:
        yield
    except Exception:
        with suppress(WedgeError):
            new.delete()
        raise


@contextmanager
def _setting_up(tensor: Tensor, *knowledge: list[str] | None) -> Iterator[None]:
    """Store what is known about a new tensor."""
    with _deleted_if_refused(tensor):
        if any(knowledge):
            from wedge_cli._use.change import tell

            tell(tensor, *knowledge)
        yield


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


def _next_step(client: Client, tensor: Tensor, made: Plan, output: Path | None) -> str:
    if not made.info.entry_count:
        return ""
    if output:
        return f"Fill in {output}, then: wedge observe {tensor_argument(client, tensor.id)} {shlex.quote(str(output))}"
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
