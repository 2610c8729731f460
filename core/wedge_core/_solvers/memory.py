"""An upper estimate of the memory that a completion needs."""

import math
from collections.abc import Iterable

from .._data.validation import check_shape

# Python with NumPy, SciPy and the compiled kernels.
_BASE_BYTES = 350 * 2**20
# The rank that a solver is expected to reach when it finds the rank itself.
_FOUND_RANK, _SAMPLED_RANK = 8, 48
# Arrays of the factors' size that a solver holds at once.
_FACTOR_COPIES = 24
# The sampler's chains that run at once, each with its own sorted copy of up to about so many cells.
_CHAINS, _SAMPLED_CELLS = 2, 4_000_000
# The process factorises the covariance of at most so many cells, and holds so many such matrices meanwhile.
# On many more, "auto" leaves it out or solves it another way.
_PROCESS_CELLS, _COVARIANCE_COPIES = 5000, 3


def estimate_memory(shape: Iterable[int], count: int, *, method: str = "auto", rank: int | None = None) -> int:
    """Peak bytes of a process that completes a tensor from `count` observations."""
    shape = check_shape(shape)
    order, terms = len(shape), rank or (_SAMPLED_RANK if method == "bayes" else _FOUND_RANK)
    width = (terms + 7) // 8 * 8  # factor rows are padded to whole vectors of eight floats
    rows = sum(min(length, count) for length in shape)
    per_cell = 48 + 12 * order + order * (4 * order + 20)  # the input, and for each axis a sorted copy and its wedges
    per_row = 8 * width * (_FACTOR_COPIES + width)
    total = _BASE_BYTES + count * per_cell + rows * per_row
    auto_runs_process = method == "auto" and rank is None and count < 2 * _PROCESS_CELLS
    if method == "process" or auto_runs_process:
        total += _COVARIANCE_COPIES * 8 * min(count, _PROCESS_CELLS) ** 2
    if method == "spectral":  # eight copies of the Tucker core
        total += 8 * 8 * math.prod(min(length, rank or 1) for length in shape)
    if method in ("auto", "bayes"):
        total += _CHAINS * min(count, _SAMPLED_CELLS) * (40 + order * (4 * order + 16))
    return total
