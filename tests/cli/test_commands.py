"""The command line, as separate processes."""

import json

import numpy as np
import polars as pl
import pytest

from tests.stack import free_port, wedge

REACTION = ["aryl_halide", "additive", "base", "ligand"]


@pytest.fixture
def ask(service_url):
    return lambda *arguments: json.loads(wedge(*arguments, "--json", url=service_url).stdout)


def test_from_a_plan_to_an_export(ask, service_url, tmp_path):
    sheet, sites = tmp_path / "plan.csv", ["a", "b,c", "dd", "eeee"]
    plan = ask("plan", "--axis", 'site=a,"b,c",dd,eeee', "--axis", "hour=30", "--budget", 90, "--seed", 0, "-o", sheet)
    tensor = plan["tensor_id"]
    pl.read_csv(sheet).with_columns(value=pl.col("site").str.len_chars() * (pl.col("hour") + 1)).write_csv(sheet)
    assert ask("observe", tensor, sheet)["count"] == 90 == ask("status", tensor)["observed"]
    job = ask("solve", tensor, "--seed", 0)
    assert (
        job["result"]["verdict"] == "exact" and "Verdict: exact" in wedge("status", job["id"], url=service_url).stdout
    )
    [cell] = ask("predict", job["id"], "--cell", "1,9", "--level", 0.9)["predictions"]
    assert cell["site"] == "b,c" and cell["lower"] <= cell["value"] == pytest.approx(30)
    assert len(wedge("predict", tensor, "--select", "site=dd", url=service_url).stdout.splitlines()) == 31
    assert len(ask("predict", job["id"], sheet)["predictions"]) == 90
    ask("export", job["id"], "-o", tmp_path / "all.npy")
    assert np.allclose(np.load(tmp_path / "all.npy"), np.outer(list(map(len, sites)), np.arange(1, 31)))
    ask("export", job["id"], "-o", tmp_path / "model.ktensor")
    assert (tmp_path / "model.ktensor").read_text().startswith("ktensor\n2\n4 30\n1\n")
    assert ask("plan", "--job", job["id"], "--budget", 5)["design"] == "adaptive"
    assert ask("observe", sheet, "--axes", "site,hour")["tensor_id"] in [own["id"] for own in ask("status")["tensors"]]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["status", "job_1"], "no job"),
        (["plan", "--shape", "3,x"], "whole numbers"),
        (["plan", "--shape", "3,3"], "needs budget or rank"),
        (["observe", "absent.csv", "--axes", "a,b"], "absent.csv: No such file"),
        (["solve"], "Missing argument"),
        (["status", "--url", "nonsense"], "not the URL"),
        (["status", "--url", f"http://127.0.0.1:{free_port()}"], "wedge serve"),
    ],
    ids=range(7),
)
def test_an_error_is_one_line(service_url, arguments, words):
    done = wedge(*arguments, check=False, url=service_url)
    assert done.returncode and not done.stdout and words in done.stderr and len(done.stderr.splitlines()) == 1


def test_complete_fills_in_the_reaction_table(shared, tmp_path):
    table = pl.read_csv(shared / "data" / "buchwald_hartwig.csv", infer_schema=False).with_columns(
        pl.col("yield").cast(float)
    )
    table.sample(fraction=0.15, seed=0, shuffle=True).write_csv(tmp_path / "some.csv")
    command = [
        "complete",
        tmp_path / "some.csv",
        "--axes",
        ",".join(REACTION),
        "--value",
        "yield",
        "-o",
        tmp_path / "all.csv",
    ]
    assert "--empty-cells skip" in wedge(*command, check=False).stderr
    assert "Skipped" in wedge(*command, "--empty-cells", "skip", "--seed", 0).stdout
    both = pl.read_csv(tmp_path / "all.csv").join(table, on=REACTION, suffix="_true")
    kept, new = both.filter(measured=1), both.filter(measured=0)
    assert (kept["yield"] == kept["yield_true"]).all() and len(new) > 3000
    assert ((new["yield"] - new["yield_true"]) ** 2).mean() ** 0.5 < 0.4 * new["yield_true"].std()


def test_the_demo_on_measured_data(shared):
    done = wedge("demo", "--data", shared / "data" / "amino.npy", "--rank", 3, "--budget", 6000, "--json")
    ours = json.loads(done.stdout)["runs"][0]
    assert ours["cells"] <= 6000 and ours["error"] < 0.05


def test_the_demo_needs_no_rank_and_avoids_gaps(tmp_path):
    array = np.einsum("i,j,k->ijk", *np.random.default_rng(0).random((3, 20)))
    array[3], array[:, 4, :9] = np.nan, np.nan
    np.save(tmp_path / "a.npy", array)
    done = wedge("demo", "--data", tmp_path / "a.npy", "--json")
    assert "solving: exact" in done.stderr
    ours = json.loads(done.stdout)["runs"][0]
    assert ours["rank"] == 1 and ours["error"] < 1e-6
