"""`wedge complete`, from a file to a file."""

import json
import subprocess
import sys
from itertools import product

import numpy as np
import openpyxl
import polars as pl
import pytest
from typer.testing import CliRunner

from tests.formats.samples import save, workbook
from wedge_cli._app import build_app
from wedge_cli._use.errors import CommandError

TRUTH = np.einsum("i,j,k->ijk", *(np.linspace(1, 2, length) ** 2 for length in (4, 5, 6)))
GAPPED = np.where(np.random.default_rng(0).random(TRUTH.shape) < 0.2, np.nan, TRUTH)
LABELS = ["P1", "P2", "P3", "P4"], [*"ABCDE"], [*"123456"]
ROWS = [
    ["plate", "row", "column", "od"],
    *([*cell, "" if np.isnan(value) else value] for cell, value in zip(product(*LABELS), GAPPED.flat, strict=True)),
]
AXES = "--axes", "plate,row,column", "--value", "od"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_bytes(save("csv", ROWS))
    return tmp_path


def complete(*arguments):
    command = ["complete", *arguments, "--seed", "0", "--json"]
    return json.loads(CliRunner().invoke(build_app("complete"), command, catch_exceptions=False).stdout)


def test_a_table_with_what_the_user_knows(folder):
    (folder / "rows.csv").write_text("row;depth\nE;4\nA;1\nB;1,5625\nC;2,25\nD;3,0625\n")
    known = "--bounds", "0,60", "--forbid", "plate=P1,row=A,B", "--features", "row=rows.csv"
    answer = complete("a.csv", *AXES, *known, "-o", "b.csv", "--report", "b.html")
    assert answer["shape"] == [4, 5, 6] and answer["batch"]["count"] == np.isfinite(GAPPED).sum()
    assert answer["result"]["rmse"] < 1 and answer["result"]["seed"] == 0
    table, kept = pl.read_csv("b.csv"), np.ones(TRUTH.shape, bool)
    kept[0, :2] = np.isfinite(GAPPED[0, :2])
    assert table.columns == ["plate", "row", "column", "od", "lower", "upper", "measured"]
    assert np.array_equal(table["measured"], np.isfinite(GAPPED[kept])) and not kept.all()
    assert np.array_equal(table.filter(measured=1)["od"], GAPPED[np.isfinite(GAPPED)])
    assert np.allclose(table["od"], TRUTH[kept], rtol=0.1) and table["upper"].max() <= 60
    assert "a.csv" in (folder / "b.html").read_text()


def test_an_array_needs_no_axes():
    np.save("a.npy", GAPPED)
    assert complete("a.npy", "-o", "b.npy")["result"]["verdict"] == "exact"
    assert np.allclose(np.load("b.npy"), TRUTH)


def test_plate_maps_come_back_as_plate_maps(folder):
    grids = np.where(np.isnan(GAPPED), None, GAPPED).tolist()
    sheets = {
        plate: [[None, *range(1, 7)], *([name, *row] for name, row in zip(LABELS[1], grid, strict=True))]
        for plate, grid in zip(LABELS[0], grids, strict=True)
    }
    (folder / "a.xlsx").write_bytes(workbook(sheets))
    complete("a.xlsx", *AXES, "--keep-layout", "-o", "b.xlsx")
    book = openpyxl.load_workbook("b.xlsx")
    cells = [cell for plate in LABELS[0] for row in book[plate]["B2:G6"] for cell in row]
    assert np.allclose([cell.value for cell in cells], TRUTH.flat)
    assert [cell.font.i for cell in cells] == np.isnan(GAPPED).ravel().tolist()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-o", "b.csv"], "--axes must name"),
        ([*AXES, "-o", "a.csv"], "overwrite the measurements"),
        ([*AXES, "-o", "b.csv", "--report", "a.csv"], "overwrite the measurements"),
        ([*AXES, "-o", "b.npy", "--keep-layout"], "must end in"),
        ([*AXES, "-o", "b.csv", "--missing", "0"], "--no-value 0"),
        ([*AXES, "-o", "b.csv", "--units-axis", "plates"], "nearest is 'plate'"),
        ([*AXES, "-o", "b.csv", "--loss", "bernoulli"], "P1"),
    ],
)
def test_refusals(folder, arguments, words):
    with pytest.raises(CommandError, match=words):
        complete("a.csv", *arguments)
    assert [path.name for path in folder.iterdir()] == ["a.csv"]


def test_a_bad_file_is_refused_before_the_numerics_load(folder):
    (folder / "a.csv").write_bytes(save("csv", [*ROWS, ["P1", "A", "1", "failed"]]))
    command = [sys.executable, "-X", "importtime", "-m", "wedge_cli", "complete", "a.csv", *AXES, "-o", "b.csv"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 1 and "--no-value failed" in done.stderr
    assert "polars" in loaded and not loaded & {"numba", "scipy", "fastapi", "httpx", "wedge_store"}
