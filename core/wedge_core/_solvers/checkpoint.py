"""The finished chains of a long job, kept in its checkpoints so that a resumed job does not run them again."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from .._models import CPModel
from .._runtime.serialization import nest, unnest
from .._types import Array


@dataclass
class Journal:
    """A checkpoint is the last least-squares `model`, with the finished chains' arrays, `entries`, attached.

    `on_checkpoint` is called only on the thread that created the journal.
    """

    on_checkpoint: Callable[[CPModel], object] | None = None
    model: CPModel | None = None
    entries: dict[str, Array] = field(default_factory=dict)
    _thread: int = field(default_factory=threading.get_ident)

    def save(self, model: CPModel) -> None:
        self.model = model
        if self.on_checkpoint and threading.get_ident() == self._thread:
            self.on_checkpoint(replace(model, _journal=self.entries.copy() or None))

    def memoise(
        self, key: str, compute: Callable[[], dict[str, Array]], empty_model: Callable[[], CPModel]
    ) -> dict[str, Array]:
        """What `compute` gave for this key before, or else gives now.

        If no model has been saved yet, the arrays are attached to `empty_model()`.
        """
        if arrays := unnest(key, self.entries.copy()):
            return arrays
        arrays = compute()
        if self.on_checkpoint:
            self.entries |= nest(key, arrays)
            self.save(self.model or empty_model())
        return arrays
