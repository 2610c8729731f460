"""Targets, goals and plates on the command line. docs/goals.md runs the whole story."""

import itertools

import polars as pl
import pytest

from wedge_cli._use import purpose
from wedge_cli._use.errors import CommandError

AXES = "--axis", "ligand=A,B,C,D", "--axis", "base=KOH,CsF,DBU"


def write_runs(folder):
    """Two of rank 1. The second row lacks a cost."""
    rows = [
        (ligand, base, 5.0 * (row + 1) * (column + 1), 100.0 * (row + 2) * (4 - column))
        for (row, ligand), (column, base) in itertools.product(enumerate("ABCD"), enumerate(["KOH", "CsF", "DBU"]))
    ]
    rows[1] = (*rows[1][:3], None)
    pl.DataFrame(rows, ["ligand", "base", "yield", "cost"], orient="row").write_csv(folder / "runs.csv")


def test_settings_are_plain_or_by_target():
    assert purpose.goals(["yield=max,cost=min", "ee=max"]) == {"yield": "max", "cost": "min", "ee": "max"}
    assert purpose.bounds(["0,1", "0,"]) == (0, None)
    assert purpose.requirements(["yield=50,", "cost=,2"]) == {"yield": (50, None), "cost": (None, 2)}


@pytest.mark.parametrize(
    ("read", "texts", "message"),
    [
        (purpose.goals, ["yield=high"], "must be max or min"),
        (purpose.goals, ["yield=max,yield=min"], "twice"),
        (purpose.bounds, ["0,1", "cost=0,"], "names no target"),
        (purpose.requirements, ["yield>=50"], "TARGET=LOW,HIGH"),
        (purpose.requirements, ["yield=50"], "empty end"),
    ],
)
def test_a_wrong_setting_is_named(read, texts, message):
    with pytest.raises(CommandError, match=message):
        read(texts)


def test_a_table_of_targets_is_filled_as_it_came(run, tmp_path):
    write_runs(tmp_path)
    read = "--axes", "ligand,base", "--value", "yield,cost"
    done = run("complete", "runs.csv", *read, "--rank", 1, "--bounds", "yield=0,100", "--seed", 0, "-o", "filled.csv")
    assert "Target cost: " in done.out
    filled = pl.read_csv(tmp_path / "filled.csv")
    assert filled.height == 12
    row = filled.row(1, named=True)
    assert (row["yield"], row["yield_measured"], row["cost_measured"]) == (10, 1, 0)
    assert row["cost"] == pytest.approx(600, rel=0.02)


def test_the_findings_of_a_tensor_with_targets(run, tmp_path):
    write_runs(tmp_path)
    tensor = run("observe", "runs.csv", "--axes", "ligand,base", "--value", "yield,cost", "--json").fields["tensor_id"]
    run("solve", tensor, "--rank", 1, "--seed", 0)
    assert "--goal yield=max" in run("front", tensor, fails=True).err
    assert "with --target" in run("best", tensor, fails=True).err
    assert "--goal TARGET=max or TARGET=min." in run("plan", tensor, "--goal", "max", fails=True).err
    run("plan", tensor, "--goal", "yield=max,cost=min", "--budget", 1, "--seed", 0)
    assert sorted(run("front", tensor, "--json").fields["labels"]) == [[ligand, "DBU"] for ligand in "ABCD"]

    cheapest = run("best", tensor, "--target", "cost", "--per", "ligand", "--json").fields
    assert (cheapest["goal"], cheapest["measured_values"]) == ("min", [400, 600, 800, 1000])
    overall = run("best", tensor, "--target", "yield", "--across", "ligand", "--count", 1, "--json").fields
    assert overall["labels"] == [[None, "DBU", "yield"]]
    assert overall["values"] == pytest.approx([37.5], rel=0.02)
    assert "D (40)" in run("effects", tensor).out

    assert "leave 5 measured values out" in run("forbid", tensor, "ligand=A").out
    assert "leave 5 measured values out" in run("status", tensor).out


def test_plans_keep_to_labels_and_their_plates_have_their_own_names(run, tmp_path):
    plates = "--plate", 24, "--control", "ligand=A,base=KOH", "--budget", 4, "--design", "uniform"
    chosen = "--only", "base=CsF,DBU", "--without", "ligand=A,B"
    tensor = run("plan", *AXES, "--value", "yield", *plates, *chosen, "-o", "a.csv", "--json").fields["tensor_id"]
    run("plan", tensor, *plates, "-o", "b.csv")
    first, second = (pl.read_csv(tmp_path / name) for name in ("a.csv", "b.csv"))
    assert first.columns == ["ligand", "base", "plate", "well", "role", "yield"]
    assert set(first.select("ligand", "base").rows()) == {("A", "KOH"), *itertools.product("CD", ["CsF", "DBU"])}
    assert not set(first["plate"]) & set(second["plate"])

    assert "one of 'base'" in run("plan", tensor, *plates, "--control", "ligand=B", "-o", "c.csv", fails=True).err
    assert run("status", tensor).out.count("design uniform") == 2
