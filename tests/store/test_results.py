"""Results of every stored kind, written by a release, give today what they gave then, and can be built on."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from tests.store.make_results import readings
from wedge_core import CPModel, Forbidden, Result, complete, plan

FOLDER = Path(__file__).parent / "results" / "4ead1b7"
RESULTS = sorted(path.stem for path in FOLDER.iterdir() if path.stem != "checkpoint")


@dataclass
class Written:
    stored: dict
    expected: dict
    request: dict
    indices: np.ndarray
    values: np.ndarray

    @classmethod
    def load(cls, name):
        with np.load(FOLDER / f"{name}.npz") as arrays:
            stored, expected = (
                {key.removeprefix(prefix): arrays[key] for key in arrays if key.startswith(prefix)}
                for prefix in ("stored.", "expected.")
            )
            request = json.loads(arrays["request"].tobytes())
            if "forbidden" in request:
                request["forbidden"] = [{int(axis): rule[axis] for axis in rule} for rule in request["forbidden"]]
            return cls(stored, expected, request, arrays["indices"].astype(np.int64), arrays["values"])

    def complete(self, start):
        return complete(indices=self.indices, values=self.values, start=start, **self.request)

    def planned(self, result, design, budget=10):
        known = {name: self.request[name] for name in ("symmetric", "forbidden") if name in self.request}
        shape = self.request["shape"]
        return plan(shape, design=design, result=result, exclude=self.indices, budget=budget, seed=0, **known).indices


def as_set(cells):
    return set(map(tuple, cells.tolist()))


def test_the_fixture_holds_every_stored_part():
    stored = [Written.load(name).stored for name in [*RESULTS, "checkpoint"]]
    parts = {part for arrays in stored for key in arrays for part in key.split(".")}
    assert {"freedom", "skeleton", "journal", "forbidden", "units", "start", "components"} <= parts
    headers = [json.loads(arrays[key].tobytes()) for arrays in stored for key in arrays if key.endswith("header")]
    kinds = {header.get("kind") for header in headers}
    assert {"cp", "tucker", "subspace", "rows", "draws", "process", "mixture"} <= kinds
    warps = {(header.get("kind", "model"), header["warp"]["kind"]) for header in headers if header.get("warp")}
    assert warps >= {("draws", warp) for warp in ("plain", "floor", "root", "logit", "count", "step")}
    assert warps >= {("model", "count"), ("model", "step")}


@pytest.mark.parametrize("saved_again", [False, True])
@pytest.mark.parametrize("name", RESULTS)
def test_a_stored_result_gives_the_same_numbers(name, saved_again):
    written = Written.load(name)
    result = Result.from_arrays(written.stored)
    if saved_again:
        result = Result.from_arrays(result.to_arrays())
    summary = json.loads(written.expected.pop("summary").tobytes())
    today = result.summary()
    assert {field: today[field] for field in summary} == summary

    found = readings(result, written.expected.pop("cells"))
    for reading, expected in written.expected.items():
        # Draws are stored in single precision, whose sums differ between processors.
        rounding = 1e-6 * np.abs(np.nan_to_num(expected)).max(initial=0)
        np.testing.assert_allclose(found[reading], expected, rtol=1e-5, atol=rounding, err_msg=reading)


@pytest.mark.parametrize("name", RESULTS)
def test_a_stored_result_can_be_planned_from(name):
    written = Written.load(name)
    result, request = Result.from_arrays(written.stored), written.request
    rules = Forbidden.check(tuple(request["shape"]), request.get("forbidden"), request.get("symmetric", False))
    for design in ["adaptive"] if name == "subspace" else ["adaptive", "optimize"]:
        cells = written.planned(result, design)
        assert len(as_set(cells) - as_set(written.indices)) == 10 and not rules.holds(cells).any()


@pytest.mark.parametrize("name", ["freedom-exact", "freedom-noisy"])
def test_a_plan_links_the_labs_that_a_stored_result_left_apart(name):
    written = Written.load(name)
    result = Result.from_arrays(written.stored)
    assert result.predictable < 1 and np.isnan(result.model.predict(written.planned(result, "adaptive")[:1])).all()


def test_a_plan_measures_the_fibres_that_a_stored_result_names():
    written = Written.load("skeleton")
    cells = written.planned(Result.from_arrays(written.stored), "adaptive", budget=300)
    corners, modes = written.stored["skeleton.corners"], written.stored["skeleton.modes"]
    along = np.arange(cells.shape[1]) == modes[:, None]
    on_fibre = ((cells[:, None] == corners) | along).all(axis=2).any(axis=1)
    assert on_fibre.mean() > 0.8


@pytest.mark.parametrize("name", ["rows", "log", "units", "symmetric", "mixture"])
def test_a_job_can_start_from_a_stored_result(name):
    written = Written.load(name)
    earlier = Result.from_arrays(written.stored)
    result = written.complete(start=earlier)
    assert result.verdict == "approximate" and result.estimated_error < 2 * earlier.estimated_error


def test_a_job_resumes_from_a_stored_checkpoint():
    written = Written.load("checkpoint")
    checkpoint, cells = CPModel.from_arrays(written.stored), np.argwhere(np.ones(written.request["shape"]))
    assert checkpoint.predict(cells) == pytest.approx(written.expected["predictions"])
    result, finished = written.complete(start=checkpoint), written.expected["finished"]
    assert result.verdict == "approximate"
    assert np.linalg.norm(result.model.predict(cells) - finished) < 0.15 * np.linalg.norm(finished - finished.mean())
