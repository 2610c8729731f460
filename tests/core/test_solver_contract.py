"""What every solver must do, and that the example in CONTRIBUTING.md needs no more than that to work inside `auto`."""

import re
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import wedge_core
from benchmarks.rounds import tucker
from benchmarks.synthetic import Truth
from wedge_core import Result, _job
from wedge_core._data.companions import Companions
from wedge_core._data.observations import Observations
from wedge_core._data.transform import Transform
from wedge_core._kernels.threads import using_threads
from wedge_core._posteriors import read_posterior
from wedge_core._runtime.progress import Monitor
from wedge_core._selection.splits import Fold, Splitter
from wedge_core._solvers.base import Solver, Status
from wedge_core._solvers.checkpoint import Journal
from wedge_core._solvers.registry import METHODS
from wedge_core._solvers.task import Task

ROOT = Path(__file__).parents[2]
GUIDE = (ROOT / "CONTRIBUTING.md").read_text()
AUTO = METHODS["auto", "robust"]


def example_solver():
    [code] = re.findall(r"^```python\n(.*?)^```", GUIDE, re.DOTALL | re.MULTILINE)
    names = {"__name__": "__main__"}
    exec(code, names)
    return names["Backfitting"]()


EXAMPLE = example_solver()


@pytest.fixture(autouse=True, scope="module")
def threads_as_in_a_job():
    with using_threads(1):
        yield


def task_of(shape, cells, values, *, symmetric=False, loss="squared", rank=None, **options):
    data = Observations.gather(shape, cells, values.astype(float), symmetric)
    data = Transform(loss=loss).standardise(data, may_centre=False)[1]
    axes = wedge_core.check_axes(shape, None)
    return Task(data=data, method="auto", rank=rank, seed=0, loss=loss, axes=axes, **options)


def table_task(measure, **options):
    """Half of a small table. `measure` turns a signal with main effects and interactions into values."""
    shape, rng = (10, 9, 8), np.random.default_rng(0)
    cells = rng.permutation(np.argwhere(np.ones(shape)))[:360]
    signal = Truth([rng.uniform(0.3, 1.7, (length, 1)) for length in shape])(cells)
    return task_of(shape, cells, measure(signal, rng), **options)


def sparse_task():
    truth = Truth.draw((70,) * 3, 1, 0, "signs")
    cells = wedge_core.plan(truth.shape, design="wedge", budget=1100, seed=0).indices
    task = task_of(truth.shape, cells, np.random.default_rng(0).normal(truth(cells), 0.05))
    return replace(task, pilot_fit=fit_without(AUTO.pilot_solver, task, Splitter(task).pilot_fold))


def smooth_task():
    task = table_task(lambda signal, rng: signal)
    axes = [wedge_core.Axis(coordinates=np.arange(1.0, n + 1), continuous=True) for n in task.data.shape]
    values = np.random.default_rng(0).normal(np.log(3 + task.data.positions.sum(axis=1)) - 2, 0.01)
    return replace(task, data=task.data.with_values(values), axes=tuple(axes))


def targets_task():
    """One target, with another that is measured in the same experiments."""
    table, rng = named_task("noisy").data, np.random.default_rng(0)
    shape, cells = (*table.shape, 2), np.c_[table.indices(), np.zeros(len(table), int)]
    task = task_of(shape, cells, table.values)
    other = Observations.gather(shape, cells + np.array([0, 0, 0, 1]), rng.normal(-table.values, 0.05))
    return replace(task, companions=Companions.of(task.data, [other], 3))


def paper_task():
    truth = Truth(Truth.draw((14,) * 3, 1, 0, "signs").factors[:1] * 3)
    plan = wedge_core.plan(truth.shape, design="bernoulli", p=0.1, q=0.4, symmetric=True, seed=0)
    return task_of(truth.shape, plan.indices, truth(plan.indices), symmetric=True, rank=1, plan=plan)


def fibres_task(measure):
    """A block of cells, the fibres through it, and some cells off them."""
    shape = (30, 28, 26)
    cells = np.argwhere(np.ones(shape))
    cells = cells[((cells >= 5).sum(axis=1) <= 1) | (np.random.default_rng(0).random(len(cells)) < 0.01)]
    return task_of(shape, cells, measure(shape)(cells))


#: A solver is tested on the first of these that it supports.
TASKS = {
    "noisy": lambda: table_task(lambda signal, rng: rng.normal(signal, 0.05)),
    "piled up": lambda: table_task(lambda signal, rng: rng.normal(signal - 0.5, 0.05).clip(0)),
    "counts": lambda: table_task(lambda signal, rng: rng.poisson(30 * signal), loss="poisson"),
    "0 or 1": lambda: table_task(lambda signal, rng: signal > np.median(signal), loss="bernoulli"),
    "rank given": lambda: table_task(lambda signal, rng: rng.normal(signal, 0.05), rank=1),
    "sparse": sparse_task,
    "bernoulli plan": paper_task,
    "smooth": smooth_task,
    "targets": targets_task,
}
#: A direct solver is tested on each of these.
EXACT_TASKS = {
    "CP": lambda: fibres_task(lambda shape: Truth.draw(shape, 2, 0)),
    "Tucker": lambda: fibres_task(lambda shape: tucker(shape, (3, 3, 3), 0)),
}


@cache
def named_task(name):
    return (TASKS | EXACT_TASKS)[name]()


def fit_without(solver, task, fold, warm_start=None):
    task = replace(task, journal=Journal())  # a journal would hand back the chains that it has seen
    return solver.fit(task, fold.train, validation=fold.validation, warm_start=warm_start, rng=np.random.default_rng(0))


@dataclass(frozen=True)
class Case:
    label: str
    solver: Solver
    task_name: str | None = None

    @property
    def task(self):
        if self.task_name:
            return named_task(self.task_name)
        if self.solver.is_smooth:
            return named_task("smooth")
        return next(task for task in map(named_task, TASKS) if self.solver.supports(task))

    @property
    def fold(self):
        return Splitter(self.task).pilot_fold

    @property
    def every_cell(self):
        return np.argwhere(np.ones(self.task.data.lengths))

    @property
    def some_cells(self):
        return np.random.default_rng(0).permutation(self.every_cell)[:200]


def all_cases():
    labels = {EXAMPLE: "example"}
    for (name, variant), method in METHODS.items():
        for solver in filter(None, (method.pilot_solver, *method.candidates, *method.smooth_candidates)):
            labels.setdefault(solver, f"{solver} in {name}, {variant}")
    direct = dict.fromkeys(method.direct for method in METHODS.values() if method.direct)
    return [Case(label, solver) for solver, label in labels.items()] + [
        Case(f"{solver} on {name}", solver, name) for solver in direct for name in EXACT_TASKS
    ]


def for_each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case.label)


CASES = all_cases()


@cache
def first_fit(case):
    return fit_without(case.solver, case.task, case.fold)


def relative_error(fit, cells):
    return np.sqrt(np.mean((fit.model.predict(cells.positions) - cells.values) ** 2)) / cells.values.std()


def without_last_row(data):
    """A fold that holds out all cells with the last position of the first axis, as one gap."""
    axes = slice(None) if data.symmetric else slice(1)
    cells = np.flatnonzero((data.positions[:, axes] == data.lengths[0] - 1).any(axis=1))
    return Fold(data, cells, np.zeros(len(cells), int), gap_share=1.0)


@for_each(CASES)
def test_it_predicts_held_out_cells(case):
    fit = first_fit(case)
    assert fit.status is not Status.FAILED and relative_error(fit, case.fold.validation.cells) < 0.85
    assert fit.model.predict(case.every_cell[:0]).shape == (0,)


@for_each(CASES)
def test_predictions_and_moments_are_finite_in_a_row_without_training_cells(case):
    fit, cells = fit_without(case.solver, case.task, without_last_row(case.task.data)), case.some_cells
    cells[:50, 0] = case.task.data.lengths[0] - 1
    predictions, moments = fit.model.predict(cells), fit.posterior.moments(case.task.data.link(cells))
    assert predictions.shape == (len(cells),) and np.isfinite(predictions).all()
    assert np.isfinite(moments.predictive_deviation).all()


@for_each(CASES)
def test_its_table_and_its_cp_form_agree_with_its_predictions(case):
    model, data, cells = first_fit(case).model, case.task.data, case.some_cells
    predictions, spread = model.predict(cells), data.values.std()
    if not data.symmetric and len(case.every_cell) < 30_000:
        table = model.tabulate(data.lengths)
        assert table.shape == data.lengths and np.allclose(table[tuple(cells.T)], predictions, atol=1e-3 * spread)
    if cp := model.to_cp((0.01 * spread) ** 2):
        # Under a warp, the form is the warped mean of the draws, and the prediction is the mean of the warped draws.
        assert np.sqrt(np.mean((cp.predict(cells) - predictions) ** 2)) < (0.15 if cp.warp else 0.03) * spread


def pull_of_validation_values(solver, task):
    """How far the predictions of a held-out row follow its values, from 0 for not at all to 1."""
    data, cells, means = task.data, without_last_row(task.data).cells, []
    for value in (data.values.min(), data.values.max()):
        changed = data.with_values(np.where(np.isin(np.arange(len(data)), cells), value, data.values))
        fit = fit_without(solver, replace(task, data=changed), without_last_row(changed))
        means.append(fit.model.predict(data.positions[cells]).mean())
    return (means[1] - means[0]) / np.ptp(data.values)


@for_each(CASES)
def test_validation_values_are_not_fitted(case):
    assert abs(pull_of_validation_values(case.solver, case.task)) < 0.1


def test_a_solver_that_fits_validation_values_is_caught():
    class Leaking(Solver):
        def fit(self, task, train, **options):
            return EXAMPLE.fit(task, task.data, **options)

    assert pull_of_validation_values(Leaking(method="leaking"), named_task("noisy")) > 0.9


@for_each(CASES)
def test_the_same_random_numbers_give_the_same_fit(case):
    again, cells = fit_without(case.solver, case.task, case.fold), case.some_cells
    assert np.array_equal(again.model.predict(cells), first_fit(case).model.predict(cells))


@for_each(CASES)
def test_a_refit_takes_in_the_held_out_cells_and_leaves_the_first_fit_alone(case):
    fit, held = first_fit(case), case.fold.validation.cells
    before, rng = relative_error(fit, held), np.random.default_rng(1)
    refitted = case.solver.refit(case.task, fit, rng)
    if case.solver.stochastic:
        refitted = case.solver.pool([refitted, case.solver.refit(case.task, fit, rng)], rng)
    assert relative_error(fit, held) == before
    # The paper's spectral estimate only projects the cells, so more of them need not bring it nearer to these.
    assert relative_error(refitted, held) < max((1.5 if case.task.plan else 1) * before, 1e-6)


@for_each(CASES)
def test_it_is_cancelled_through_the_monitor(case):
    class CancelledError(Exception):
        pass

    def cancel(progress):
        raise CancelledError

    with pytest.raises(CancelledError):
        fit_without(case.solver, replace(case.task, monitor=Monitor(cancel)), case.fold)


@for_each(CASES)
def test_its_posterior_is_finite_and_can_be_stored(case):
    posterior, links = first_fit(case).posterior, case.task.data.link(case.some_cells)
    moments, stored = posterior.moments(links), read_posterior(posterior.to_arrays())
    assert moments.variance.shape == moments.noise.shape == (len(links),)
    assert np.isfinite([moments.variance, moments.noise]).all() and moments.noise.min() >= 0
    assert not np.isinf(moments.mean).any() and np.isfinite(posterior.covariance(links)(3)).all()
    assert np.array_equal(stored.moments(links), moments, equal_nan=True)
    assert np.array_equal(stored.covariance(links)(3), posterior.covariance(links)(3))


@for_each(CASES)
def test_it_has_a_cost_and_less_time_never_raises_it(case):
    solver, task = case.solver, case.task
    cost = solver.cost(task)
    smaller = [solver.within(task, share * cost) for share in (10, 1, 0.5, 0.01)]
    costs = [cost, *(version.cost(task) for version in smaller)]
    assert np.isfinite(cost) and costs == sorted(costs, reverse=True) and costs[-1] > 0
    assert all(version.supports(task) and version.method == solver.method for version in smaller)


@for_each([case for case in CASES if case.solver in (EXAMPLE, *AUTO.candidates, *AUTO.smooth_candidates)])
def test_cells_of_little_weight_count_little(case):
    """A third of the training cells get each other's values."""
    data, held, rng = case.task.data, case.fold.cells, np.random.default_rng(0)
    spoilt, values = (rng.random(len(data)) < 1 / 3) & ~np.isin(np.arange(len(data)), held), data.values.copy()
    values[spoilt] = rng.permutation(values[spoilt])
    weights, errors = np.where(spoilt, 1e-3, 1.0), []
    for given in (None, weights / weights.mean()):
        changed = data.with_values(values, weights=given)
        fit = fit_without(case.solver, replace(case.task, data=changed), replace(case.fold, data=changed))
        errors.append(relative_error(fit, data))
    assert errors[1] < 0.9 * errors[0]


@pytest.mark.parametrize(
    ("shape", "count", "tabulable"), [((14, 12, 10), 300, True), ((34,) * 4, 2000, False), ((60,) * 4, 1500, False)]
)
def test_the_example_works_inside_auto(monkeypatch, shape, count, tabulable):
    rng, selections, select = np.random.default_rng(0), [], _job.select_model
    effects = [rng.standard_normal(length) for length in shape]

    def measure(cells):
        return rng.normal(sum(effect[rows] for effect, rows in zip(effects, cells.T, strict=True)), 0.2)

    def select_and_keep(*arguments):
        selections.append(select(*arguments))
        return selections[-1]

    monkeypatch.setitem(METHODS, ("auto", "robust"), replace(AUTO, candidates=(*AUTO.candidates, EXAMPLE)))
    monkeypatch.setattr(_job, "select_model", select_and_keep)
    cells = wedge_core.plan(shape, design="uniform", budget=count, seed=0).indices
    result = Result.from_arrays(wedge_core.complete(shape, cells, measure(cells), seed=0).to_arrays())
    [selection] = selections
    assert selection.task.tabulable == tabulable and selection.weights[EXAMPLE] > 0.1

    probe = rng.integers(shape, size=(2000, len(shape)))
    fresh, predictions, (weights, factors) = measure(probe), result.model.predict(probe), result.model
    from_factors = np.prod([factor[rows] for factor, rows in zip(factors, probe.T, strict=True)], axis=0) @ weights
    assert result.model.kind == "cp" and np.allclose(from_factors, predictions)
    assert result.verdict == "approximate" and np.sqrt(np.mean((predictions - fresh) ** 2)) < 0.35
    lower, upper = result.interval(probe, 0.9)
    assert 0.8 < np.mean((lower <= fresh) & (fresh <= upper)) < 0.98


def test_the_files_that_the_guide_names_exist():
    paths = re.findall(r"`([\w./]+(?:\.py|/))`", GUIDE)
    assert len(paths) > 10 and not [path for path in paths if not (ROOT / path.removesuffix("NAME.py")).exists()]
