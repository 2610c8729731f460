"""The priors on the rows of a factor: on their precision, and on their correlations.

A correlation is given by the taps of its whitening filter: for centred rows x, the Σ_k taps[i, k] x[i - k] are
independent.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ..._data.axes import Axis
from ..._data.similarity import distances, matern, standardised_coordinates, standardised_features
from ..._types import Floats, Ints

# The partial autocorrelations of rows at the lags 1 and 2. Zeros suit an unordered axis.
_LAG_ONE = np.array([0, 0.3, 0.6, 0.8, 0.9, 0.95, 0.98, 0.995])
_LAG_TWO = np.array([0, 0.2, 0.4, -0.2, -0.4, -0.6, -0.8, -0.9])
# The shares of a row's variance that similar rows explain.
_SHARES = np.array([0, 0.3, 0.6, 0.8, 0.9, 0.97, 0.995, 0.9999])
# A sweep with a full covariance costs the square of an axis's length, so a longer one has only its order.
_MOST_ROWS = 128


class Wishart(NamedTuple):
    """The prior on the rows' precision matrix, for values of size 1: W((scatter I)⁻¹, terms + extra_dof)."""

    scatter: float
    extra_dof: float


#: A chain draws one of a set. Vague priors let needless terms shrink away, which pays where the values are precise.
VAGUE = (Wishart(0.05, 0.0), Wishart(0.2, 0.0))
#: Firm ones keep terms from growing wild where a warp flattens the likelihood.
FIRM = (Wishart(1.0, 6.0), Wishart(2.0, 6.0))


def prior_of(axis: Axis, rows: Ints) -> tuple[Ints, Floats]:
    """The order in which to chain the rows, and their table of taps."""
    line = standardised_coordinates(axis, rows)
    order = np.argsort(line[:, 0], kind="stable")
    steps = np.diff(line[order, 0])
    uneven = axis.positions is not None and len(rows) > 2 and steps.max() > 1.5 * steps.min()
    if 2 < len(rows) <= _MOST_ROWS and (uneven or axis.features is not None):
        return order, _kernel_taps(axis, tuple(rows[order].tolist()))
    return order, autoregressive()


@cache
def autoregressive() -> Floats:
    """The first three rows' taps in stationary chains of order 2 (Durbin-Levinson)."""
    phi1, phi2 = np.meshgrid(_LAG_ONE, _LAG_TWO, indexing="ij")
    taps, scale = np.zeros((*phi1.shape, 3, 3)), np.sqrt(1 - phi2**2)
    taps[..., 0, 0] = scale * np.sqrt(1 - phi1**2)
    taps[..., 1, 0], taps[..., 1, 1] = scale, -scale * phi1
    taps[..., 2, 0], taps[..., 2, 1], taps[..., 2, 2] = 1, -phi1 * (1 - phi2), -phi2
    return taps


@lru_cache(maxsize=8)  # the chains of a job share it
def _kernel_taps(axis: Axis, listed: tuple[int, ...]) -> Floats:
    """The taps of the covariances share · K + (1 - share) I, for each share and each kernel K.

    The kernels are Matérn's at several length scales and a linear one, on the coordinates and on the features.
    """
    rows = np.array(listed)
    given = [
        standardised_coordinates(axis, rows) if axis.positions is not None else None,
        standardised_features(axis, rows),
    ]
    spaces, kernels = [points for points in given if points is not None], []
    for points in spaces:
        lengths = np.geomspace(0.1, 4, len(_SHARES) // len(spaces) - 1)
        kernels += [*(matern(distances(points, points) / length) for length in lengths), points @ points.T]
    shares = _SHARES[:, None, None, None]
    whitening = np.linalg.inv(np.linalg.cholesky(shares * np.array(kernels) + (1 - shares) * np.eye(len(rows))))
    row, lag = np.indices(whitening.shape[2:])
    return np.where(lag <= row, whitening[..., row, row - lag], 0.0)
