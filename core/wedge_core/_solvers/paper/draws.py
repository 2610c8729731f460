"""The draws of a Bernoulli plan that were measured. Those that were not are dropped, and p or q is rescaled."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..._data.cells import canonical, find_cells
from ..._data.observations import Observations
from ..._errors import InvalidInputError
from ..._plan import Plan
from ..._types import Ints

_REMEDY = 'Measure more of the plan, make one with a higher {}, or use the variant "robust".'


def wedge_matrix(data: Observations, plan: Plan, mode: int) -> sparse.csr_array:
    """Z of Algorithm 1 on the observed rows, in the units of `data.values`. Its mean is A Aᵀ for the unfolding A.

    Z[i, j] = Σ A[i, c] A[j, c] / p over the wedges (i, j, c) that were drawn.
    """
    assert plan.p is not None
    if data.symmetric and mode not in plan.modes:  # all its unfoldings are equal
        mode = plan.modes[0]
    pairs = plan._bundles
    cells = pairs.cells().compress(pairs.modes.repeat(2) == mode, axis=0)
    found = _find(data, cells).reshape(-1, 2)
    measured = (found >= 0).all(axis=1)
    if not measured.any():
        raise InvalidInputError(f"The plan has no wedge of mode {mode} whose cells are measured. {_REMEDY.format('p')}")
    low, high = np.searchsorted(data.rows[mode], cells[:, mode].reshape(-1, 2)[measured]).T
    products = data.values[found[measured]].prod(axis=1) / (plan.p * measured.mean())
    products[low == high] /= 2  # the transpose adds a diagonal wedge a second time
    upper = sparse.csr_array((products, (low, high)), shape=(data.lengths[mode],) * 2)
    return (upper + upper.T).tocsr()


def uniform_stage(data: Observations, plan: Plan) -> tuple[Observations, float]:
    """The sample Ω and its rate q. Indices keep the order they were drawn in, so symmetric cells may repeat."""
    assert plan.q is not None and plan._singles is not None
    found = _find(data, plan._singles)
    measured = found >= 0
    if not measured.any():
        raise InvalidInputError(f'The plan has no measured cell in its stage "uniform". {_REMEDY.format("q")}')
    drawn = plan._singles[measured]
    columns = [np.searchsorted(rows, indices) for rows, indices in zip(data.rows, drawn.T, strict=True)]
    sample = replace(data, positions=np.stack(columns, axis=1), values=data.values[found[measured]], _source=None)
    return sample, plan.q * float(measured.mean())


def _find(data: Observations, cells: Ints) -> Ints:
    """Each cell's number among the observations, or -1."""
    return find_cells(data.indices(), canonical(cells, data.symmetric))
