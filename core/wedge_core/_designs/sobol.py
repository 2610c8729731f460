"""The design "sobol": a scrambled Sobol sequence, for values that vary smoothly along their axes.

Polynomials are least sure at the ends of a range, and Chebyshev's density is the one that makes up for that (Cohen and
Migliorati, 2017). The error counts alike everywhere, though, so a continuous axis gets a density between the two.
"""

import math

import numpy as np

from .._data.axes import are_few_functions
from .._plan import Plan
from .._types import Floats, Ints
from .builder import PlanBuilder
from .late_indices import add_late_indices
from .request import Request

# How far the points move from even spacing towards Chebyshev's. Set on the tuning functions of the benchmarks.
_CHEBYSHEV_SHARE = 0.3


def draw(request: Request) -> Plan:
    builder = PlanBuilder(request)
    add_late_indices(builder)
    builder.add(sobol_cells(builder, 2 * builder.remaining))
    return builder.finish(
        "sobol", reason="The cells fill the space evenly, with a few more near the ends of the ranges."
    )


def suits(request: Request) -> bool:
    """Whether the tensor is a few smooth functions, once the budget is spent."""
    count = request.budget + len(request.exclude)
    return not request.symmetric and are_few_functions(request.axes, request.lengths, count)


def sobol_cells(builder: PlanBuilder, count: int) -> Ints:
    """At least `count` cells, which need not be free. Any prefix of them is spread evenly."""
    from scipy.stats import qmc  # slow to load

    request = builder.request
    points = qmc.Sobol(len(request.shape), bits=52, seed=builder.rng).random_base2(math.ceil(math.log2(max(count, 1))))
    return np.stack([_indices(request, axis, shares) for axis, shares in enumerate(points.T)], axis=1)


def _indices(request: Request, axis: int, shares: Floats) -> Ints:
    """An index of the axis for each number from 0 to 1."""
    rows, described = request.rows[axis], request.axes[axis]
    if described.continuous:
        shares = shares + _CHEBYSHEV_SHARE * (np.sin(shares * np.pi / 2) ** 2 - shares)
    places = (shares * len(rows)).astype(np.int64).clip(max=len(rows) - 1)
    if described.continuous and described.positions is not None:
        places = np.argsort(described.positions[rows.at(np.arange(len(rows)))])[places]
    return rows.at(places)
