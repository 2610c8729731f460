"""Process-wide settings that make a command, or a part of a service, start sooner."""

import atexit
import gc
import os

_USUAL_THRESHOLDS = gc.get_threshold()
# New objects between two collections. Importing the numerics makes a few times as many.
_NEW_OBJECTS = 100_000


def start_quickly() -> None:
    """Call it before NumPy is imported.

    Otherwise a fifth of the start goes into searching the libraries' objects for garbage, and OpenBLAS's idle threads
    spin for 2²⁸ cycles, here and in child processes, before they sleep.
    """
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    gc.set_threshold(_NEW_OBJECTS)
    atexit.register(gc.freeze)


def collect_as_usual() -> None:
    """For a process that goes on to hold large arrays, which must not wait in cycles."""
    gc.set_threshold(*_USUAL_THRESHOLDS)
