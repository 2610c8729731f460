"""Tiny completions that load, or on a new installation compile, the solvers before a job needs them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import structlog

import wedge_core

_log = structlog.get_logger()


class Rehearsal(NamedTuple):
    options: dict[str, Any]
    noise: float = 0.0
    #: The share of the cells that is observed.
    share: float = 0.6


#: Run before the worker counts as ready.
FIRST = Rehearsal({"rank": 2})
#: Run while no job is waiting. The first is like a round of a campaign: a few noisy cells, and no rank.
LATER = (
    Rehearsal({}, noise=0.5, share=0.08),
    Rehearsal({"method": "bayes", "rank": 2}, noise=0.1),
    Rehearsal({"method": "gd", "rank": 2}),
)


class _InterruptedError(Exception):
    pass


def rehearse(rehearsal: Rehearsal, interrupted: Callable[[], bool] = lambda: False) -> bool:
    """False if it gave way to a job, which it does between two sweeps."""

    def give_way(_: object) -> None:
        if interrupted():
            raise _InterruptedError

    rng = np.random.default_rng(0)
    shape = (10, 9, 8)
    tensor = np.einsum("ir,jr,kr->ijk", *(rng.standard_normal((length, 2)) for length in shape))
    indices = np.argwhere(rng.random(shape) < rehearsal.share)
    values = tensor[tuple(indices.T)] + rehearsal.noise * rng.standard_normal(len(indices))
    try:
        wedge_core.complete(
            shape, indices, values, seed=0, threads=1, progress=give_way, **rehearsal.options
        ).to_arrays()
    except _InterruptedError:
        return False
    except Exception:  # Other methods may still work, and a job that needs this one will say what is wrong.
        _log.exception("warm-up failed", **rehearsal.options)
    return True
