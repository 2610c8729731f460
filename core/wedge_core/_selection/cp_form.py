"""Writing any predictor as one CP model, which is the form in which a job's model is served."""

from dataclasses import replace

import numpy as np

from .._data.observations import Observations
from .._models.compression import fibre_terms, orthogonal_terms
from .._models.predictor import CPPredictor, Predictor
from .._runtime.random_streams import Stream
from .._solvers.cp.solver import GreedyCP, LeastSquaresFit
from .._solvers.task import Task
from .cross_validation import fit_fold
from .splits import Splitter

# A model without a CP form is distilled from its predictions at the observed cells, and on so many bundles of wedges.
_BUNDLES_PER_ROW, _BUNDLE_WIDTH = 20, 5


def cp_form(task: Task, model: Predictor, tolerance: float) -> CPPredictor:
    """CP terms that are off by a mean square of about `tolerance`, and nonnegative if the task says so."""
    data = task.data
    if task.tabulable:
        task.monitor.tick()
        table = model.tabulate(data.lengths)
        if task.nonnegative:
            return CPPredictor(*fibre_terms((table - data.zero).clip(0)), data.zero)
        return CPPredictor(*orthogonal_terms(table, tolerance))
    cp = model.to_cp(tolerance)
    if cp is None or (task.nonnegative and not _is_nonnegative(cp, data.zero)):
        return _distil(task, model)
    return cp


def _is_nonnegative(cp: CPPredictor, zero: float) -> bool:
    return cp.intercept >= zero and all((array >= 0).all() for array in (cp.weights, *cp.factors))


def _distil(task: Task, model: Predictor) -> CPPredictor:
    """A least-squares fit to the model's own predictions."""
    data, rng = task.data, task.generator(Stream.COMPRESSION)
    bundles = []
    for axis in range(data.order):
        corners = rng.integers(data.lengths, size=(_BUNDLES_PER_ROW * sum(data.lengths) // data.order, data.order))
        bundles.append(corners.repeat(_BUNDLE_WIDTH, axis=0))
        bundles[-1][:, axis] = rng.integers(data.lengths[axis], size=len(bundles[-1]))
    positions = np.concatenate([data.positions, *bundles])
    cells = Observations.gather(
        data.lengths, positions, model.predict(positions), data.symmetric, whole_axes=range(data.order)
    )
    cells = replace(cells, shape=data.shape, rows=data.rows, centre=data.centre, scale=data.scale, measurements=None)
    task = replace(task, data=cells, loss="squared", start=None, monitor=task.monitor.aside())
    solver = GreedyCP()
    fit = solver.refit(task, fit_fold(task, solver, Splitter(task).pilot_fold, None, rng).fit, rng)
    assert isinstance(fit, LeastSquaresFit)
    return fit.model
