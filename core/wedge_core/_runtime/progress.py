"""How a running solver reports to its caller."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from .._models import CPModel


@dataclass(frozen=True, kw_only=True)
class Progress:
    """A running solver's state. `error` is relative, on the cells being fitted; `fraction` is a rough share done."""

    stage: str
    rank: int
    sweeps: int
    error: float | None
    fraction: float


class AbandonedError(Exception):
    """Unwinds the other threads once the caller has cancelled."""


@dataclass
class Monitor:
    """Counts sweeps, keeps the convergence curve, and calls the caller's hooks, which may raise to cancel.

    The hooks are only called on the thread that made the monitor.
    """

    on_progress: Callable[[Progress], object] | None = None
    on_checkpoint: "Callable[[CPModel], object] | None" = None
    stage: str = "preparing"
    fraction: float = 0.0
    rank: int = 0
    errors: list[float] = field(default_factory=list)
    _thread: int = field(default_factory=threading.get_ident)
    _cancelled: threading.Event = field(default_factory=threading.Event)

    def enter(self, stage: str, fraction: float = 0.0) -> None:
        """Start a stage. The fraction never falls."""
        self.stage, self.fraction = stage, max(self.fraction, fraction)
        self.tick()

    def sweep(self, rank: int, error: float) -> None:
        """Record one pass over the observations."""
        self.rank = rank
        self.errors.append(error)
        self.tick()

    def checkpoint(self, model: "Callable[[], CPModel]") -> None:
        """Offer a model from which the work could resume. It is built only if someone listens."""
        if self.on_checkpoint:
            self.on_checkpoint(model())

    def without_checkpoints(self) -> Self:
        """For a fit that has seen the pilot's validation cells, which a resumed job must not start from."""
        return replace(self, on_checkpoint=None)

    def aside(self) -> Self:
        """For a fit whose sweeps do not belong on the convergence curve either."""
        return replace(self, on_checkpoint=None, errors=self.errors[-1:])

    def tick(self) -> None:
        """Report the state as it is, which is a chance to cancel. Any thread may call this."""
        if threading.get_ident() != self._thread:
            if self._cancelled.is_set():
                raise AbandonedError
        elif self.on_progress:
            error = self.errors[-1] if self.errors else None
            state = Progress(
                stage=self.stage, rank=self.rank, sweeps=len(self.errors), error=error, fraction=self.fraction
            )
            try:
                self.on_progress(state)
            except BaseException:
                self._cancelled.set()
                raise
