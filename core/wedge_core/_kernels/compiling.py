"""The one way in which kernels are compiled."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered and fused, but NaN and infinity keep their meaning.
_OPTIONS = {"nogil": True, "fastmath": {"reassoc", "contract", "nsz", "arcp"}, "error_model": "numpy"}


def kernel(function: F) -> F:
    """Compile on first use, without the GIL, and cache the code on disk.

    Numba caches beside the source, or in the user's cache folder if that is read-only.
    If both are, the cache goes to a private temporary folder, and failing that, nowhere.
    """
    for _ in range(2):
        try:
            return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
        except RuntimeError:  # no folder to cache in
            numba.config.CACHE_DIR = _private_folder() or numba.config.CACHE_DIR
    return cast(F, numba.njit(**_OPTIONS)(function))


def inlined(function: F) -> F:
    """A step of a kernel, compiled into its caller. It counts no references, so it cannot allocate."""
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(forceinline=True, _nrt=False, **wrappers, **_OPTIONS)(function))


def _private_folder() -> str | None:
    """A folder that only this user can write: the cache holds code that will be run."""
    try:
        folder = Path(tempfile.gettempdir(), f"wedge-kernels-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except (OSError, AttributeError):
        return None
    return str(folder) if status.st_uid == os.getuid() and not status.st_mode & 0o077 else None
