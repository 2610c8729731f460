"""`wedge demo`: the whole loop over HTTP, beside the same budget spent on uniform cells."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from wedge_cli._operate import temporary_service
from wedge_cli._use import options
from wedge_cli._use.instruments import Recorded, Synthetic
from wedge_cli._use.output import progress_bar, shape_text, show
from wedge_client import Client, Job, Progress, Tensor

_SHAPE, _RANK = (1000, 1000, 1000), 5
# The default budgets: a multiple of a synthetic tensor's parameters, and a share of an array's cells.
_MULTIPLE, _SHARE, _LEAST_CELLS = 3, 0.1, 200
_REMINDER_SECONDS = 5


def demo(
    data: Annotated[
        Path | None, typer.Option(exists=True, dir_okay=False, help="An npy array to measure. NaN cannot be measured.")
    ] = None,
    rank: options.Rank = None,
    budget: Annotated[
        int | None, typer.Option(min=1, help="The most cells to measure.", show_default="45,000, or 10% of --data")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Gives the same run again.")] = 0,
    as_json: options.AsJson = False,
) -> None:
    """Recover a tensor from few of its cells, through a temporary service."""
    instrument: Recorded | Synthetic
    if data is None:
        rank = _RANK if rank is None else rank
        if not 1 <= rank <= 100:
            raise typer.BadParameter("--rank must be from 1 to 100.")
        instrument, title = Synthetic(_SHAPE, rank, seed), f"A random tensor of rank {rank}"
        budget = budget or _MULTIPLE * rank * sum(_SHAPE)
    else:
        instrument, title = Recorded(data, seed), data.name
        budget = budget or max(math.ceil(_SHARE * instrument.known), _LEAST_CELLS)
    _say(f"{title}: {shape_text(instrument.shape)}. Starting a service; the first start compiles its solvers.")
    with ExitStack() as stack:
        with _waiting("Starting the service, and compiling its solvers"):
            url = stack.enter_context(temporary_service())
        client, runs = stack.enter_context(Client(url, progress=None if _on_terminal() else _log)), []
        for design in ("wedge" if data is None else "adaptive", "uniform"):
            _say(f"With the design {design}:")
            tensor, started = client.create_tensor(instrument.shape), time.monotonic()
            if len(instrument.gaps):
                tensor.observe(instrument.gaps, np.full(len(instrument.gaps), np.nan))
            if design == "adaptive":
                job = client.complete(tensor, measure=instrument, budget=budget, rank=rank, noisy=True, seed=seed)
            else:
                cells = tensor.plan(design=design, budget=budget, rank=rank, seed=seed).indices
                tensor.observe(cells, instrument(cells))
                job = tensor.solve(rank=rank, seed=seed)
            runs.append({"design": design, "seconds": time.monotonic() - started, **_score(instrument, tensor, job)})
    heading = f"{'design':<9} {'cells measured':>14} {'share':>9} {'true error':>11} {'seconds':>8}  verdict"
    note = "The true error is ‖prediction − truth‖ / ‖truth‖ on cells that were not measured."
    show(
        as_json,
        {"shape": instrument.shape, "runs": runs},
        " ",
        heading,
        *(_row(run, instrument.shape) for run in runs),
        note,
    )


def _score(instrument: Recorded | Synthetic, tensor: Tensor, job: Job) -> dict[str, Any]:
    measured = set(map(tuple, tensor.observations()[0].tolist()))
    probes = instrument.probes[[cell not in measured for cell in map(tuple, instrument.probes.tolist())]]
    true = instrument(probes)
    peak = np.abs(true).max(initial=0) or 1.0
    error = np.linalg.norm((np.nan_to_num(job.predict(probes)) - true) / peak) / (np.linalg.norm(true / peak) or 1.0)
    return {"cells": tensor.observed, "error": float(error), "verdict": job.result.verdict, "rank": job.result.rank}


def _row(run: dict[str, Any], shape: tuple[int, ...]) -> str:
    share = f"{100 * run['cells'] / math.prod(shape):.2g}%".replace("1e+02", "100")
    return "{design:<9} {cells:>14,} {0:>9} {error:>11.2g} {seconds:>8.1f}  {verdict}".format(share, **run)


@contextmanager
def _waiting(stage: str) -> Iterator[None]:
    """A moving bar with the time so far, or in a log a line every few seconds."""
    done, started = threading.Event(), time.monotonic()

    def remind() -> None:
        while not (_on_terminal() or done.wait(_REMINDER_SECONDS)):
            _say(f"  {stage}: {time.monotonic() - started:.0f} s")

    threading.Thread(target=remind, daemon=True).start()
    try:
        with progress_bar(stage):
            yield
    finally:
        done.set()


def _on_terminal() -> bool:
    return typer.get_text_stream("stderr").isatty()


def _log(progress: Progress) -> None:
    if progress.fraction >= 1:
        _say(f"  {progress.stage}: {progress.detail}")


def _say(text: str) -> None:
    typer.echo(text, err=True)
