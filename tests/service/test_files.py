"""Array formats, worksheets and exports, through a real service and the libraries that read them."""

import gzip
import io

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
import pyttb
import tensorly

from benchmarks.synthetic import Truth
from wedge_client import InvalidInputError

AXES = {"site": ["=A1", "007", "Malmö", "d"], "dose": ["1.0", "2", "3", "4", "5"], "hour": 6}
DENSE = np.einsum("ir,jr,kr->ijk", *Truth.draw((4, 5, 6), 2, 0).factors)


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


@pytest.fixture(scope="module")
def job(client):
    tensor = client.create_tensor(AXES)
    gaps = np.random.default_rng(0).random(DENSE.shape) < 0.2
    assert tensor.upload(npy(np.asfortranarray(np.where(gaps, np.nan, DENSE))), format="npy").count == (~gaps).sum()
    return tensor.solve(rank=2, seed=0)


def test_a_file_that_pyttb_wrote(client, tmp_path):
    cells = np.array([[0, 1, 2], [3, 4, 5]])
    pyttb.export_data(pyttb.sptensor(cells, np.array([[1.5], [-2e-3]]), (4, 5, 6)), str(tmp_path / "a.sptensor"))
    tensor = client.create_tensor((4, 5, 6))
    assert tensor.upload(tmp_path / "a.sptensor").index_base == 1
    assert [own.tolist() for own in tensor.observations()] == [cells.tolist(), [1.5, -2e-3]]


def test_the_index_base_is_proven_or_asked_for(client):
    tensor, head = client.create_tensor((4, 5, 6)), b"sptensor\n3\n4 5 6\n1\n"
    assert tensor.upload(head + b"0 1 1 2.5\n", format="sptensor").index_base == 0
    with pytest.raises(InvalidInputError, match="fit both bases"):
        tensor.upload(head + b"1 1 1 2.5\n", format="sptensor")
    assert tensor.upload(head + b"1 1 1 2.5\n", format="sptensor", index_base=1).index_base == 1
    assert tensor.upload(gzip.compress(b"# a comment\r\n4\t5  6 1e3\r\n"), format="tns").index_base == 1
    assert tensor.observations()[0].tolist() == [[0, 1, 1], [0, 0, 0], [3, 4, 5]]


def test_nothing_is_unpickled(client):
    np.savez(file := io.BytesIO(), indices=np.array([[0, 0]], object), values=[1.0])
    for format, content in (("npz", file.getvalue()), ("npy", npy(np.full((2, 2), None)))):
        with pytest.raises(InvalidInputError, match="type object"):
            client.create_tensor((2, 2)).upload(content, format=format)


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_a_partly_filled_worksheet_uploads_as_it_is(client, tmp_path, format):
    tensor = client.create_tensor(AXES)
    plan = tensor.plan(budget=40, seed=0)
    path, values = plan.save(tmp_path / f"plan.{format}"), DENSE[tuple(plan.indices.T)][:25].round(9)
    if format == "xlsx":
        book = openpyxl.load_workbook(path)
        for row, value in enumerate(values, 2):
            book.active.cell(row, 4, value)
        book.save(path)
    else:
        frame = pd.read_csv(path)  # like a spreadsheet program, it turns 1.0 and 2 into numbers
        frame.loc[:24, "value"] = values
        frame.to_csv(path, index=False, sep=";", decimal=",", encoding="cp1252")
    batch = tensor.upload(path)
    assert (batch.count, batch.empty_rows) == (25, 15)
    indices, stored = tensor.observations()
    assert np.array_equal(indices, plan.indices[:25]) and np.array_equal(stored, values)


def test_models_load_in_tensorly_and_pyttb(job, tmp_path):
    saved = np.load(job.save_model(tmp_path / "model.npz"))
    assert np.allclose(tensorly.cp_to_tensor((saved["weights"], [saved[f"factor_{n}"] for n in range(3)])), DENSE)
    assert saved["labels_0"].tolist() == AXES["site"]
    assert np.allclose(pyttb.import_data(str(job.save_model(tmp_path / "model.ktensor"))).full().data, DENSE)


def test_predictions_as_files(job, tmp_path):
    assert np.allclose(np.load(job.save_predictions(tmp_path / "all.npy")), DENSE)
    table = pl.read_parquet(job.save_predictions(tmp_path / "a.parquet", select={"site": "=A1"}, level=0.9, fill=True))
    assert table.columns == ["site", "dose", "hour", "value", "lower", "upper", "measured"]
    assert (
        np.allclose(table["value"], DENSE[0].ravel())
        and set(table["site"]) == {"=A1"}
        and set(table["measured"]) == {0, 1}
    )
    assert job.save_predictions(tmp_path / "a.csv", at="0,0,0").read_text().splitlines()[1].startswith("'=A1,1.0,0,")
    job.predict_file(b"hour;site;dose\n5;007;2\n", tmp_path / "b.csv", format="csv")
    assert np.isclose(pl.read_csv(tmp_path / "b.csv")["value"].item(), DENSE[1, 1, 5])


def test_a_tensor_from_the_published_reaction_table(client, shared):
    path, axes = shared / "data" / "buchwald_hartwig.csv", ["aryl_halide", "additive", "base", "ligand"]
    with pytest.raises(InvalidInputError, match=r"287 in column 'aryl_halide'.*192 in column 'additive'"):
        client.import_table(path, axes=axes, value="yield")
    tensor = client.import_table(path, axes=axes, value="yield", empty_cells="label")
    assert tensor.shape == (16, 24, 3, 4) and next(tensor.batches()).count == 4599
