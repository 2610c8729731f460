"""Which cells to measure."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ._axes import label_columns, to_frame
from ._connection import Connection, answer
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
        """A pandas worksheet: the cells by label, and an empty column `value`."""
        axes = answer(get_tensor.sync(self.info.tensor_id, client=self._connection.api)).axes
        return to_frame(label_columns(axes, self.indices), value=np.nan)

    def save(self, path: PathLike, *, format: str | None = None, labels: bool = True) -> Path:
        """Write a worksheet (csv, tsv, xlsx, parquet) or the indices (npz)."""
        api, format_ = self._connection.api, format_of(path, format)
        return save(answer(download_entries.sync(self.id, client=api, format_=format_, labels=labels)), path)

    def delete(self) -> None:
        delete_plan.sync(self.id, client=self._connection.api)
