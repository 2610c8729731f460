"""Names that a library could take for patterns, labels that look escaped, and values near the largest double."""

import itertools

import numpy as np
import pytest

from wedge_formats import Axis, Options, Reading, read_observations, write_layout
from wedge_formats._reading import Layout

AXES = {"^a.*$": ["=1", "'=1", "''=1", "'x"], "*": ["p", "q", "r"], "also": ["u", "v", "w"]}
CELLS = np.array(list(itertools.product(range(4), range(3), range(3))))
VALUES = np.prod(CELLS + 1.0, axis=1)


@pytest.fixture(scope="module")
def job(client):
    tensor = client.create_tensor(AXES)
    tensor.observe(CELLS[:-2], VALUES[:-2])
    return tensor.solve(rank=1, method="als", seed=0)


@pytest.mark.parametrize("format", ["csv", "tsv", "xlsx", "parquet"])
def test_a_round_trip_keeps_odd_names_and_labels(client, http, job, format):
    exported = http.get(f"/v1/tensors/{job.info.tensor_id}/observations/file", params={"format": format})
    copy = client.create_tensor(AXES)
    copy.upload(exported.raise_for_status().content, format=format)
    cells, values = copy.observations()
    assert (cells.tolist(), values.tolist()) == (CELLS[:-2].tolist(), VALUES[:-2].tolist())
    created = client.import_table(exported.content, format=format, axes=list(AXES))
    assert {axis.name: set(axis.labels) for axis in created.info.axes} == {name: set(AXES[name]) for name in AXES}
    http.get(f"/v1/jobs/{job.id}/slice/file", params={"format": format}).raise_for_status()


@pytest.mark.parametrize("format", ["csv", "xlsx", "parquet"])
def test_a_wide_table_keeps_odd_names_and_labels(format):
    axes = [Axis(name, len(labels), tuple(labels)) for name, labels in AXES.items()]
    layout = Layout(rows=(1, 2), across=0, orders=tuple(np.arange(axis.size) for axis in axes))
    content = write_layout(format, axes, layout, CELLS, {"value": VALUES, "measured": np.ones(len(CELLS))})
    found = read_observations(
        format, content, axes, Reading(options=Options(sheet="table" if format == "xlsx" else None))
    )
    assert sorted(zip(found.indices.tolist(), found.values, strict=True)) == [*zip(CELLS.tolist(), VALUES, strict=True)]


def test_the_report_takes_odd_names(http, job):
    assert "^a.*$" in http.get(f"/jobs/{job.id}/report.html").raise_for_status().text


@pytest.mark.parametrize("count", [1, 20])
def test_a_huge_value_gets_an_answer_or_a_refusal(client, http, count):
    tensor = client.create_tensor((4, 3, 3))
    tensor.observe(CELLS[:count], [1e300, *VALUES[1:count]])
    solved = tensor.solve(seed=0)
    for path in (f"/jobs/{solved.id}/report.html", f"/jobs/{solved.id}", f"/tensors/{tensor.id}"):
        assert http.get(path).status_code == 200
    asked = {"design": "optimize", "goal": "max", "budget": 2, "job_id": solved.id}
    assert http.post(f"/v1/tensors/{tensor.id}/plans", json=asked).status_code in (201, 422)
