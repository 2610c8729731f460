"""`wedge best` and `wedge components`."""

import math
from typing import Annotated, Any

import numpy as np
import typer

from wedge_cli._use import options
from wedge_cli._use.lookup import find, result_of
from wedge_cli._use.output import show, table_lines
from wedge_cli._use.wording import options_as_flags
from wedge_client import Client


def best(
    job: Annotated[str, typer.Argument(help="A job's id, or a tensor's name or id: it is solved first if need be.")],
    goal: Annotated[str, typer.Option(help="max or min: whether high or low values are best.")] = "max",
    count: Annotated[int, typer.Option(help="How many cells to list.")] = 10,
    at: options.At = None,
    select: options.Select = None,
    level: Annotated[float, typer.Option(help="The probability that an interval holds a new measurement.")] = 0.9,
    seed: options.Seed = None,
    as_json: options.AsJson = False,
    url: options.Url = None,
    key: options.Key = None,
) -> None:
    """List the cells with the highest or the lowest predictions, best first."""
    with options_as_flags():
        solved = result_of(find(Client(url, key=key), job), refresh=True, seed=seed)
        found = solved.best(goal, count, at=at, select=options.selection(select), level=level)
    labels = [list(row) for row in zip(*(own.tolist() for own in found.labels.values()), strict=True)]
    numbers = {name: _plain(getattr(found, name), len(labels)) for name in ("values", "lower", "upper")}
    fields = {"job_id": solved.id, "indices": found.indices.tolist(), "labels": labels, **numbers}
    fields |= {"measured": found.measured.tolist(), "proven": found.proven}
    rows = [
        (*cell, f"{value:.5g}", "" if low is None else f"{low:.5g} to {high:.5g}", "yes" if measured else "no")
        for cell, value, low, high, measured in zip(labels, *numbers.values(), found.measured, strict=True)
    ]
    header = *found.labels, "predicted", f"{100 * level:g}% interval", "measured"
    show(
        as_json,
        fields,
        *(table_lines(header, rows) if rows else ["None of these cells has a prediction."]),
        "" if found.proven else "These are the best that a search found. The model may have better ones.",
        "The verdict is undetermined, so these are guesses." * (solved.result.verdict == "undetermined"),
    )


def components(
    job: options.JobId, as_json: options.AsJson = False, url: options.Url = None, key: options.Key = None
) -> None:
    """List the terms that come back when the cells are resampled, and where each peaks. --json has their factors."""
    client = Client(url, key=key)
    solved = result_of(find(client, job))
    found = solved.components()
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
