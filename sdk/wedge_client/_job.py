"""A completion: waiting for it, and reading its model."""

import time
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ._axes import axis_name, label_columns
from ._connection import Connection, answer, body_of
from ._errors import ConflictError, InvalidInputError, JobFailedError
from ._experiments import Experiments
from ._files import Floats, PathLike, Source, format_of, narrowed, numbers, pack, save, unpack, upload_of
from ._findings import Best, Components, Front
from ._progress import Progress
from ._slice import Key, Slice, at_of, coords_of, parts_of
from .generated import models
from .generated.api.files import download_factors, download_slice, predict_file
from .generated.api.jobs import cancel_job, delete_job, get_job
from .generated.api.models import find_front, get_best, get_components, get_effects
from .generated.api.tensors import get_tensor
from .generated.types import UNSET, Unset

# Cells in one request: a fifth of the service's default limit.
_CELLS = 1_000_000
_POLL_SECONDS = 0.5


class Job:
    """`info` is the job as it was last read. Indexing a job that succeeded gives predictions, as NumPy would index."""

    def __init__(self, connection: Connection, info: models.Job) -> None:
        self._connection, self.info, self.id = connection, info, info.id

    def __repr__(self) -> str:
        result = self.info.result
        found = f", verdict={result.verdict!r}, rank={result.rank}" if isinstance(result, models.Result) else ""
        return f"Job({self.id!r}, state={self.info.state!r}{found})"

    @property
    def result(self) -> models.Result:
        """The verdict, the estimated error, the advice and the rank."""
        if not isinstance(self.info.result, models.Result):
            raise ConflictError(f"The job {self.id} has no result: its state is {self.info.state!r}. Call wait().")
        return self.info.result

    def rmse_by_label(self) -> dict[str | int, float | None]:
        """`result.rmse_by_index` by label, or by index on an axis without labels. Empty without a `units_axis`."""
        errors, axis = self.result.rmse_by_index, self.info.options.units_axis
        if not errors or not isinstance(axis, int):
            return {}
        labels = self._axes[axis].labels
        return {labels[entry.index] if labels else entry.index: entry.rmse for entry in errors}

    @property
    def report_url(self) -> str:
        return f"{self._connection.url}/jobs/{self.id}"

    def wait(self, timeout: float | None = None) -> Self:
        """Return once the job has succeeded. Raises `JobFailedError`, or `TimeoutError` while it goes on."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        while self.info.state in ("queued", "running"):
            progress, left = self.info.progress, deadline - time.monotonic()
            detail = f"{progress.stage}, rank {progress.rank}" if progress.rank else progress.stage
            self._connection.report(Progress(stage="solving", fraction=min(progress.fraction, 0.99), detail=detail))
            self.info = answer(
                get_job.sync(self.id, client=self._connection.api, wait=min(max(left, 0), _POLL_SECONDS))
            )
            if left <= 0 and self.info.state in ("queued", "running"):
                raise TimeoutError(f"The job {self.id} is still {self.info.state} after {timeout} seconds.")
        succeeded = self.info.state == "succeeded"
        detail = f"{self.result.verdict or 'done'}, rank {self.result.rank}" if succeeded else self.info.state
        self._connection.report(Progress(stage="solving", fraction=1, detail=detail))
        if not succeeded:
            raise JobFailedError(self.info.error or f"The job {self.id} was cancelled.")
        return self

    def cancel(self) -> None:
        self.info = answer(cancel_job.sync(self.id, client=self._connection.api))

    def delete(self) -> None:
        delete_job.sync(self.id, client=self._connection.api)

    def predict(self, indices: ArrayLike | None = None, *, points: ArrayLike | None = None) -> Floats:
        """The values at `indices` or `points`, shape (count, order). NaN where a cell is forbidden, or not tied down.

        A point has any number within the range on a continuous axis, and an index on the others.
        """
        return self._predict(indices, points)["values"]

    def interval(
        self, indices: ArrayLike | None = None, level: float = 0.9, *, points: ArrayLike | None = None
    ) -> tuple[Floats, Floats]:
        """Bounds that hold a new measurement at each cell or point with probability `level`."""
        found = self._predict(indices, points, level=level)
        return found["lower"], found["upper"]

    def failure_chance(self, indices: ArrayLike | None = None, *, points: ArrayLike | None = None) -> Floats | None:
        """The chance that measuring each cell or point fails. None if the job found no pattern in the failures."""
        return self._predict(indices, points).get("failure_chance")

    def predict_frame(self, frame: Any, *, level: float | None = None) -> Any:
        """A copy of a pandas or Polars frame with a column for each axis, plus `prediction`, `lower` and `upper`.

        The column of a continuous axis holds any numbers within its range. Head a column `NAME_index` or
        `NAME_coordinate` to say which it holds. The copy also has `failure_chance`, if the job has one.
        """
        upload = upload_of(frame, None, {"level": level, "output": "npz"})
        found = unpack(answer(predict_file.sync(self.id, client=self._connection.api, **upload)))
        if len(found.pop("points" if "points" in found else "indices")) != len(frame):
            raise InvalidInputError("Some rows of the frame name no cell. Drop the empty rows.")
        columns = {"prediction": found.pop("values"), **found}
        return frame.assign(**columns) if hasattr(frame, "assign") else frame.with_columns(**columns)

    def predict_file(self, source: Source, path: PathLike, *, format: str | None = None, **options: Any) -> Path:
        """Write the predictions of the cells that a file lists. `options` are `level` and those of `Tensor.upload`."""
        upload = upload_of(source, format, options | {"output": format_of(path)})
        return save(answer(predict_file.sync(self.id, client=self._connection.api, **upload)), path)

    def __getitem__(self, key: Key) -> Any:
        return self.slice(key).values[()]

    def slice(self, key: Key = ..., *, select: Mapping[str, object] | None = None, level: float | None = None) -> Slice:
        """A block of predictions with its labels. `select` fixes axes by name, as in `{"ligand": "XPhos"}`."""
        select, parts = select or {}, parts_of(key, len(self._axes))
        if unknown := set(select) - {axis.name for axis in self._axes}:
            raise InvalidInputError(f"select: {unknown.pop()!r} is not one of {[axis.name for axis in self._axes]}.")
        found = unpack(self._download_slice("npz", at_of(parts), select, level=level, failure_chance=True))
        return Slice(coords=coords_of(self._axes, parts, select), **found)

    def best(
        self,
        goal: str = "max",
        count: int = 10,
        *,
        at: str | Key | None = None,
        select: Mapping[str, object] | None = None,
        level: float = 0.9,
        per: str | int | None = None,
        across: str | int | None = None,
        target: str | int | None = None,
    ) -> Best:
        """The cells with the highest or lowest predictions. `at` and `select` narrow the search, as for a slice.

        Args:
            per: An axis. Give `count` cells for each of its indices in turn.
            across: An axis. Rank the settings of the other axes by their mean over it.
            target: Where an axis holds targets, the one to rank by.
        """
        query: dict[str, Any] = {"goal": goal, "count": count, "level": level, "select": _selected(select or {})}
        if at is not None:
            query["at"] = at if isinstance(at, str) else at_of(parts_of(at, len(self._axes)))
        for option, axis in (("per", per), ("across", across)):
            query[option] = None if axis is None else axis_name(self._axes, axis)
        found = answer(get_best.sync(self.id, client=self._connection.api, target=self._target(target), **query))
        rows = [[-1 if index is None else index for index in row] for row in found.indices]
        indices = np.array(rows, np.int64).reshape(-1, len(self._axes))
        kept = [bool((column >= 0).all()) for column in indices.T]
        return Best(
            indices=indices,
            labels=label_columns(list(compress(self._axes, kept)), indices[:, kept]),
            measured=np.array(found.measured, bool),
            proven=found.proven,
            **{name: np.array(getattr(found, name), np.float64) for name in ("values", "lower", "upper")},
        )

    def effects(self, *, target: str | int | None = None) -> models.Effects:
        """How much each axis and pair of axes matters, and the mean at each index. By default for the first target."""
        return answer(get_effects.sync(self.id, client=self._connection.api, target=self._target(target)))

    def front(
        self,
        goals: Mapping[Any, str],
        require: Mapping[Any, Sequence[float | None]] | None = None,
        *,
        level: float = 0.9,
    ) -> Front:
        """The best trade-offs between targets.

        Args:
            goals: "max" or "min" for one or more targets, as in `{"yield": "max", "cost": "min"}`.
            require: The lowest and highest acceptable prediction of some targets, as in `{"yield": (50, None)}`.
            level: The probability that an interval holds a new measurement.
        """
        experiments = Experiments(self._axes)
        body = body_of(experiments.with_named_targets({"goals": goals, "require": require, "level": level}))
        found = answer(find_front.sync(self.id, client=self._connection.api, body=body))
        indices = np.array(found.indices, np.int64).reshape(-1, len(experiments.axes))
        shape = len(indices), len(found.targets)
        return Front(
            indices=indices,
            labels=label_columns(experiments.axes, indices),
            targets=found.targets,
            measured=np.array(found.measured, bool),
            proven=found.proven,
            **{
                name: np.array(getattr(found, name), np.float64).reshape(shape) for name in ("values", "lower", "upper")
            },
        )

    def components(self, *, target: str | int | None = None) -> Components:
        """The few terms that are worth reading. `factors` is for predicting, and may have many more."""
        found = answer(get_components.sync(self.id, client=self._connection.api, target=self._target(target)))
        factors = [np.array(factor, np.float64) for factor in found.factors]
        return Components(np.array(found.weights, np.float64), factors, np.array(found.stability, np.float64))

    def save_report(self, path: PathLike) -> Path:
        """Write the report as one HTML file, which works offline."""
        Path(path).write_bytes(self._connection.http.get(f"/jobs/{self.id}/report.html").content)
        return Path(path)

    def save_predictions(
        self,
        path: PathLike,
        *,
        format: str | None = None,
        at: str | None = None,
        select: Mapping[str, object] | None = None,
        level: float | None = None,
        fill: bool = False,
        labels: bool = True,
        value_column: str = "value",
        forbidden: bool = False,
    ) -> Path:
        """Write a block such as `at="3,:,10:20"`, by default every cell. With `fill`, measured values stay.

        A table leaves out the cells that cannot exist, unless `forbidden` is set.
        """
        options = {"level": level, "fill": fill, "labels": labels, "value_column": value_column}
        options |= {"forbidden": forbidden, "failure_chance": True}
        return save(self._download_slice(format_of(path, format), at, select or {}, **options), path)

    def save_model(self, path: PathLike, *, format: str | None = None, target: str | int | None = None) -> Path:
        """Write the model as npz, which `wedge_core.load` reads, or as ktensor text.

        Without `target`, an npz file holds all targets, and the text the first.
        """
        options: dict[str, Any] = {"format_": format_of(path, format), "target": self._target(target)}
        return save(answer(download_factors.sync(self.id, client=self._connection.api, **options)), path)

    def factors(self, *, target: str | int | None = None) -> tuple[Floats | None, list[Floats]]:
        """`(weights, factors)` of a CP model, `(core, factors)` of a Tucker one, `(None, cores)` of a train.

        A subspace gives `(None, [basis])`. Each target has a model of its own: by default, this is the first's.
        """
        file = download_factors.sync(
            self.id, client=self._connection.api, format_="npz", factors_only=True, target=self._target(target)
        )
        found = unpack(answer(file))
        count = sum(name.startswith("factor_") for name in found)
        if found["kind"] == "train":
            return None, [found[f"core_{number}"] for number in range(count)]
        return found.get("weights", found.get("core")), [found[f"factor_{number}"] for number in range(count)]

    def to_tensorly(self) -> Any:
        """A `CPTensor`, a `TuckerTensor` or a `TTTensor`."""
        from tensorly.cp_tensor import CPTensor
        from tensorly.tt_tensor import TTTensor
        from tensorly.tucker_tensor import TuckerTensor

        if self.result.kind == "subspace":
            raise InvalidInputError("A subspace is no tensor. Call factors() for its basis.")
        if self.result.kind == "targets":
            raise InvalidInputError("Each target has a model of its own. Index the job, or call factors(target=...).")
        options = self.info.options
        if options.scale == "log" or isinstance(options.units_axis, int) or options.loss in ("poisson", "bernoulli"):
            raise InvalidInputError(
                "This job's factors model transformed values, so their tensor would not be its predictions. "
                "Index the job for those, or call factors()."
            )
        if self.result.kind == "train":
            return TTTensor(self.factors()[1])
        return (CPTensor if self.result.kind == "cp" else TuckerTensor)(self.factors())

    @cached_property
    def _axes(self) -> list[models.TensorAxis]:
        """Without the labels that were appended after the job."""
        axes = answer(get_tensor.sync(self.info.tensor_id, client=self._connection.api)).axes
        sizes = self.info.shape or [axis.size for axis in axes]
        return [
            models.TensorAxis(
                axis.name,
                size,
                axis.labels and axis.labels[:size],
                coordinates=axis.coordinates[:size] if axis.coordinates else None,
                continuous=axis.continuous,
                targets=axis.targets,
            )
            for axis, size in zip(axes, sizes, strict=True)
        ]

    def _target(self, target: str | int | None) -> str | Unset:
        return UNSET if target is None else Experiments(self._axes).target_name(target)

    def _predict(self, indices: ArrayLike | None, points: ArrayLike | None, **options: Any) -> dict[str, Floats]:
        if indices is not None and points is None:
            key, rows = "indices", narrowed(np.atleast_1d(numbers("indices", indices)))
        elif points is not None and indices is None:
            key, rows = "points", np.atleast_1d(numbers("points", points))
        else:
            raise InvalidInputError("Give exactly one of indices and points.")
        parts = []
        for start in range(0, max(len(rows), 1), _CELLS):
            body = pack(**{key: rows[start : start + _CELLS]})
            parts.append(
                unpack(
                    answer(predict_file.sync(self.id, client=self._connection.api, body=body, format_="npz", **options))
                )
            )
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0] if name != key}

    def _download_slice(self, format: Any, at: str | None, select: Mapping[str, object], **options: Any) -> Any:
        options |= {"at": at, "select": _selected(select)}
        return answer(download_slice.sync(self.id, client=self._connection.api, format_=format, **options))


def _selected(select: Mapping[str, object]) -> list[str]:
    return [f"{name}={label}" for name, label in select.items()]
