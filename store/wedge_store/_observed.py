"""Counting a tensor's distinct cells: on demand, so that uploads never pay for it, and only what is new."""

import math
import threading
from collections import OrderedDict
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import update

from wedge_store._batches import covered
from wedge_store._blobs import Blobs
from wedge_store._database import Database
from wedge_store._errors import MissingBlobError, UnavailableError
from wedge_store._records import Arrays, Tensor
from wedge_store._rows import find
from wedge_store._tables import tensors

# Room for 32 million cells of the tensors counted last. Others are read again when they next change.
_CACHE_BYTES = 256 * 2**20
_CACHE_TENSORS = 1024


@dataclass
class _Tally:
    """The distinct cells of the first ``batch_count`` batches, as sorted runs that at least halve in length.

    Adding m cells to N costs O(m log² N) amortised, so asking after each of B batches does not cost B².
    """

    revision: int = 0
    batch_count: int = 0
    runs: list[NDArray[Any]] = field(default_factory=list)
    lock: threading.Lock = field(default_factory=threading.Lock)

    def add(self, keys: NDArray[Any]) -> None:
        keys.sort()
        keys = np.concatenate([keys[:1], keys[1:][keys[1:] != keys[:-1]]])
        for run in self.runs:
            keys = keys[run[np.minimum(np.searchsorted(run, keys), len(run) - 1)] != keys]
        while self.runs and len(self.runs[-1]) < 2 * len(keys):
            keys = np.concatenate([self.runs.pop(), keys])
            keys.sort(kind="stable")
        if len(keys):
            self.runs.append(keys)


def _keys(tensor: Tensor, batch: Arrays) -> NDArray[Any]:
    """One sortable item for each row with a value, equal exactly where the cells are."""
    cells, measured = batch["indices"], ~np.isnan(batch["values"])
    if not measured.all():
        cells = cells[measured]
    if tensor.symmetric:
        cells = np.sort(cells, axis=1)
    if math.prod(tensor.shape) >= 2**63:
        return np.ascontiguousarray(cells).view(f"S{cells.itemsize * cells.shape[1]}").reshape(-1)
    keys = np.zeros(len(cells), np.int64)
    for length, column in zip(tensor.shape, cells.T, strict=True):
        keys *= length
        keys += column
    return keys


class ObservedCounter:
    def __init__(self, database: Database, blobs: Blobs) -> None:
        self._database = database
        self._blobs = blobs
        self._tallies: OrderedDict[str, _Tally] = OrderedDict()
        self._lock = threading.Lock()

    def count(self, tensor: Tensor) -> int:
        if tensor.value_count == 0:
            return 0
        with self._database.read() as connection:
            row = find(connection, tensors, tensor.id)
        if row["observed_revision"] == row["revision"]:
            return int(row["observed"])
        tally = self._tally(tensor.id)
        try:
            with tally.lock:
                self._catch_up(tensor, tally)
                revision, observed = tally.revision, sum(map(len, tally.runs))
        except MissingBlobError:
            with self._database.read() as connection:
                if find(connection, tensors, tensor.id)["revision"] == row["revision"]:
                    raise
            return self.count(tensor)
        # Only a cache: reading must go on working when the disk is full.
        with suppress(UnavailableError), self._database.write() as connection:
            older = update(tensors).where(tensors.c.id == tensor.id, tensors.c.observed_revision < revision)
            connection.execute(older.values(observed=observed, observed_revision=revision))
        return observed

    def _catch_up(self, tensor: Tensor, tally: _Tally) -> None:
        with self._database.read(snapshot=True) as connection:
            row = find(connection, tensors, tensor.id)
            new = covered(connection, tensor.id, row["revision"], after=tally.revision)
            if tally.batch_count + len(new) != row["batch_count"]:  # A counted batch was deleted.
                tally.revision, tally.batch_count, tally.runs = 0, 0, []
                new = covered(connection, tensor.id, row["revision"])
        if new:
            tally.add(np.concatenate([_keys(tensor, batch) for batch in self._blobs.read_each(r.blob for r in new)]))
        tally.revision, tally.batch_count = row["revision"], row["batch_count"]

    def _tally(self, tensor_id: str) -> _Tally:
        with self._lock:
            tally = self._tallies.pop(tensor_id, None) or _Tally()
            sizes = [sum(run.nbytes for run in other.runs) for other in self._tallies.values()]
            while len(sizes) >= _CACHE_TENSORS or sum(sizes) > _CACHE_BYTES:
                self._tallies.popitem(last=False)
                del sizes[0]
            self._tallies[tensor_id] = tally
            return tally
