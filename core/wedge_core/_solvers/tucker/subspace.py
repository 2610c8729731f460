"""The method "subspace": the paper's Algorithm 1 in its robust form.

Where the observations determine the whole tensor, the subspace is that of its Tucker model. Otherwise, as in one-sided
matrix completion, it comes from the unfolding's wedges alone.
"""

import math

import numpy as np

from ..._data.bundles import Bundles
from ..._data.observations import Observations
from ..._errors import InvalidInputError
from ..._kernels.lanes import aligned_zeros, padded
from ..._models.predictor import PublicModel
from ..._models.subspace import SubspaceModel, subspace_model
from ..._models.tucker import tucker_model
from ..._types import Floats
from ..task import Task
from ..wedge_subspace import ENERGY_REGULARISATION, normalise_unfolding, normalised_subspace, orthonormal
from .refit import fit_tucker

# A Tucker model is used if its held-out error is below this, and tried if its core has at most so many entries.
_MAX_TUCKER_ERROR, _MAX_CORE_ENTRIES = 0.5, 4096
# With more bundles than this for each row and dimension, columns are normalised less, so that the bias of doing so
# falls with the sampling error.
_FEW_BUNDLES = 10
# Steps of subspace iteration. Each also updates the imputed diagonal.
_POWER_STEPS = 40


def estimate(
    task: Task, train: Observations, held_out: Observations, rng: np.random.Generator
) -> tuple[SubspaceModel, str]:
    """The subspace of all cells, and a note on the way taken. `train` and `held_out` split them, to choose that way."""
    assert task.rank is not None
    data, mode = task.data, task.mode
    if task.rank > data.lengths[mode]:
        raise InvalidInputError(
            f"rank is {task.rank}, but only {data.lengths[mode]} indices of axis {mode} have observations. "
            "Give a lower rank, or measure more cells."
        )
    if _determines_tucker(task, train, held_out, rng):
        return subspace_model(data, mode, fit_tucker(task, data, rng)[1][mode]), "The rows were refitted on all cells."
    bundles = data.bundles[0 if data.symmetric else mode]
    if not len(bundles):
        raise InvalidInputError(
            f"No two observations differ along axis {mode} alone, so they hold no wedge. "
            'Measure a plan of the design "wedge".'
        )
    return subspace_model(data, mode, from_wedges(task, bundles, rng)), "Only this unfolding's wedges could be used."


def _determines_tucker(task: Task, train: Observations, held_out: Observations, rng: np.random.Generator) -> bool:
    data, rank = task.data, task.rank or 1
    if len(data) < data.degrees_of_freedom(rank) or math.prod(min(n, rank) for n in data.lengths) > _MAX_CORE_ENTRIES:
        return False
    predictions = PublicModel(data, tucker_model(data, *fit_tucker(task, train, rng))).predict(held_out.positions)
    return bool(np.linalg.norm(predictions - held_out.values) < _MAX_TUCKER_ERROR * np.linalg.norm(held_out.values))


def from_wedges(task: Task, bundles: Bundles, rng: np.random.Generator) -> Floats:
    """An orthonormal basis, shape (length, rank), from the `bundles` of one unfolding.

    Subspace iteration on the wedge matrix Z, with its diagonal D imputed from the estimate U, as that of
    U Uᵀ (Z + D) U Uᵀ: HeteroPCA (Zhang, Cai and Wu, 2022).
    """
    assert task.rank is not None
    rank, values = task.rank, task.data.values
    oversampling = max(1.0, len(bundles.rows) / bundles.length / rank / _FEW_BUNDLES)
    entries, row_scales = normalise_unfolding(bundles, values, ENERGY_REGULARISATION * oversampling)
    block = aligned_zeros(bundles.length, padded(rank))
    block[:, :rank] = orthonormal(normalised_subspace(bundles, values, rank, rng) / row_scales[:, None])
    vectors, diagonal = block[:, :rank], np.zeros((bundles.length, 1))
    for _ in range(_POWER_STEPS):
        product = bundles.product(entries, block)[:, :rank] + diagonal * vectors
        projected = vectors.T @ product
        diagonal = np.sum(vectors @ projected * vectors, axis=1, keepdims=True)
        # The shift keeps negative eigenvalues, which are noise, from winning.
        vectors[:] = orthonormal(product + (abs(np.linalg.eigvalsh(projected)[0]) / 2 or 1.0) * vectors)
    # A row's entries grow with its number of wedges.
    wedges = np.bincount(bundles.rows, np.repeat(bundles.widths - 1, bundles.widths), bundles.length)
    return orthonormal(vectors * (row_scales / (wedges + 0.02 * wedges.mean()))[:, None])
