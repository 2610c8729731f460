"""What is known of a tensor's distinct cells: how many have a value, and the latest value of each.

Both are found on demand, from the batches that are new since the last time.
"""

import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sqlalchemy import update

from wedge_store._batches import Batches
from wedge_store._blobs import Blobs
from wedge_store._cell_keys import Keying, Keys, inside, locate
from wedge_store._database import Database
from wedge_store._errors import CorruptBlobError, UnavailableError
from wedge_store._pieces import Listing, Part
from wedge_store._records import Earlier, Tensor
from wedge_store._rows import find
from wedge_store._tables import tensors
from wedge_store._tensors import Tensors

# Room for 16 million cells of the tensors used last. Others are read again when they next change.
_CACHE_BYTES = 256 * 2**20
_CACHE_TENSORS = 1024
# Gives the spread of the values to a few percent.
_SAMPLE = 4096


class _Run(NamedTuple):
    keys: Keys
    values: NDArray[np.float64]


@dataclass
class _Tally:
    """The cells of the first ``batch_count`` batches with their latest values, as sorted runs that at least halve.

    Adding m cells to N costs O(m log² N) amortised, so asking after each of B batches does not cost B².
    A cell whose value was replaced by "could not be measured" keeps its place, with NaN.
    """

    keying: Keying | None = None
    revision: int = 0
    batch_count: int = 0
    observed: int = 0
    runs: list[_Run] = field(default_factory=list)
    lock: threading.Lock = field(default_factory=threading.Lock)

    def clear(self, keying: Keying | None) -> None:
        self.keying, self.revision, self.batch_count, self.observed, self.runs = keying, 0, 0, 0, []

    def add(self, keying: Keying, part: Part) -> None:
        part = part.standing(keying)
        keys, values = keying(part.rows.indices), part.rows.values
        if (missing := np.isnan(values)).any():
            withdrawn = missing & part.replace
            self._put(keys[withdrawn], values[withdrawn])
            keys, values = keys[~missing], values[~missing]
        self._put(keys, values)

    def _put(self, keys: Keys, values: NDArray[np.float64]) -> None:
        if not len(keys):
            return
        order = np.argsort(keys)
        keys = keys[order]
        starts = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]]))
        if len(starts) < len(keys):
            keys, order = keys[starts], np.maximum.reduceat(order, starts)
        values = values[order]
        del order, starts
        self.observed += _count(values)
        for run in self.runs:
            places, known = locate(run.keys, keys)
            self.observed -= _count(run.values[places[known]])
            run.values[places[known]] = values[known]
            keys, values = keys[~known], values[~known]
        while self.runs and len(self.runs[-1].keys) < 2 * len(keys):
            run = self.runs.pop()
            places = np.searchsorted(run.keys, keys)
            keys, values = np.insert(run.keys, places, keys), np.insert(run.values, places, values)
        if len(keys):
            self.runs.append(_Run(keys, values))

    def latest(self, keys: Keys) -> NDArray[np.float64]:
        values = np.full(len(keys), np.nan)
        for run in self.runs:
            places, known = locate(run.keys, keys)
            values[known] = run.values[places[known]]
        return values

    def sample(self) -> NDArray[np.float64]:
        total, rng = sum(len(run.values) for run in self.runs), np.random.default_rng(0)
        parts = [
            run.values if total <= _SAMPLE else rng.choice(run.values, _SAMPLE * len(run.values) // total)
            for run in self.runs
        ]
        values: NDArray[np.float64] = np.concatenate([np.empty(0), *parts])
        return values[~np.isnan(values)]


def _count(values: NDArray[np.float64]) -> int:
    return len(values) - int(np.count_nonzero(np.isnan(values)))


class ObservedCells:
    def __init__(self, database: Database, blobs: Blobs, tensors: Tensors, batches: Batches) -> None:
        self._database = database
        self._blobs = blobs
        self._tensors = tensors
        self._batches = batches
        self._tallies: OrderedDict[str, _Tally] = OrderedDict()
        self._lock = threading.Lock()

    def count(self, tensor: Tensor) -> int:
        if tensor.value_count == 0:
            return 0
        with self._database.read() as connection:
            row = find(connection, tensors, tensor.id)
        if row["observed_revision"] == row["revision"]:
            return int(row["observed"])
        with self._current(tensor) as tally:
            revision, observed = tally.revision, tally.observed
        # Only a cache: reading must go on working when the disk is full.
        with suppress(UnavailableError), self._database.write() as connection:
            older = update(tensors).where(tensors.c.id == tensor.id, tensors.c.observed_revision < revision)
            connection.execute(older.values(observed=observed, observed_revision=revision))
        return observed

    def earlier(self, tensor: Tensor, indices: ArrayLike) -> Earlier:
        cells = np.asarray(indices).reshape(-1, len(tensor.axes))
        values = np.full(len(cells), np.nan)
        # A damaged batch must not keep new measurements out.
        with suppress(CorruptBlobError), self._current(tensor) as tally:
            if tally.keying and tally.runs:
                known = inside(tensor.shape, cells)
                values[known] = tally.latest(tally.keying(cells if known.all() else cells[known]))
            return Earlier(values, tally.sample())
        return Earlier(values, np.empty(0))

    @contextmanager
    def _current(self, tensor: Tensor) -> Iterator[_Tally]:
        tally = self._tally(tensor.id)
        with self._blobs.holding(tally.lock):
            while not self._catch_up(self._tensors.get(tensor.tenant, tensor.id), tally):
                pass
            yield tally

    def _catch_up(self, tensor: Tensor, tally: _Tally) -> bool:
        """Bring the tally to the tensor's revision. False if a batch of that revision was deleted meanwhile."""
        keying = Keying.of(tensor)
        if (tally.revision, tally.keying) == (tensor.revision, keying):
            return True
        new = self._batches.count(tensor, after=tally.revision)
        counted_was_deleted = tally.batch_count + new != tensor.batch_count
        if counted_was_deleted or tally.keying != keying:
            tally.clear(keying)

        def add(listing: Listing) -> None:
            for part in self._batches.read(tensor, listing):
                tally.add(keying, part)

        try:
            self._batches.scan(tensor, add, revision=tensor.revision, after=tally.revision)
            whole = tally.batch_count + self._batches.count(tensor, after=tally.revision) == tensor.batch_count
        except BaseException:
            tally.clear(None)
            raise
        if whole:
            tally.revision, tally.batch_count = tensor.revision, tensor.batch_count
        else:
            tally.clear(None)
        return whole

    def _tally(self, tensor_id: str) -> _Tally:
        with self._lock:
            tally = self._tallies.pop(tensor_id, None) or _Tally()
            sizes = [sum(run.keys.nbytes + run.values.nbytes for run in own.runs) for own in self._tallies.values()]
            while len(sizes) >= _CACHE_TENSORS or sum(sizes) > _CACHE_BYTES:
                self._tallies.popitem(last=False)
                del sizes[0]
            self._tallies[tensor_id] = tally
            return tally
