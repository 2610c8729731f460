"""Files and the report of a tensor train whose measurements fail in one region."""

import io
from dataclasses import replace

import numpy as np
import pytest

import wedge_core
from tests.browser import CHROMIUM, chromium
from wedge_core._models.failures import FailureModel
from wedge_formats import MODEL_WRITERS, Axis, point_predictions, predictions, write_result
from wedge_formats.report import Subject, render_report

AXES = [Axis("x", 5, coordinates=(0, 0.25, 0.5, 0.75, 1), continuous=True), Axis("y", 4), Axis("z", 3, tuple("abc"))]
CELLS = np.argwhere(np.ones((5, 4, 3)))
VALUES = (CELLS + 1.0).prod(axis=1) + CELLS.sum(axis=1) % 2


def as_train(result):
    """The same predictions from diagonal cores, and a chance of failure that is high at the last x."""
    weights, (first, second, third) = result.model
    loadings = first * weights, np.einsum("ia,ab->iab", second, np.eye(len(weights))).reshape(len(second), -1), third
    ranks = np.array([1, len(weights), len(weights), 1])
    train = wedge_core.TrainModel(shape=result.model.shape, rows=result.model.rows, loadings=loadings, ranks=ranks)
    failures = FailureModel(-5.0, (np.array([4]), *[np.zeros(0, int)] * 2), (np.array([10.0]), *[np.zeros(0)] * 2))
    return replace(result, model=train, _failures=failures, _components=None, _start=None)


@pytest.fixture(scope="module")
def result():
    fitted = wedge_core.complete((5, 4, 3), CELLS[1:], VALUES[1:], method="als", rank=2, seed=0)
    return as_train(replace(fitted, axes=tuple(axis.to_core() for axis in AXES)))


def test_the_file_has_the_cores_and_loads(result):
    file = write_result(result, AXES, False)
    arrays, loaded = np.load(io.BytesIO(file)), wedge_core.load(io.BytesIO(file))
    dense = np.einsum("aib,bjc,ckd->ijk", *(arrays[f"core_{mode}"] for mode in range(3)))
    for model in (result.model, loaded.model, wedge_core.TrainModel.from_arrays(arrays)):
        assert np.allclose(model[...], dense)
    assert np.array_equal(loaded.failure_chance(CELLS), result.failure_chance(CELLS))
    with pytest.raises(wedge_core.InvalidInputError, match="format=npz"):
        MODEL_WRITERS["ktensor"](result.model, AXES, False)


def test_predictions_have_the_chance_of_failure(result):
    chances = predictions(result, len(CELLS), lambda start, stop: CELLS[start:stop], None)["failure_chance"]
    assert np.array_equal(chances > 0.5, CELLS[:, 0] == 4)
    chances = point_predictions(result, np.array([[0.1, 0, 0], [0.95, 0, 0]]), 0.9)["failure_chance"]
    assert chances.round().tolist() == [0, 1]


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_the_report_shows_profiles_and_failures(result, tmp_path):
    subject = Subject(result=result, axes=AXES, indices=CELLS[1:], values=VALUES[1:])
    (path := tmp_path / "report.html").write_text(render_report(subject), encoding="utf-8")
    with chromium() as browser:
        page = browser.new_page()
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-drawn]")
        assert "x = 0.5, y = 2, z = b." in page.inner_text("main") and page.locator("#factors > *").count() == 3
        assert page.locator("#best [data-name='Chance of failure']").first.inner_text() == "99%"
        assert page.locator("#heat-failures .cell").count() == 20
        assert page.locator("#heat-failures .cell.light").count() == 4
