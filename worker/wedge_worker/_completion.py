"""One attempt at a job, inside the numerics process: read the inputs, run the solver, write the result."""

import math
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from multiprocessing.connection import Connection
from typing import Any, TypeVar

import structlog

import wedge_core
from wedge_core import CPModel, Progress, Result
from wedge_store import Inputs, Store, StoreError, UnavailableError
from wedge_worker._messages import Checkpointed, Failed, Postponed, Progressed, Ready, Report, Run, Succeeded

_OPTIONS = ("method", "rank", "variant", "mode", "nonnegative", "loss", "seed", "bounds", "scale", "units_axis", "goal")
# Often enough for a progress bar.
_PROGRESS_SECONDS = 0.1
# How many leases a job waits for storage that is full or away before it goes back to the queue.
_PATIENCE_LEASES = 3

T = TypeVar("T")
_log = structlog.get_logger()


class _StoppedError(Exception):
    """Unwinds the solver when the worker has sent a Stop."""


class Completion:
    def __init__(self, store: Store, worker: Connection, order: Run) -> None:
        self._store = store
        self._worker = worker
        self._order = order
        self._started = self._saved_at = time.monotonic()
        self._reported_at = -math.inf
        self._progress = Progress(stage="preparing", rank=0, sweeps=0, error=None, fraction=0.0)
        self._unsaved: CPModel | None = None

    def run(self) -> Report:
        try:
            result = self._complete(self._patiently(lambda: self._store.attempts.inputs(self._order.claim)))
            summary = result.summary() | {"seconds": time.monotonic() - self._started}
            arrays = replace(result, axes=tuple(map(_without_labels, result.axes))).to_arrays()
            summary["bytes"] = sum(array.nbytes for array in arrays.values())
            blob = self._patiently(lambda: self._store.attempts.write("result", arrays))
        except _StoppedError:
            return Ready()
        except UnavailableError as error:
            # Where other files can be stored, the fault lies with this job's, and waiting would only block the queue.
            return Failed(f"its storage failed. {error}", retry=True) if self._storage_works() else Postponed()
        except (wedge_core.InvalidInputError, wedge_core.SolverError, StoreError) as error:
            return Failed(str(error), retry=False)
        except MemoryError:
            return Failed("it ran out of memory. Try a lower rank, or a worker with more memory.", retry=True)
        except Exception as error:
            _log.exception("solver crashed")
            return Failed(f"the solver met an internal error ({type(error).__name__}: {error}).", retry=True)
        return Succeeded(
            blob, summary, _to_json(self._progress) | {"stage": "done", "fraction": 1.0, "rank": result.rank}
        )

    def _complete(self, inputs: Inputs) -> Result:
        request = self._order.claim.job.request
        start: Result | CPModel | None = None
        if inputs.checkpoint is not None:
            _log.info("job resumed from its checkpoint")
            start = CPModel.from_arrays(inputs.checkpoint)
        elif inputs.start is not None:
            start = Result.from_arrays(inputs.start)
            if start.model.shape != inputs.tensor.shape:  # Labels were appended since. A start only saves time.
                start = None
        return wedge_core.complete(
            inputs.tensor.shape,
            inputs.observations.indices,
            inputs.observations.values,
            errors=inputs.observations.errors,
            groups=None if inputs.observations.groups is None else inputs.observations.groups.tolist(),
            symmetric=inputs.tensor.symmetric,
            axes=[
                wedge_core.Axis(
                    name=axis.name,
                    labels=axis.labels,
                    coordinates=axis.coordinates,
                    features=axis.features,
                    continuous=axis.continuous,
                    targets=axis.targets,
                )
                for axis in inputs.tensor.axes
            ],
            unmeasurable=inputs.unmeasurable,
            forbidden=inputs.tensor.forbidden,
            plan=None if inputs.plan is None else wedge_core.Plan.from_arrays(inputs.plan),
            start=start,
            threads=self._order.threads,
            progress=self._on_progress,
            checkpoint=self._on_checkpoint,
            **{name: request[name] for name in _OPTIONS if request.get(name) is not None},
        )

    def _on_progress(self, progress: Progress) -> None:
        new_stage = progress.stage != self._progress.stage
        self._progress = progress
        if new_stage or time.monotonic() - self._reported_at > _PROGRESS_SECONDS:
            self._reported_at = time.monotonic()
            self._worker.send(Progressed(_to_json(progress)))
            self._obey(0)
            if self._reported_at - self._saved_at > self._store.settings.checkpoint_seconds:
                self._save()

    def _on_checkpoint(self, model: CPModel) -> None:
        self._unsaved = model

    def _save(self) -> None:
        if self._unsaved is None:
            return
        try:
            self._worker.send(Checkpointed(self._store.attempts.write("checkpoint", self._unsaved.to_arrays())))
            self._unsaved = None
        except UnavailableError:
            _log.warning("checkpoint skipped")
        self._saved_at = time.monotonic()

    def _obey(self, seconds: float) -> None:
        """Wait that long for a Stop, and carry it out."""
        if self._worker.poll(seconds):
            if self._worker.recv().save:
                self._save()
            raise _StoppedError

    def _storage_works(self) -> bool:
        try:
            self._store.database.check()
            self._store.blobs.check()
        except UnavailableError:
            return False
        return True

    def _patiently(self, action: Callable[[], T]) -> T:
        deadline = time.monotonic() + _PATIENCE_LEASES * self._store.settings.lease_seconds
        while True:
            try:
                return action()
            except UnavailableError:
                if time.monotonic() > deadline:
                    raise
                self._obey(0.5)


def _without_labels(axis: wedge_core.Axis) -> wedge_core.Axis:
    """The tensor keeps the labels, which can run to megabytes. Points still need the coordinates that they spell."""
    if axis.targets:  # Few, and the result names its targets by them.
        return axis
    return replace(axis, labels=None, coordinates=axis.positions if axis.continuous else axis.coordinates)


def _to_json(progress: Progress) -> dict[str, Any]:
    counts = {"rank": int(progress.rank), "sweeps": int(progress.sweeps)}
    return asdict(progress) | counts | {"error": _finite(progress.error), "fraction": float(progress.fraction)}


def _finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None
