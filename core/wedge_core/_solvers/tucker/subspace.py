"""The method "subspace": Algorithm 1 in its robust form.

Where the observations determine the whole tensor, the subspace is that of its Tucker model. Otherwise, as in one-sided
matrix completion, it comes from the unfolding's wedges alone.
"""

import math

import numpy as np

from ..._data.bundles import Bundles
from ..._data.observations import Observations
from ..._errors import InvalidInputError
from ..._kernels.lanes import aligned_zeros, padded
from ..._models.subspace import subspace_model
from ..._models.tucker import tucker_model
from ..._types import Floats
from ..base import Check, Fit, FixedFit, Turn
from ..task import Task
from ..wedge_subspace import TAMING, orthonormal, tame, tamed_subspace
from .refit import fit_tucker

# A Tucker model is used if its held-out error is below this, and tried if its core has at most so many entries.
_GOOD_FIT, _MOST_CORE_ENTRIES = 0.5, 4096
# Taming weakens once a row has more bundles than this for each dimension, so its bias falls with the sampling error.
_FEW_BUNDLES = 10
_POWER_STEPS = 40


def fit(task: Task, turn: Turn) -> Fit:
    """A trial turn only finds out whether the cells determine a Tucker model."""
    assert task.rank is not None
    data, mode = task.data, task.mode
    if task.rank > data.lengths[mode]:
        raise InvalidInputError(
            f"rank is {task.rank}, but only {data.lengths[mode]} indices of axis {mode} have observations. "
            "Give a lower rank, or measure more cells."
        )
    if turn.check:
        trial = Fit()
        trial.determined = _determines_tucker(task, turn.cells, turn.check)
        return trial
    bundles = data.bundles
    if turn.start and turn.start.determined:
        basis, reason = fit_tucker(task, data)[1][mode], "The rows were refitted on all cells."
    elif len(own := bundles[mode % len(bundles)]):
        basis, reason = from_wedges(task, own), "Only this unfolding's wedges could be used."
    else:
        raise InvalidInputError(
            f"No two observations differ along axis {mode} alone, so they hold no wedge. "
            'Measure a plan of the design "wedge".'
        )
    return FixedFit(data, subspace_model(data, mode, basis), reason)


def _determines_tucker(task: Task, cells: Observations, check: Check) -> bool:
    data, rank = task.data, task.rank or 1
    if len(data) < data.degrees_of_freedom(rank) or math.prod(min(n, rank) for n in data.lengths) > _MOST_CORE_ENTRIES:
        return False
    trial, values = FixedFit(data, tucker_model(data, *fit_tucker(task, cells))), check.cells.values
    return bool(np.linalg.norm(trial.at(check.cells.positions) - values) < _GOOD_FIT * np.linalg.norm(values))


def from_wedges(task: Task, bundles: Bundles) -> Floats:
    """Power steps on the wedge matrix, with its diagonal filled in from the estimate (Zhang, Cai and Wu, 2022)."""
    assert task.rank is not None
    rank, values = task.rank, task.data.values
    plenty = max(1.0, len(bundles.rows) / bundles.length / rank / _FEW_BUNDLES)
    entries, size = tame(bundles, values, TAMING * plenty)
    block = aligned_zeros(bundles.length, padded(rank))
    block[:, :rank] = orthonormal(tamed_subspace(bundles, values, rank, task.generator()) / size[:, None])
    vectors, diagonal = block[:, :rank], np.zeros((bundles.length, 1))
    for _ in range(_POWER_STEPS):
        image = bundles.product(entries, block)[:, :rank] + diagonal * vectors
        small = vectors.T @ image
        diagonal = np.sum(vectors @ small * vectors, axis=1, keepdims=True)
        # The shift keeps negative eigenvalues, which are noise, from winning.
        vectors[:] = orthonormal(image + (abs(np.linalg.eigvalsh(small)[0]) / 2 or 1.0) * vectors)
    # A row's entries grow with its number of wedges.
    wedges = np.bincount(bundles.rows, np.repeat(bundles.widths - 1, bundles.widths), bundles.length)
    return orthonormal(vectors * (size / (wedges + 0.02 * wedges.mean()))[:, None])
