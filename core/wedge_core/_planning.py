"""From a request to a plan: check the options, pick the design, draw it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ._data.axes import Axis, check_axes
from ._data.cells import distinct_cells
from ._data.constraints import Forbidden, Rules
from ._data.targets import Goals, Target, check_goal, find_targets_axis
from ._data.validation import check_count, check_indices, check_seed, check_shape
from ._designs.experiments import as_experiments, at_one_target
from ._designs.failures import without_failing_indices
from ._designs.plate import on_one_plate
from ._designs.registry import DESIGNS
from ._designs.request import Request
from ._errors import InvalidInputError
from ._plan import Plan
from ._plan_options import (
    check_across,
    check_design_options,
    check_modes,
    check_only,
    check_plan_of_experiments,
    check_probability,
    check_result,
    check_same,
)
from ._result import Result

# Bundles count their rows in 32 bits, and no machine holds a larger plan.
_MAX_ENTRIES = 2**31 - 1
# Any larger budget or rank gives the same plan, or the same refusal, and this one is still a float.
_MAX_COUNT = 10**30


def plan(
    shape: Iterable[int],
    *,
    design: str = "auto",
    budget: int | None = None,
    rank: int | None = None,
    width: int | None = None,
    modes: Iterable[int] | None = None,
    p: float | None = None,
    q: float | None = None,
    symmetric: bool = False,
    noisy: bool = False,
    exclude: ArrayLike | None = None,
    unmeasurable: ArrayLike | None = None,
    forbidden: Rules | None = None,
    only: Mapping[int, Iterable[int]] | None = None,
    same: Iterable[int] | None = None,
    axes: Iterable[Axis] | None = None,
    goal: str | None = None,
    across: int | None = None,
    goals: Mapping[Target, str] | None = None,
    require: Mapping[Target, Iterable[float | None]] | None = None,
    result: Result | None = None,
    seed: int | None = None,
    max_entries: int | None = None,
) -> Plan:
    """Choose the cells to measure. Any prefix of them is balanced, so measuring can stop early.

    Args:
        shape: The length of each axis.
        design: "auto", "wedge", "fiber", "uniform", "sobol", "adaptive", "optimize", or "bernoulli" for that of Luo,
            Ma, Stephan and Zhu.
        budget: The number of distinct cells, or with targets of experiments. The plan has fewer only if the tensor has
            fewer left.
        rank: The expected rank, as a hint. From it alone, "auto" recommends a budget.
        width: The rows in a bundle, for "wedge". By default it follows from the budget.
        modes: The unfoldings to draw wedges from: by default all, or mode 0 of a symmetric tensor.
        p: The probability of each wedge, for "bernoulli".
        q: The probability of each single cell, for "bernoulli". By default 0.
        symmetric: Whether the permutations of an index are one cell.
        noisy: A hint that the values will be noisy, or only roughly of low rank.
        exclude: Cells that are measured already or cannot be, shape (cells, order).
            The last indices of an axis are favoured while they have far fewer of these than the others.
        unmeasurable: Further cells to exclude, which gave no value. A search counts none of them as found.
        forbidden: Rules for cells that cannot exist. `{0: [3], 2: [0, 1]}` forbids (3, j, 0) and (3, j, 1) for all j.
        only: For some axes, the indices that the plan's cells may have.
        same: Axes on which all of the plan's cells share one index. The design picks which.
        axes: What is known about each axis. "optimize" spreads its start over coordinates and features.
        goal: "max", the default, or "min": which cell "optimize" looks for.
        across: "optimize" looks for the setting of the other axes whose mean over this one is best.
        goals: With targets, "max" or "min" for some of them. "optimize" looks for the best trade-offs.
        require: With `goals`, the lowest and the highest value that some targets may have. Either may be None.
        result: The result to build on, for "adaptive" and "optimize". Axes may have grown since.
        seed: Seeds every random step. Drawn if not given, and kept in the plan.
        max_entries: Refuse a larger plan, before its memory is spent.

    Raises:
        InvalidInputError: The options cannot be used.
        LimitError: The plan would be larger than `max_entries`.
    """
    shape = check_shape(shape, symmetric)
    options = {"budget": budget, "rank": rank, "width": width, "modes": modes, "p": p, "q": q, "result": result}
    search = {"goal": goal, "across": across, "goals": goals, "require": require}
    check_design_options(design, options | search | {"noisy": noisy or None})
    described = check_axes(shape, axes)
    targets_axis = find_targets_axis(described)
    plate_axes = check_same(shape, symmetric, same)
    excluded, failed = (check_indices(shape, [] if cells is None else cells) for cells in (exclude, unmeasurable))
    request = Request(
        shape=shape,
        symmetric=bool(symmetric),
        seed=check_seed(seed),
        axes=described,
        forbidden=Forbidden.check(shape, forbidden, symmetric),
        exclude=distinct_cells(np.concatenate([excluded, failed]) if len(failed) else excluded, symmetric),
        unmeasurable=distinct_cells(failed, symmetric),
        modes=check_modes(shape, symmetric, modes),
        max_entries=min(_MAX_ENTRIES if max_entries is None else check_count("max_entries", max_entries), _MAX_ENTRIES),
        budget=0 if budget is None else min(check_count("budget", budget), _MAX_COUNT),
        rank=None if rank is None else min(check_count("rank", rank), _MAX_COUNT),
        width=None if width is None else check_count("width", width, least=2),
        p=0.0 if p is None else check_probability("p", p, may_be_zero=False),
        q=0.0 if q is None else check_probability("q", q, may_be_zero=True),
        noisy=bool(noisy),
        goal=check_goal("max" if goal is None else goal),
        across=None if across is None else check_across(shape, symmetric, across, targets_axis),
        goals=None if goals is None and require is None else Goals.check(described, shape, goals, require),
        result=None if result is None else check_result(shape, result, targets_axis),
    )
    if only is not None:
        request = replace(request, forbidden=request.forbidden.within(check_only(request, only)))
    if targets_axis is None:
        return _draw(design, request, plate_axes, has_only=bool(only))
    check_plan_of_experiments(request, design, goal, targets_axis in plate_axes)
    one_target = _draw(design, at_one_target(request, targets_axis), plate_axes, has_only=bool(only))
    return as_experiments(one_target, request, targets_axis)


def _draw(design: str, request: Request, plate_axes: list[int], *, has_only: bool) -> Plan:
    if has_only and request.cells_left < max(request.budget, 1):
        unit = "cells" if request.targets_axis is None else "experiments"
        raise InvalidInputError(
            f"only leaves too few {unit}: the plan needs {request.budget or 1:,}, "
            f"and finds {request.cells_left:,} free. Lower the budget, or allow more labels."
        )
    draw, request = DESIGNS[design].draw, without_failing_indices(request)
    if plate_axes and request.cells_left:
        preferred = request.exclude[:0] if request.result is None else draw(request).indices
        request = on_one_plate(request, plate_axes, preferred)
    return draw(request)
