"""`wedge best`, `wedge front`, `wedge effects` and `wedge components`."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np
import typer
from numpy.typing import NDArray

from wedge_cli._use import options, purpose
from wedge_cli._use.errors import CommandError
from wedge_cli._use.lookup import find, result_of
from wedge_cli._use.output import show, table_lines
from wedge_cli._use.wording import options_as_flags
from wedge_client import Client, Job, LimitError, Tensor

_SolvedFirst = Annotated[
    str, typer.Argument(help="A job's id, or a tensor's name or id: it is solved first if need be.")
]
_Level = Annotated[float, typer.Option(help="The probability that an interval holds a new measurement.")]

_SEARCHED = "These are the best that a search found. The model may have better ones."
_AS_READ = "Predictions are for a typical group. Measured values are as their own groups read them."
_LISTED_PAIRS = 5


def best(
    job: _SolvedFirst,
    goal: Annotated[
        str | None,
        typer.Option(
            help="max or min: whether high or low values are best.", show_default="max, or a target's in the last plan"
        ),
    ] = None,
    count: Annotated[
        int | None, typer.Option(help="How many cells to list.", show_default="10, or 1 for each label of --per")
    ] = None,
    per: Annotated[str | None, typer.Option(help="List the best cells for each label of this axis.")] = None,
    across: Annotated[
        str | None, typer.Option(help="Rank the other axes' settings by their mean over this one.")
    ] = None,
    target: purpose.Target = None,
    at: options.At = None,
    select: options.Select = None,
    level: _Level = 0.9,
    seed: options.Seed = None,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """List the cells with the highest or the lowest predictions, best first."""
    client = Client(url, key=key)
    with options_as_flags():
        solved = result_of(client, find(client, job), refresh=True, seed=seed)
        tensor, fixed = client.tensor(solved.info.tensor_id), options.selection(select)
        named = target or next((fixed.get(axis.name) for axis in tensor.info.axes if axis.targets), None)
        goal = goal or (_last_goals(tensor)[0].get(named, "max") if named else "max")
        count = (1 if per else 10) if count is None else count
        found = solved.best(goal, count, at=at, select=fixed, level=level, per=per, across=across, target=target)
    labels = _label_rows(found.labels)
    numbers = {name: _plain(getattr(found, name), len(labels)) for name in ("values", "lower", "upper")}
    means = _measured_values(tensor, found.indices) if found.measured.any() and not across else [None] * len(labels)
    indices = [[None if index < 0 else index for index in row] for row in found.indices.tolist()]
    by_axis = [dict(zip(found.labels, row, strict=True)) for row in labels]
    fields: dict[str, Any] = {"job_id": solved.id, "goal": goal, "indices": indices, **numbers}
    fields["labels"] = [[row.get(axis.name) for axis in tensor.info.axes] for row in by_axis]
    fields |= {"measured": found.measured.tolist(), "measured_values": means, "proven": found.proven}
    rows = [
        (*cell, _number(value), _interval(low, high), _number(mean) or ("yes" if measured else "no"))
        for cell, value, low, high, measured, mean in zip(labels, *numbers.values(), found.measured, means, strict=True)
    ]
    header = *found.labels, f"mean over {across}" if across else "predicted", f"{100 * level:g}% interval", "measured"
    show(
        as_json,
        fields,
        f"The {'highest' if goal == 'max' else 'lowest'} {named}:" if named else "",
        *(table_lines(header, rows) if rows else ["None of these cells has a prediction."]),
        "" if found.proven else _SEARCHED,
        _AS_READ if solved.result.groups and any(mean is not None for mean in means) else "",
        _doubt(solved, [named] if named else []),
    )


def front(
    job: _SolvedFirst,
    goal: Annotated[
        list[str] | None,
        typer.Option(help="What to raise and what to lower: yield=max,cost=min.", show_default="the last plan's"),
    ] = None,
    require: purpose.Require = None,
    level: _Level = 0.9,
    seed: options.Seed = None,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """List the best trade-offs between targets: the experiments that no other is predicted to beat on every goal."""
    client, goals, required = Client(url, key=key), purpose.goals(goal), purpose.requirements(require)
    with options_as_flags():
        solved = result_of(client, find(client, job), refresh=True, seed=seed)
        if not solved.result.targets:
            raise CommandError("The tensor has no targets to trade off. `wedge best` lists its best cells.")
        if goals is None:
            goals, planned = _last_goals(client.tensor(solved.info.tensor_id))
            required = required or planned
        if not goals or isinstance(goals, str):
            raise CommandError(f"Give targets their goals, as in --goal {solved.result.targets[0].name}=max.")
        found = solved.front(goals, required, level=level)
    labels = _label_rows(found.labels)
    numbers = {name: [_plain(row, len(row)) for row in getattr(found, name)] for name in ("values", "lower", "upper")}
    fields = {"job_id": solved.id, "targets": found.targets, "indices": found.indices.tolist(), "labels": labels}
    rows = [
        (*cell, *map(_with_interval, values, lows, highs), "yes" if measured else "no")
        for cell, values, lows, highs, measured in zip(labels, *numbers.values(), found.measured, strict=True)
    ]
    header = *found.labels, *(f"{name} ({100 * level:g}% interval)" for name in found.targets), "measured"
    show(
        as_json,
        fields | numbers | {"measured": found.measured.tolist(), "proven": found.proven},
        purpose.goals_line(goals, required),
        *(table_lines(header, rows) if rows else ["No experiment is predicted to meet the requirements."]),
        "" if found.proven else _SEARCHED,
        _doubt(solved, [*goals, *(required or ())]),
    )


def effects(
    job: _SolvedFirst,
    target: purpose.Target = None,
    seed: options.Seed = None,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """Show which axes and pairs of axes matter, and their best and worst labels. --json has the mean at each label."""
    client = Client(url, key=key)
    with options_as_flags():
        solved = result_of(client, find(client, job), refresh=True, seed=seed)
        found = solved.effects(target=target)
    target = target or next((first.name for first in solved.result.targets or ()), None)
    labels = {axis.name: axis.labels for axis in client.tensor(solved.info.tensor_id).info.axes}
    rows = [
        (axis.name, _share(axis.main), _share(axis.total), *_extremes(axis.means, labels[axis.name]))
        for axis in sorted(found.axes, key=lambda axis: -(axis.total or 0))
    ]
    strongest = sorted(found.pairs, key=lambda pair: -(pair.share or 0))[:_LISTED_PAIRS]
    pairs = [f"{' × '.join(pair.axes)} {_share(pair.share)}" for pair in strongest if round(pair.share or 0, 2)]
    show(
        as_json,
        {"job_id": solved.id, "target": target, **found.to_dict()},
        f"Shares of the variance of the predicted {target or 'values'}:",
        *table_lines(("axis", "alone", "in all", "highest mean", "lowest mean"), rows),
        f"Interactions: {', '.join(pairs)}" if pairs else "",
        _doubt(solved, [target] if target else []),
    )


def components(
    job: options.JobId,
    target: purpose.Target = None,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """List the terms that come back when the cells are resampled, and where each peaks. --json has their factors."""
    client = Client(url, key=key)
    solved = result_of(client, find(client, job))
    with options_as_flags():
        found = solved.components(target=target)
    peaks = np.stack([np.nan_to_num(np.abs(factor)).argmax(axis=0) for factor in found.factors], axis=1)
    labels = client.tensor(solved.info.tensor_id).labels(peaks)
    rows = [
        (term, f"{weight:.4g}", f"{stability:.2f}", *peak)
        for term, (weight, stability, *peak) in enumerate(
            zip(found.weights, found.stability, *labels.values(), strict=True), 1
        )
    ]
    header = "term", "weight", "stability", *(f"peak in {name}" for name in labels)
    fields = {"job_id": solved.id, "weights": found.weights.tolist(), "stability": found.stability.tolist()}
    fields["factors"] = [[_plain(row, len(row)) for row in factor] for factor in found.factors] if as_json else []
    show(as_json, fields, *(table_lines(header, rows) if rows else ["No term comes back reliably."]))


def _plain(numbers: Any, count: int) -> list[float | None]:
    """JSON has no NaN."""
    return [None] * count if numbers is None else [own if math.isfinite(own) else None for own in numbers.tolist()]


def _last_goals(tensor: Tensor) -> tuple[dict[str, str], dict[str, purpose.Range] | None]:
    """The goals and requirements of the newest plan that has any."""
    plans = (plan.info.to_dict() for plan in tensor.plans())
    newest = next((plan for plan in plans if plan.get("goals")), {})
    return newest.get("goals", {}), newest.get("require")


def _measured_values(tensor: Tensor, cells: NDArray[np.int64]) -> list[float | None]:
    """The mean of each cell's measurements. None without any, or if the service will not send so many."""
    from wedge_formats import measured_means  # loads Polars

    try:
        return _plain(measured_means(cells, *tensor.observations(), tensor.info.symmetric), len(cells))
    except LimitError:
        return [None] * len(cells)


def _doubt(job: Job, targets: Sequence[str]) -> str:
    """About these targets, or without any about the whole result."""
    verdicts = [target.verdict for target in job.result.targets or () if target.name in targets] or [job.result.verdict]
    return "The verdict is undetermined, so these are guesses." if "undetermined" in verdicts else ""


def _extremes(means: Sequence[float | None], labels: Sequence[str] | None) -> list[str]:
    """The labels with the highest and the lowest mean."""
    known = {index: mean for index, mean in enumerate(means) if mean is not None}
    ends = [pick(known, key=known.__getitem__) for pick in (max, min) if known]
    return [f"{labels[index] if labels else index} ({known[index]:.4g})" for index in ends] or ["", ""]


def _label_rows(columns: Mapping[str, Any]) -> list[list[str | int]]:
    return [list(row) for row in zip(*(column.tolist() for column in columns.values()), strict=True)]


def _number(number: float | None) -> str:
    return "" if number is None else f"{number:.5g}"


def _share(share: float | None) -> str:
    return "" if share is None else f"{share:.0%}"


def _interval(low: float | None, high: float | None) -> str:
    return "" if low is None or high is None else f"{low:.5g} to {high:.5g}"


def _with_interval(value: float | None, low: float | None, high: float | None) -> str:
    return _number(value) + ("" if low is None or high is None else f" ({low:.3g} to {high:.3g})")
