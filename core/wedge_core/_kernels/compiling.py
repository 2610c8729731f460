"""The one way in which kernels are compiled."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered and fused, but NaN and infinity keep their meaning.
_OPTIONS = {"nogil": True, "fastmath": {"reassoc", "contract", "nsz", "arcp"}, "error_model": "numpy"}


def kernel(function: F) -> F:
    """Compile on first use, without the GIL, and cache the code on disk.

    Numba caches beside the source, or in the user's cache folder if that is read-only.
    If both are, the cache goes to a private temporary folder, and failing that, nowhere.
    """
    compiled = numba.njit(**_OPTIONS)(function)
    for _ in range(2):
        try:
            compiled._cache = _Cache(function)
            break
        except RuntimeError:  # no folder to cache in
            numba.config.CACHE_DIR = _private_folder() or numba.config.CACHE_DIR
    return cast(F, compiled)


def inlined(function: F) -> F:
    """A step of a kernel, compiled into its caller. It counts no references, so it cannot allocate."""
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(forceinline=True, _nrt=False, **wrappers, **_OPTIONS)(function))


class _Files(CompileResultCacheImpl):  # type: ignore[misc]
    """Numba looks only at a kernel's own file, and would run old code after a change in one that it inlines."""

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return f"{super().get_filename_base(fullname, abiflags)}.{_sources_digest()}"


class _Cache(FunctionCache):  # type: ignore[misc]
    _impl_class = _Files

    def save_overload(self, signature: object, compiled: object) -> None:
        """Drop what other sources left. A full disk costs the next start its time, and this one nothing."""
        with suppress(OSError):
            for path in Path(self.cache_path).glob("*.nb[ic]"):
                if _sources_digest() not in path.name:
                    path.unlink(missing_ok=True)
        with suppress(OSError):
            super().save_overload(signature, compiled)


@cache
def _sources_digest() -> str:
    sources = b"\0".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    return hashlib.sha256(sources).hexdigest()[:16]


def _private_folder() -> str | None:
    """A folder that only this user can write: the cache holds code that will be run."""
    try:
        folder = Path(tempfile.gettempdir(), f"wedge-kernels-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except (OSError, AttributeError):
        return None
    return str(folder) if status.st_uid == os.getuid() and not status.st_mode & 0o077 else None
