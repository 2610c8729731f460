"""Which cells to measure."""

import csv
import io
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ._axes import label_columns, to_frame
from ._connection import Connection, answer
from ._experiments import Experiments
from ._files import Ints, PathLike, format_of, save, unpack
from .generated import models
from .generated.api.files import download_entries
from .generated.api.plans import delete_plan, list_wedges
from .generated.api.tensors import get_tensor


class Plan:
    """`info` has the design, the seed, the counts and the reason for them."""

    def __init__(self, connection: Connection, info: models.Plan) -> None:
        self._connection, self.info, self.id = connection, info, info.id

    def __repr__(self) -> str:
        return f"Plan({self.id!r}, design={self.info.design!r}, cells={self.info.entry_count})"

    @cached_property
    def indices(self) -> Ints:
        """Each cell once, in the order to measure them, shape (cells, order)."""
        file = answer(download_entries.sync(self.id, client=self._connection.api, format_="npz"))
        return unpack(file)["indices"].astype(np.int64, copy=False)

    def wedges(self) -> Iterator[models.Wedge]:
        return self._connection.pages(list_wedges.sync, "wedges", self.id)

    def to_frame(self) -> Any:
        """A pandas worksheet: the experiments by label, and an empty column `value`, or one for each target."""
        experiments = Experiments(answer(get_tensor.sync(self.info.tensor_id, client=self._connection.api)).axes)
        names = experiments.targets or ["value"]
        labels = label_columns(experiments.axes, experiments.of(self.indices))
        return to_frame(labels, [(name, np.nan) for name in names])

    def save(
        self,
        path: PathLike,
        *,
        format: str | None = None,
        labels: bool = True,
        plate: int | None = None,
        replicates: int | None = None,
        controls: Iterable[Iterable[object] | str] | None = None,
        control_replicates: int | None = None,
    ) -> Path:
        """Write a worksheet (csv, tsv, xlsx, parquet) or the indices (npz).

        Args:
            plate: Lay the rows out on plates of 24, 96 or 384 wells. They read back with the plate as their group.
            replicates: The rows for each experiment.
            controls: Experiments to repeat on every plate: for each, its labels, or indices where an axis has none.
                A string lists them with commas.
            control_replicates: The rows for each control on a plate.
        """
        given = {"plate": plate, "replicates": replicates, "control_replicates": control_replicates}
        options: dict[str, Any] = {name: count for name, count in given.items() if count is not None}
        if controls is not None:
            options["controls"] = [_csv_row(control) for control in controls]
        api, format_ = self._connection.api, format_of(path, format)
        return save(answer(download_entries.sync(self.id, client=api, format_=format_, labels=labels, **options)), path)

    def delete(self) -> None:
        delete_plan.sync(self.id, client=self._connection.api)


def _csv_row(labels: Iterable[object] | str) -> str:
    if isinstance(labels, str):
        return labels
    csv.writer(text := io.StringIO()).writerow(labels)
    return text.getvalue().removesuffix("\r\n")
