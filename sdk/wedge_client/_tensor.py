"""A tensor: its plans, its observations and its jobs."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._axes import Axis, Features, axis_fields, axis_name, description, label_columns, to_frame
from ._connection import Connection, answer, body_of
from ._errors import InvalidInputError, LimitError
from ._experiments import Experiments
from ._files import (
    Floats,
    Ints,
    PathLike,
    Source,
    format_of,
    measured_values,
    narrowed,
    numbers,
    pack,
    save,
    unpack,
    upload_of,
)
from ._job import Job
from ._plan import Plan
from .generated import models
from .generated.api.files import download_observations, upload_observations
from .generated.api.jobs import create_job, list_tensor_jobs
from .generated.api.observations import delete_batch, list_batches, list_observations
from .generated.api.plans import create_plan, list_plans
from .generated.api.tensors import add_labels, change_tensor, delete_tensor, describe_axis, get_tensor, set_forbidden
from .generated.types import UNSET

_PAGE = 100_000
# How Python, NumPy and pandas print a missing item.
_MISSING = ("None", "nan", "<NA>", "NaT")


class Tensor:
    """`info` is the tensor as it was last read, with its name and its axes."""

    def __init__(self, connection: Connection, info: models.Tensor) -> None:
        self._connection, self.id = connection, info.id
        self._take(info)

    def __repr__(self) -> str:
        return f"Tensor({self.id!r}, shape={self.shape})"

    @property
    def observed(self) -> int:
        """The number of distinct cells with a value, now."""
        self._refresh()
        return self.info.observed

    @property
    def forbidden(self) -> list[dict[str, list[str | int]]]:
        """The rules for cells that cannot exist, now."""
        self._refresh()
        return [rule.to_dict() for rule in self.info.forbidden or ()]

    def labels(self, indices: ArrayLike) -> dict[str, Any]:
        """For each axis's name, these cells' labels. Without any, a continuous axis's coordinates, or the indices."""
        cells = np.asarray(indices)
        if cells.shape[-1:] == (len(self.shape),) and (cells >= self.shape).any():  # Someone may have added labels.
            self._refresh()
        return label_columns(self.info.axes, cells)

    def add_labels(
        self,
        axis: str | int,
        labels: Iterable[object] | None = None,
        *,
        count: int | None = None,
        coordinates: ArrayLike | None = None,
        features: Features | None = None,
    ) -> None:
        """Append labels to an axis, or `count` indices to one without. Describe them as the earlier ones are."""
        labels = [labels] if isinstance(labels, str) else labels
        fields = axis_fields(Axis(labels=labels, size=count, coordinates=coordinates, features=features))
        body = body_of({"count": fields.pop("size", None), **fields})
        self._take(answer(add_labels.sync(self.id, self._name(axis), client=self._connection.api, body=body)))

    def describe_axis(
        self,
        axis: str | int,
        *,
        coordinates: ArrayLike | None = None,
        features: Features | None = None,
        continuous: bool | None = None,
    ) -> None:
        """Set an axis's `coordinates`, `features` or `continuous`, as in `Axis`, for later plans and jobs."""
        self._refresh()
        name = self._name(axis)
        found = next((own for own in self.info.axes if own.name == name), None)
        if found is None:
            raise InvalidInputError(f"There is no axis {axis!r}. The axes are {[own.name for own in self.info.axes]}.")
        fields = description(found.labels or map(str, range(found.size)), coordinates, features)
        body = body_of(fields | {"continuous": continuous})
        self._take(answer(describe_axis.sync(self.id, name, client=self._connection.api, body=body)))

    def name_values(self, value_name: str | None) -> None:
        """Say what the values are, such as "yield". That heads their column in worksheets."""
        body = models.TensorChange(value_name=value_name)
        self._take(answer(change_tensor.sync(self.id, client=self._connection.api, body=body)))

    def forbid(self, rules: Iterable[Mapping[str | int, object]]) -> int:
        """Replace the rules for cells that cannot exist, as in `[{"solvent": ["water"], "base": ["NaH", "KH"]}]`.

        Returns how many measured values they leave out of later jobs.
        """
        listed = [self._by_axis(rule) for rule in ([rules] if isinstance(rules, Mapping) else rules)]
        self._take(answer(set_forbidden.sync(self.id, client=self._connection.api, body=body_of({"rules": listed}))))
        return self.info.forbidden_values or 0

    def plan(self, **request: Any) -> Plan:
        """Choose cells to measure. The keywords are the API's: `budget`, `design`, `only`, `goals` and so on."""
        request |= {"same": None if request.get("same") is None else _listed(request["same"])}
        request |= {field: self._by_axis(request.get(field)) for field in ("only", "without")}
        body = body_of(Experiments(self.info.axes).with_named_targets(request))
        return Plan(self._connection, answer(create_plan.sync(self.id, client=self._connection.api, body=body)))

    def plans(self) -> Iterator[Plan]:
        """Newest first."""
        return (Plan(self._connection, info) for info in self._connection.pages(list_plans.sync, "plans", self.id))

    def observe(
        self,
        indices: ArrayLike,
        values: ArrayLike,
        *,
        errors: ArrayLike | None = None,
        groups: str | Iterable[object] | None = None,
        idempotency_key: str | None = None,
        replace: bool = False,
    ) -> models.Batch:
        """Store measured cells, all or none. NaN says that a cell could not be measured, and later plans avoid it.

        Repeated cells are replicates. With `replace`, these values supersede the earlier ones.
        `errors` holds the standard error of each value, in its units, or NaN for a value that has none.
        `groups` names the plate, day or run of each value, or of all. Jobs find an offset and a factor for each.
        """
        arrays = {"indices": narrowed(numbers("indices", indices)), "values": measured_values("values", values)}
        if errors is not None:
            arrays["errors"] = numbers("errors", errors)
        if groups is not None:
            arrays["groups"] = _group_names(groups, arrays["values"].size)
        body = pack(**arrays)
        options: dict[str, Any] = {"missing": "unmeasurable", "idempotency_key": idempotency_key or UNSET}
        options |= {"replace": replace or UNSET, "group_column": None if groups is None else "groups"}
        return answer(
            upload_observations.sync(self.id, client=self._connection.api, body=body, format_="npz", **options)
        )

    def upload(self, source: Source, *, format: str | None = None, **options: Any) -> models.Batch:
        """Store the values of a file or a data frame. `options` are the API's, such as `error_column` and `replace`."""
        upload = upload_of(source, format, options)
        batch = answer(upload_observations.sync(self.id, client=self._connection.api, **upload))
        if options.get("add_labels"):
            self._refresh()
        return batch

    def observations(self) -> tuple[Ints, Floats]:
        """The indices and values as they were sent, oldest first, without those that were replaced."""
        found = self._observations()
        return found["indices"], found["values"]

    def to_frame(self) -> Any:
        """The observations as a pandas frame, by label. It has the columns `error` and `group` if some have those."""
        found = self._observations()
        columns = [("value", found["values"])]
        if "errors" in found:
            columns.append(("error", found["errors"]))
        if "groups" in found:
            columns.append(("group", np.array([name or None for name in found["groups"].tolist()], object)))
        return to_frame(self.labels(found["indices"]), columns)

    def save_observations(self, path: PathLike, *, format: str | None = None, labels: bool = True) -> Path:
        api, format_ = self._connection.api, format_of(path, format)
        return save(answer(download_observations.sync(self.id, client=api, format_=format_, labels=labels)), path)

    def batches(self) -> Iterator[models.Batch]:
        """Newest first."""
        return self._connection.pages(list_batches.sync, "batches", self.id)

    def delete_batch(self, batch_id: str) -> None:
        """Withdraw a batch. Values that it replaced count again."""
        delete_batch.sync(batch_id, client=self._connection.api)

    def submit(self, **request: Any) -> Job:
        """Start a job. The keywords are the API's: `method`, `rank`, `bounds`, `scale`, `loss`, `seed` and so on."""
        body = body_of(Experiments(self.info.axes).with_named_targets(request))
        return Job(self._connection, answer(create_job.sync(self.id, client=self._connection.api, body=body)))

    def solve(self, **request: Any) -> Job:
        """`submit`, and wait for the result."""
        return self.submit(**request).wait()

    def jobs(self) -> Iterator[Job]:
        """Newest first."""
        return (Job(self._connection, info) for info in self._connection.pages(list_tensor_jobs.sync, "jobs", self.id))

    def delete(self) -> None:
        """Delete the tensor with its plans, observations and jobs."""
        delete_tensor.sync(self.id, client=self._connection.api)

    def _take(self, info: models.Tensor) -> None:
        self.info, self.shape = info, tuple(info.shape)

    def _refresh(self) -> None:
        self._take(answer(get_tensor.sync(self.id, client=self._connection.api)))

    def _name(self, axis: str | int) -> str:
        return axis_name(self.info.axes, axis)

    def _by_axis(self, given: object) -> object:
        """Lists of labels by the names of axes. Anything but a mapping is left for the service to refuse."""
        return {self._name(axis): _listed(own) for axis, own in given.items()} if isinstance(given, Mapping) else given

    def _observations(self) -> dict[str, NDArray[Any]]:
        """`indices`, `values` and, if there are any, `errors` and `groups`."""
        try:
            return unpack(answer(download_observations.sync(self.id, client=self._connection.api, format_="npz")))
        except LimitError:
            return self._paged_observations()

    def _paged_observations(self) -> dict[str, NDArray[Any]]:
        indices, values, errors = [np.empty((0, len(self.shape)), np.int64)], [np.empty(0)], [np.empty(0)]
        groups = [np.empty(0, str)]
        for page in self._connection.each_page(list_observations.sync, self.id, page_size=_PAGE):
            stands = ~np.array(page.superseded or [False] * len(page.values), bool)
            indices.append(np.array(page.indices, np.int64).reshape(-1, len(self.shape))[stands])
            values.append(np.array(page.values, np.float64)[stands])
            errors.append(np.array(page.errors or [None] * len(page.values), np.float64)[stands])
            groups.append(_group_names(page.groups or "", len(page.values))[stands])
        found = {"indices": np.concatenate(indices), "values": np.concatenate(values)}
        if ((named := np.concatenate(groups)) != "").any():
            found["groups"] = named
        stated = np.concatenate(errors)
        return found if np.isnan(stated).all() else found | {"errors": stated}


def _group_names(groups: str | Iterable[object], count: int) -> NDArray[np.str_]:
    """A name for each value. None and NaN become the empty one, which stands for no group."""
    if isinstance(groups, str) or not isinstance(groups, Iterable):
        return np.full(count, str(groups))
    return np.array(["" if not isinstance(name, str) and str(name) in _MISSING else str(name) for name in groups], str)


def _listed(given: object) -> object:
    """One label or axis may stand for a list of it."""
    return given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
