"""After an installation, a second process compiles the Gibbs sampler, which takes as long as all other kernels."""

import gc
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast

import numba
import numpy as np

from .incidence import Incidence
from .noise import Likelihood
from .sweeps import Blocks, Priors, sweep_chain


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """Start that process if the cache is empty. The sampler's first call waits for it, and compiles if it failed."""
    sampler, process = cast(Any, sweep_chain), None
    if numba.config.NUMBA_NUM_THREADS > 1 and sampler.has_empty_cache():
        command, env = [sys.executable, "-P", "-m", __name__], os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        with suppress(OSError):
            quiet = subprocess.DEVNULL
            process = subprocess.Popen(command, env=env, stdin=quiet, stdout=quiet, stderr=quiet)
    sampler.compiled_by = process
    try:
        yield
    finally:
        if process:
            process.kill()
            process.wait()


def _signature() -> tuple[object, ...]:
    """The types with which chains call the sampler."""
    floats, matrix, integers, links = np.empty(0), np.empty((0, 0)), np.empty(0, np.int64), np.empty((0, 0), np.uint32)
    blocks = Blocks(np.empty((0, 0, 0)), matrix, 0, np.empty((0, 0, 0), bool))
    incidence = Incidence(integers, links, floats, np.empty(0, np.uint32))
    likelihood = Likelihood(floats, floats, 0.0, 0.0, 0.0, floats, floats, floats)
    priors = Priors(integers, floats, integers, np.empty((0, 0, 0), np.int64), 0.0, 0.0)
    arguments = (blocks, 0.0, incidence, links, likelihood, priors, matrix, False, 0, 0, np.random.default_rng(0))
    return tuple(map(numba.typeof, arguments))


if __name__ == "__main__":
    gc.disable()
    cast(Any, sweep_chain).compile(_signature())
    os._exit(0)  # the first process is waiting, and need not wait for the interpreter to tidy up
