"""Looking at files before they are stored, and sending several."""

import re
from pathlib import Path

import numpy as np
import pytest

from wedge_cli._use.reading import _FLAGS
from wedge_formats import Options


@pytest.fixture
def scans(run):
    for name, factor in (("first", 1), ("second", 2)):
        Path(f"{name}.csv").write_text(f",240,250\n300,{factor},{2 * factor}\n304,{3 * factor},{6 * factor}\n")
    return "first.csv", "second.csv"


def test_the_command_and_the_route_agree(run, client, scans):
    fields = run("inspect", *scans, "--axes", "sample,em,ex", "--json").fields
    assert list(fields) == ["shape", "axes", "count", "repeated", "notes", "left_out"]
    assert (fields["shape"], fields["count"], fields["axes"][0]["labels"]) == ([2, 2, 2], 8, ["first", "second"])
    assert re.search(r"2 +\[300\] +1 +2", run("inspect", *scans, "--axes", "sample,em,ex").out)
    served = client.inspect(list(scans), axes=["sample", "em", "ex"]).to_dict()
    assert {name: served[name] for name in fields} == fields


def test_several_files_create_a_tensor_and_add_to_it(run, client, scans):
    batch = run("observe", *scans, "--axes", "sample,em,ex", "--json").fields
    assert run("observe", batch["tensor_id"], *scans, "--json").fields["count"] == batch["count"] == 8
    assert client.tensor(batch["tensor_id"]).shape == (2, 2, 2)
    assert "given twice" in run("observe", scans[0], "./first.csv", "--axes", "sample,em,ex", fails=True).err


def test_what_is_left_out_or_repeated_is_told(run):
    np.savez("cells.npz", indices=[[0, 0], [0, 0], [0, 1], [1, 0]], values=[1, 1, 2, 3], times=np.arange(4))
    for command in (["inspect"], ["observe"], ["complete", "-o", "out.csv", "--rank", 1, "--method", "als"]):
        out = run(*command, "cells.npz").out
        assert "Left out 4 numbers, array 'times'" in out
        assert "1 cell has several values" in out


def test_a_table_too_long_for_a_sheet_is_refused_before_the_fit(run, monkeypatch):
    monkeypatch.setattr("wedge_core.complete", lambda *_, **__: pytest.fail("The fit was started."))
    np.savez("cells.npz", indices=[[0, 0]], values=[1], shape=[1100, 1000])
    assert "A sheet holds 1,048,575 rows" in run("complete", "cells.npz", "-o", "out.xlsx", fails=True).err


def test_every_option_is_a_flag():
    assert {*_FLAGS, "axis_columns"} == set(vars(Options()))
