"""What a tensor has been through, for a loop that takes it up where it was left."""

import numpy as np

from ._experiments import Experiments
from ._files import Ints
from ._tensor import Tensor


def read_history(tensor: Tensor) -> tuple[int, Ints]:
    """How many experiments have been spent, and those of the last plan that have no answer yet."""
    tried, values = tensor.observations()
    plans, symmetric = list(tensor.plans()), tensor.info.symmetric
    # A cell that gave no value counts as spent only if it was planned, and not declared beforehand.
    unplanned = tried[np.isnan(values)]
    if len(unplanned):
        unplanned = cells_without(unplanned, np.concatenate([tried[:0], *(plan.indices for plan in plans)]), symmetric)
    experiments = Experiments(tensor.info.axes)
    spent = len(np.unique(_kinds(experiments.of(cells_without(tried, unplanned, symmetric)), symmetric)))
    # Under rules, the rest is planned anew: they may have come since, and a forbidden cell must not be measured.
    planned = plans[0].indices if plans and not tensor.forbidden else tried[:0]
    return spent, cells_without(experiments.of(planned), experiments.of(tried), symmetric)


def _kinds(cells: Ints, symmetric: bool) -> Ints:
    """A number for each row, equal where the cells are."""
    return np.unique(np.sort(cells, axis=1) if symmetric else cells, axis=0, return_inverse=True)[1].reshape(-1)


def cells_without(cells: Ints, others: Ints, symmetric: bool) -> Ints:
    if not (len(cells) and len(others)):
        return cells
    kinds = _kinds(np.concatenate([cells, others]), symmetric)
    return cells[~np.isin(kinds[: len(cells)], kinds[len(cells) :])]
