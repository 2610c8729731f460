"""The design "optimize": batch Bayesian optimisation, by upper confidence bound (UCB) and kriging believer."""

from functools import partial

import numpy as np

from .._data.targets import GOALS
from .._plan import Plan
from .._result import Result
from .._types import Ints
from .acquisition import kriging_believer_batch, upper_confidence_bound
from .across import add_for_mean_across
from .builder import PlanBuilder
from .copula import copula_posterior
from .late_indices import add_late_indices, find_late_rows
from .posterior import predictive_posterior
from .prospects import describe_prospects
from .request import Request
from .search import RANDOM_CANDIDATES, rank_by_ucb
from .space_filling import add_space_filling
from .trade_off import add_trade_offs

# The best candidates, among which the kriging believer chooses.
_SHORTLIST = 4000
# The most cells that it chooses. The rest of a larger plan goes by UCB alone.
_MAX_BATCH = 200
# An index without observations is tried in this many cells for each term of the model.
_TRIALS_PER_TERM = 2
# With more of a batch from the copula process, a tensor of low rank took longer to show its structure.
_MAX_COPULA_SHARE = 0.5
_PROSPECTS_STREAM = 4


def draw(request: Request) -> Plan:
    builder, result, sign = PlanBuilder(request), request.result, GOALS[request.goal]
    if result is None or not builder.remaining:
        add_late_indices(builder)
        add_space_filling(builder)
        return builder.finish("optimize", reason="There is no result to go by, so the cells are spread out.")
    goals = request.goals
    if request.across is not None:
        add_for_mean_across(builder, result, request.across, sign)
        reason = "These cells tell most about the settings whose mean may be the best."
    elif goals and goals.is_trade_off and request.all_targets:
        prospects = add_trade_offs(builder, request.all_targets, goals)
        reason = f"These experiments may improve the trade-off. {prospects}"
    else:
        ranked, found = rank_by_ucb(builder, result, sign), request.found
        tried = found[~request.forbidden.holds(found)]
        prospects = describe_prospects(result, sign, tried, ranked, request.generator(_PROSPECTS_STREAM))
        _add_untried_indices(builder, result, ranked)
        builder.add(_choose_batch(builder, result, ranked[builder.is_free(ranked)]))
        builder.add(ranked)
        reason = "These cells are predicted to be good, or are unsure enough that they may be. " + prospects
    return builder.finish("optimize", reason=reason)


def _add_untried_indices(builder: PlanBuilder, result: Result, ranked: Ints) -> None:
    """Substitute each late index that has no cell yet into the best `ranked` cells, with up to half of the plan."""
    request = builder.request
    allowance = (builder.remaining + 1) // 2
    for axis in request.distinct_axes:
        late_rows, deficits = find_late_rows(request, axis)
        fitted_length = result.model.shape[axis]
        appended_rows = np.arange(fitted_length, min(request.shape[axis], fitted_length + allowance))
        untried_rows = np.setdiff1d(np.union1d(late_rows, appended_rows), request.exclude[:, axis])[:allowance]
        per_row = _TRIALS_PER_TERM * result.terms
        if not len(appended_rows):
            per_row = min(per_row, int(deficits.max(initial=0)))
        trials: list[tuple[int, Ints]] = []
        for row in untried_rows:
            cells = ranked[: _SHORTLIST // len(untried_rows) + per_row].copy()
            cells[:, axis] = row
            trials += enumerate(cells[builder.is_free(cells)][:per_row])
        trials.sort(key=lambda trial: trial[0])  # every index gets its first cell before any gets a second
        if trials:
            allowance -= int(builder.add(np.array([cell for _, cell in trials[:allowance]])).sum())


def _choose_batch(builder: PlanBuilder, result: Result, ranked: Ints) -> Ints:
    """Some of the free, `ranked` cells by the result's posterior, and then the others by the copula process."""
    request, batch = builder.request, ranked[:0]
    acquisition = partial(upper_confidence_bound, sign=GOALS[request.goal])
    count = min(builder.remaining, len(ranked), _MAX_BATCH)
    copula_count = int(count * _copula_share(result) + builder.rng.random())  # rounded at random
    if count > copula_count:
        posterior = predictive_posterior(result, ranked[:_SHORTLIST], builder.rng)
        chosen = kriging_believer_batch(posterior, acquisition, count - copula_count)
        batch, ranked = ranked[chosen], np.delete(ranked, chosen, axis=0)
    if copula_count and result._normal_scores:
        cells = np.concatenate([batch, ranked[:RANDOM_CANDIDATES]])
        posterior = copula_posterior(result._normal_scores, request.axes, cells)
        chosen = kriging_believer_batch(posterior, acquisition, copula_count, pending=len(batch))
        batch = np.concatenate([batch, cells[chosen]])
    return batch


def _copula_share(result: Result) -> float:
    """The result's relative error, up to a limit. So an accurate model chooses nearly all cells."""
    if result._normal_scores is None:
        return 0.0
    return min(1.0 if result.estimated_error is None else result.estimated_error, _MAX_COPULA_SHARE)
