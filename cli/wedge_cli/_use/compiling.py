"""A word on the wait while Numba compiles the kernels, which it does on their first use after an installation."""

from collections.abc import Iterator
from contextlib import contextmanager

from wedge_cli._use.output import warn


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """It also shortens the wait, by sharing the work with a second process."""
    from numba.core import event  # slow to load, and not needed before a file has been read

    from wedge_core._kernels.ahead import compiling_ahead

    class Announcer(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, _: object) -> None:
            if not self.announced:
                self.announced = True
                warn("Compiling the solvers for this machine. This happens once after installing.")

        def on_end(self, _: object) -> None: ...

    with event.install_listener("numba:compile", Announcer()), compiling_ahead():
        yield
