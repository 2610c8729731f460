"""Replicates and standard errors at the command line, with and without a service."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

TRUTH = np.einsum("i,j,k->ijk", *(np.linspace(1, 2, length) for length in (8, 7, 3)))
CELLS = np.random.default_rng(0).permutation(np.argwhere(TRUTH))[:130]
ASSAYS = np.array(["mass", "purity", "yield"])
AXES, QUICK = ("--axes", "site,day,assay"), ("--method", "als", "--seed", 0)


def write(cells, errors, units=(1, 1, 1)):
    values = (TRUTH[tuple(cells.T)] + np.random.default_rng(1).normal(0, errors)) * np.take(units, cells[:, 2])
    columns = {"site": cells[:, 0], "day": cells[:, 1], "assay": ASSAYS[cells[:, 2]], "value": values, "sem": errors}
    pl.DataFrame(columns).sort("assay").write_csv("runs.csv")


def miss(path):
    table = pl.read_csv(path).filter(measured=0)
    truth = TRUTH[table["site"], table["day"], np.searchsorted(ASSAYS, table["assay"].to_list())]
    return np.sqrt(np.mean((table["value"].to_numpy() - truth) ** 2))


def test_complete_finds_the_noise_of_replicates(run):
    write(CELLS.repeat(3, axis=0), np.full(390, 0.2))
    arguments = "complete", "runs.csv", *AXES, *QUICK, "-o", "filled.csv"
    noise = run(*arguments, "--json", "--report", "report.html").fields["result"]["noise"]
    assert noise == pytest.approx(0.2, rel=0.15) and f"{noise:.3g}" in run(*arguments).out
    assert 'id="noise"' in Path("report.html").read_text()


def test_complete_uses_the_error_column(run):
    write(CELLS, np.resize([0.005, 0.5], len(CELLS)))
    run("complete", "runs.csv", *AXES, *QUICK, "-o", "plain.csv")
    run("complete", "runs.csv", *AXES, *QUICK, "-o", "weighted.csv", "--error-column", "sem")
    assert miss("weighted.csv") < miss("plain.csv") / 3
    assert "--error-column" in run("complete", "runs.csv", *AXES, "-o", "x.csv", "--error-column", "sd", fails=True).err


def test_observe_sends_the_errors_and_export_returns_them(run):
    write(CELLS, np.resize([0.1, 0.2], len(CELLS)))
    tensor = run("observe", "runs.csv", *AXES, "--error-column", "sem", "--json").fields["tensor_id"]
    run("observe", tensor, "runs.csv", "--error-column", "sem")
    run("export", tensor, "-o", "seen.csv")
    assert pl.read_csv("seen.csv")["error"].to_list() == 2 * pl.read_csv("runs.csv")["sem"].to_list()


def test_the_error_of_each_assay_is_printed_by_its_label(run):
    write(CELLS, np.full(len(CELLS), 0.05), units=(1, 100, 10_000))
    tensor = run("observe", "runs.csv", *AXES, "--json").fields["tensor_id"]
    for command in (("solve", tensor), ("complete", "runs.csv", *AXES, "-o", "filled.csv", "--report", "report.html")):
        arguments = *command, *QUICK, "--units-axis", "assay"
        errors, printed = run(*arguments, "--json").fields["result"]["rmse_by_index"], run(*arguments).out
        assert len(errors) == 3 and all(f"{ASSAYS[own['index']]} {own['rmse']:.3g}" in printed for own in errors)
    assert 'id="rmse-by-index"' in Path("report.html").read_text()
