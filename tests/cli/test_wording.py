"""Counts, hints and errors as they are printed, also to a terminal that is not UTF-8."""

import io
import sys
from pathlib import Path

import pytest


def test_one_cell_is_singular_and_hints_name_the_tensor(run, client):
    Path("a.csv").write_text("x,y,value\na,p,1\nb,q,\n")
    printed = run("observe", "a.csv", "--axes", "x,y", "--name", "first try").out
    assert "Stored 1 value. 1 cell has no value yet." in printed and "wedge solve 'first try'" in printed
    older = client.tensor("first try")
    assert "wedge solve 'first try'" in run("components", older.id, fails=True).err
    client.create_tensor((2, 2), name="first try")
    assert f"wedge solve {older.id}" in run("components", older.id, fails=True).err


def test_a_log_scale_has_a_factor_and_no_rmse(run, client):
    cells = [(row, column) for row in range(6) for column in range(6)]
    tensor = client.create_tensor((6, 6))
    tensor.observe(cells, [3.0 ** (row + column) * (1 + (row * column) % 5 / 20) for row, column in cells])
    job = tensor.solve(scale="log", method="als", rank=2, seed=0)
    printed = run("status", job.id).out
    assert job.result.rmse and "a factor of" in printed and "RMSE" not in printed


@pytest.mark.parametrize("encoding", ["cp1251", "cp1252"])
def test_a_terminal_that_lacks_characters(run, client, monkeypatch, encoding):
    tensor = client.create_tensor({"ΔG": 2, "dose": 3})
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", terminal := io.TextIOWrapper(io.BytesIO(), encoding))
        run("status", tensor.id)
        run("plan", tensor.id, "--budget", 2, "--design", "uniform")
    printed = terminal.buffer.getvalue().decode(encoding)
    assert "\\u0394G (2)" in printed and ("2 x 3" if encoding == "cp1251" else "2 × 3") in printed
