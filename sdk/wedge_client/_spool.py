"""Keeping measured values so that none is lost: each goes to a local file first, then to the service."""

import os
import uuid
from pathlib import Path

import numpy as np

from ._files import Floats, Ints, pack
from ._tensor import Tensor


class Spool:
    def __init__(self, tensor: Tensor) -> None:
        state = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".local" / "state"
        self._tensor, self._folder = tensor, Path(state, "wedge-client", tensor.id)

    def write(self, cells: Ints, values: Floats) -> None:
        values = np.where(np.isinf(values), np.nan, values)  # an overflow is no measurement, and must not cost others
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

    def send(self) -> None:
        """Send what is written, also by an earlier run. A file's name is its idempotency key: none is stored twice."""
        for path in sorted(self._folder.glob("*.npz")):
            with np.load(path, allow_pickle=False) as saved:
                self._tensor.observe(saved["indices"], saved["values"], idempotency_key=path.stem)
            path.unlink()
        if self._folder.is_dir() and not any(self._folder.iterdir()):
            self._folder.rmdir()
