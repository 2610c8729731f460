"""The one way in which kernels are compiled.

Left to itself, Numba optimises each function and makes machine code of it, and does both again in each caller, and in
the caller's caller. Here a function that a kernel calls is only translated to LLVM's language and simplified. The rest
is done once, in the kernel that Python called. So a kernel's code does not depend on what was in the cache, either.
"""

import hashlib
import os
import pickle
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.serialize import dumps

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered and fused, but NaN and infinity keep their meaning.
_OPTIONS = {
    "nopython": True,
    "nogil": True,
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def kernel(function: F) -> F:
    """Compile on first use, without the GIL, and cache the code on disk.

    Numba caches beside the source, or in the user's cache folder if that is read-only.
    If both are, the cache goes to a private temporary folder, and failing that, nowhere.
    """
    compiled = _Kernel(function)
    for _ in range(2):
        try:
            compiled._cache = _Cache(function)
            break
        except RuntimeError:  # no folder to cache in
            numba.config.CACHE_DIR = _private_folder() or numba.config.CACHE_DIR
    return cast(F, compiled)


def inlined(function: F) -> F:
    """A step of a kernel, compiled into its caller. It counts no references, so it cannot allocate."""
    return cast(F, _Callee(function, forceinline=True, _nrt=False))


class _Callee(CPUDispatcher):  # type: ignore[misc]
    """A function that only kernels can call: it has no wrapper for Python."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        callee_options = _OPTIONS | options | {"no_cpython_wrapper": True}
        super().__init__(function, targetoptions=callee_options, pipeline_class=_CalleeCompiler)

    def add_overload(self, result: Any) -> None:
        self.overloads[tuple(result.signature.args)] = result


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, targetoptions=dict(_OPTIONS))
        self._callee = _Callee(function, forceinline=False, _nrt=True)
        #: Another process that is putting this kernel into the cache.
        self.compiled_by: subprocess.Popen[bytes] | None = None

    def compile(self, signature: object) -> Any:
        if self.compiled_by:
            self.compiled_by.wait()
        return super().compile(signature)

    def has_empty_cache(self) -> bool:
        """Whether there is a folder to cache in, and no kernel of these sources in it."""
        folder = self._cache.cache_path
        return folder is not None and not any(Path(folder).glob(f"*{_sources_digest()}*.nbi"))

    @property
    def _numba_type_(self) -> Any:
        """What another kernel finds under this one's name."""
        return self._callee._numba_type_


class _CalleeCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        context = self.state.targetctx
        self.state.library = _CalleeLibrary(context.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        key = object()  # Numba looks a callee up by its entry point, and this one has none
        context.insert_user_function(key, result.fndesc, [result.library])
        return result._replace(entry_point=key)


class _CalleeLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only linked into other code."""

    def _optimize_final_module(self) -> None: ...

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Files(CompileResultCacheImpl):  # type: ignore[misc]
    """Numba looks only at a kernel's own file, and would run old code after a change in one that it inlines."""

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return f"{super().get_filename_base(fullname, abiflags)}.{_sources_digest()}"

    def reduce(self, compiled: object) -> tuple[bytes, bytes]:
        """With a checksum: damaged machine code would load, and then crash or give wrong numbers."""
        content = dumps(super().reduce(compiled))
        return hashlib.sha256(content).digest(), content

    def rebuild(self, context: object, stored: tuple[bytes, bytes]) -> Any:
        checksum, content = stored
        if hashlib.sha256(content).digest() != checksum:
            raise ValueError("a cached kernel is damaged")
        return super().rebuild(context, pickle.loads(content))


class _Cache(FunctionCache):  # type: ignore[misc]
    _impl_class = _Files

    def load_overload(self, signature: object, context: object) -> Any:
        """None, which has the kernel compiled again, if its files are damaged."""
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling damaged bytes can raise anything
            try:
                self.flush()
            except OSError:  # saving would read the damaged index again
                self.disable()
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        """Delete code compiled from other sources, and save. If the disk is full, the next start compiles again."""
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
