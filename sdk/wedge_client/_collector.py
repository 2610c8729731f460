"""Measuring a plan's cells so that no value is lost: each goes to a local file first, then to the service."""

import os
import time
import uuid
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InvalidInputError
from ._files import Ints, measured_values, pack
from ._progress import Progress, Reporter
from ._tensor import Tensor

Measure = Callable[[Ints], ArrayLike]

# A call that is cut short loses its cells, so calls start with one cell and grow only while they take less than this.
_CALL_SECONDS, _GROWTH, _MOST_CELLS = 1.0, 8, 1_000_000


def spool_folder(tensor: Tensor) -> Path:
    state = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".local" / "state"
    return Path(state, "wedge-client", tensor.id)


class Collector:
    def __init__(self, tensor: Tensor, measure: Measure, batch_size: int | None, report: Reporter) -> None:
        self._tensor, self._measure, self._batch_size, self._report = tensor, measure, batch_size, report
        self._folder, self._size = spool_folder(tensor), batch_size or 1

    def send_leftovers(self) -> None:
        """Send what an interrupted run measured. A file's name is its idempotency key, so none is stored twice."""
        for path in sorted(self._folder.glob("*.npz")):
            with np.load(path, allow_pickle=False) as saved:
                self._tensor.observe(saved["indices"], saved["values"], idempotency_key=path.stem)
            path.unlink()
        self._tidy()

    def collect(self, cells: Ints) -> None:
        done = 0
        while done < len(cells):
            self._report(
                Progress(stage="measuring", fraction=done / len(cells), detail=f"{done:,} of {len(cells):,} cells")
            )
            chunk, started = cells[done : done + self._size], time.monotonic()
            values = measured_values("What measure returns", self._measure(chunk.copy())).astype(np.float64).reshape(-1)
            seconds = time.monotonic() - started
            self._store(chunk, values)
            done += len(chunk)
            if self._batch_size is None:
                self._size = max(
                    1, int(min(_GROWTH * self._size, len(chunk) * _CALL_SECONDS / (seconds + 1e-9), _MOST_CELLS))
                )
        self._report(Progress(stage="measuring", fraction=1, detail=f"{done:,} cells"))

    def _store(self, cells: Ints, values: np.typing.NDArray[np.float64]) -> None:
        if len(values) != len(cells):
            raise InvalidInputError(
                f"measure returned {len(values)} values for {len(cells)} cells. Return one for each."
            )
        values[np.isinf(values)] = np.nan  # an overflow is no measurement, and must not cost the others
        key = uuid.uuid4().hex
        partial = self._folder / f"{key}.partial"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as file:
                file.write(pack(indices=cells, values=values).payload.read())
                file.flush()
                os.fsync(file.fileno())
            partial.replace(partial.with_suffix(".npz"))
        except OSError:  # no room here, but the service may have some
            self._tensor.observe(cells, values, idempotency_key=key)
        else:
            self.send_leftovers()

    def _tidy(self) -> None:
        if self._folder.is_dir() and not any(self._folder.iterdir()):
            self._folder.rmdir()
