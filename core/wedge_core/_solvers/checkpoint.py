"""The finished turns of a long job, kept in its checkpoints so that it does not take them again."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from .._models import CPModel
from .._runtime.serialization import nest, unnest
from .._types import Array


@dataclass
class Journal:
    """A checkpoint is the last `model` of least squares, which carries the `entries`. Only one thread offers them."""

    on_checkpoint: Callable[[CPModel], object] | None = None
    model: CPModel | None = None
    entries: dict[str, Array] = field(default_factory=dict)
    _thread: int = field(default_factory=threading.get_ident)

    def note(self, model: CPModel) -> None:
        self.model = model
        if self.on_checkpoint and threading.get_ident() == self._thread:
            self.on_checkpoint(replace(model, _journal=self.entries.copy() or None))

    def recall(self, key: str, work: Callable[[], dict[str, Array]], blank: Callable[[], CPModel]) -> dict[str, Array]:
        """What `work` gave for this key before, or else gives now. `blank` makes a model if there is none yet."""
        if found := unnest(key, self.entries.copy()):
            return found
        found = work()
        if self.on_checkpoint:
            self.entries |= nest(key, found)
            self.note(self.model or blank())
        return found
