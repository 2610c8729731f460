"""How much a search for the best cell can still gain.

That is the batch expected improvement (q-EI) of the cells that might be the best over the best so far, and their
probability of improvement. Both come from joint draws of the posterior.
"""

import numpy as np

from .._data.axes import Axis
from .._data.cells import distinct_cells
from .._data.constraints import Forbidden
from .._data.names import Names
from .._data.spread import standard_deviation
from .._data.targets import GOALS
from .._result import Result
from .._types import Ints
from .._verdict import Verdict
from .builder import PlanBuilder
from .posterior import predictive_posterior
from .request import Request
from .search import rank_by_ucb
from .units import to_values

# The free cells that might be the best, and the joint draws of their values.
_CONTENDERS, _DRAWS = 100, 1000
# Below this chance of a better cell, or this gain in deviations of the noise or of the values, a search is over.
_MIN_CHANCE, _MIN_NOISE_SHARE, _MIN_SPREAD_SHARE = 0.1, 0.5, 0.05


def advise_on_search(result: Result, goal: str, rules: Forbidden, measured: Ints, unmeasurable: Ints) -> str:
    """`describe_prospects` for a job, which has no ranking of the free cells yet."""
    request = Request(
        shape=rules.shape,
        symmetric=rules.symmetric,
        seed=result.seed,
        axes=result.axes,
        exclude=distinct_cells(np.concatenate([measured, unmeasurable]), rules.symmetric),
        unmeasurable=unmeasurable,
        forbidden=rules,
        modes=(),
        max_entries=1,
        budget=1,
    )
    builder, sign = PlanBuilder(request), GOALS[goal]
    if not builder.remaining:
        return ""
    return describe_prospects(result, sign, measured, rank_by_ucb(builder, result, sign), builder.rng)


def describe_prospects(result: Result, sign: float, tried: Ints, ranked: Ints, rng: np.random.Generator) -> str:
    """`ranked` are free cells, the most promising first."""
    tried = tried[(tried < np.array(result.model.shape)).all(axis=1)]
    values = result.model.predict(tried)
    if result.verdict in (Verdict.UNDETERMINED, None) or np.isnan(values).all():
        return "It is too early to say how much a search can still gain, so go on."
    cells = np.concatenate([tried[[np.nanargmax(sign * values)]], ranked[:_CONTENDERS]])
    posterior = predictive_posterior(result, cells, rng)
    eigenvalues, eigenvectors = np.linalg.eigh([posterior.covariance(cell) for cell in range(len(cells))])
    draws = posterior.mean + rng.standard_normal((_DRAWS, len(cells))) @ (eigenvectors * np.sqrt(eigenvalues.clip(0))).T
    best = sign * np.max(sign * draws, axis=1)
    chance = float(np.mean(best != draws[:, 0]))
    gain = float(np.mean(np.abs(to_values(result, best) - to_values(result, draws[:, 0]))))
    is_within_noise = np.mean(np.abs(best - draws[:, 0])) < _MIN_NOISE_SHARE * np.sqrt(posterior.noise)
    is_small_beside_values = gain < _MIN_SPREAD_SHARE * standard_deviation(values[~np.isnan(values)])
    is_unlikely = chance < _MIN_CHANCE
    name = Names(result.axes or [Axis()] * len(cells[0])).cell(cells[0])
    ending = "Go on while that is worth another round."
    if is_unlikely or is_within_noise or is_small_beside_values:
        ending = "That is little, so you can stop, and measure that cell again to confirm it."
    return (
        f"The best cell so far is {name}, at about {sign * np.nanmax(sign * values):.3g}. "
        f"The chance that another is better is about {min(max(chance, 0.01), 0.99):.0%}, "
        f"and a search to the end would gain about {gain:.2g}. {ending}"
    )
