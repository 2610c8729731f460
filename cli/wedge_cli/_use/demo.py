"""`wedge demo`: the whole loop over HTTP, beside the same budget spent on uniform cells."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

import wedge_core
from wedge_cli._operate.temporary import temporary_service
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
    threading.Thread(target=_compile_ahead, daemon=True).start()
    with ExitStack() as stack:
        with _waiting("starting the service, and compiling its solvers"):
            url = stack.enter_context(temporary_service())
        runs = []
        for design in ("wedge" if data is None else "adaptive", "uniform"):
            _say(f"With the design {design}:")
            with _waiting("planning") as report, Client(url, progress=report) as client:
                tensor, started = client.create_tensor(instrument.shape), time.monotonic()
                job = _recover(client, tensor, instrument, design, budget=budget, rank=rank, seed=seed)
                seconds = time.monotonic() - started
                runs.append({"design": design, "seconds": seconds, **_score(instrument, tensor, job)})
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


def _compile_ahead() -> None:
    """Fill the kernels' cache while the service is still starting, so that its worker finds them there."""
    small = Synthetic((40, 40, 40), 2, 0)
    cells = wedge_core.plan(small.shape, design="wedge", budget=700, seed=0).indices.astype(np.int64)
    wedge_core.complete(small.shape, cells, small(cells), method="als", rank=2, seed=0, threads=1)


def _recover(client: Client, tensor: Tensor, instrument: Recorded | Synthetic, design: str, **request: Any) -> Job:
    if len(instrument.gaps):
        tensor.observe(instrument.gaps, np.full(len(instrument.gaps), np.nan))
    if design == "adaptive":
        return client.complete(tensor, measure=instrument, noisy=True, **request)
    cells = tensor.plan(design=design, **request).indices
    tensor.observe(cells, instrument(cells))
    # Exact values leave the other solvers nothing to average, and they take the longest to compile.
    method = "als" if isinstance(instrument, Synthetic) else "auto"
    return tensor.solve(method=method, rank=request["rank"], seed=request["seed"])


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
def _waiting(stage: str) -> Iterator[Callable[[Progress], None]]:
    """A bar with a running clock, or in a log a line every few seconds: nothing else moves while kernels compile."""
    done, started, in_log = threading.Event(), time.monotonic(), not sys.stderr.isatty()

    def remind() -> None:
        while in_log and not done.wait(_REMINDER_SECONDS):
            _say(f"  {stage} ({time.monotonic() - started:.0f} s)")

    def report(progress: Progress) -> None:
        nonlocal stage
        stage = f"{progress.stage}: {progress.detail}"
        tell(stage, min(progress.fraction, 0.99))  # A full bar would stop its clock.
        if in_log and progress.fraction >= 1:
            _say(f"  {stage}")

    threading.Thread(target=remind, daemon=True).start()
    try:
        with progress_bar(stage) as tell:
            yield report
    finally:
        done.set()


def _say(text: str) -> None:
    typer.echo(text, err=True)
